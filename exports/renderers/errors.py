from specs.document import Document, cells, rules

# A template or a draft may lack these and still make a sound program or definition.
_MAY_BE_BLANK = ("info.", "general.", "studies.", "pk_sources.", "clinical_sources.", "confirm")


class RenderError(Exception):
    """The message says what stands in the way, and where."""


def require_sound(document: Document) -> None:
    """For formats that machines read, which would be wrong or cut short if a rule were broken."""
    for finding in rules.errors(document):
        if finding.rule != "mandatory" or not finding.path.startswith(_MAY_BE_BLANK):
            raise RenderError(f"{cells.describe(document, finding.path)}: {finding.message}")
