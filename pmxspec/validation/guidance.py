"""Finds instructions to the author in the texts that every export prints."""

import re
from collections.abc import Iterator

from pmxspec.document.model import Document
from pmxspec.validation.findings import Finding, warning

INSTRUCTIONS = (
    "Add ASTDTF if any date is imputed",
    "Add the epochs of this study to the codelist",
    "Add the frequencies of your studies to the step before",
    "Add to the codelist any further race that the studies report",
    "Check the unit of each laboratory",
    "For several, add the term MULTIPLE and list them in SUPPDM",
    "Give each parameter a value-level row",
    "Give each parameter that is derived otherwise a value-level row",
    "Give it and its twin a codelist of the study's treatments",
    "Keep its limits those of AGEGR1",
    "Keep the forms that this study uses",
    "Keep the forms that were given",
    "Keep the routes that this study uses",
    "Keep the routes that were used",
    "Keep the tests that this study makes",
    "Leave out the others first, or delete this step",
    "List the codes of the model",
    "List the codes",
    "List the countries of each region",
    "List the form's choices as a codelist",
    "List the wordings as a codelist",
    "List them as a codelist",
    "Mark an imputed record with DTYPE",
    "Name the scale in the comment",
    "Name the study's own parameter and visit",
    "Pick the codelist PKPARMCD from the terminology: CMAX, TMAX, AUCLST",
    "Say here if it is to be missing up to baseline",
    "Say how a missing end is handled",
    "Say how a partial date is imputed",
    "Say which for each parameter",
    "Set the limits that the analysis plan names",
    "State the window",
    "Use 2 to 4 only where the model needs them",
)
"""The guidance of the built-in templates, which earlier versions of them have among the notes."""

_INSTRUCTION = re.compile(rf"\b(?:{'|'.join(map(re.escape, INSTRUCTIONS))})(?=\.|\s*$)")
_DEFERS = re.compile(r"(?:as|that) the (?:statistical )?analysis plan (?:names|says)")


def check_guidance(document: Document) -> Iterator[Finding]:
    decided = document.names_with_formulas()
    for path, name, text in _texts(document):
        if found := _INSTRUCTION.search(text):
            yield warning(
                "guidance",
                path,
                f"“{found[0]}” is an instruction to the author, and would be printed in the "
                "signed documents. Follow it, and then delete it.",
            )
        elif name in decided and (found := _DEFERS.search(text)):
            yield warning(
                "guidance",
                path,
                f"“… {found[0]}” leaves open what the formula of {name} decides. Check the "
                "formula against the plan, and then delete these words.",
            )


def _texts(document: Document) -> Iterator[tuple[str, str | None, str]]:
    """Each with its path, and the name of its variable."""
    for variable in document.variables:
        for field in ("notes", "comment"):
            if text := getattr(variable, field):
                yield f"variables.{variable.id}.{field}", variable.name.upper(), text
    for step in document.mappings:
        yield f"mappings.{step.id}.note", None, step.note
    for shell in document.displays:
        yield f"displays.{shell.id}.notes", None, shell.notes
    for row in document.derivations:
        yield f"derivations.{row.id}.algorithm", row.variable.upper(), row.algorithm
