"""A SAS program that shapes a derived dataset as the specification says."""

import textwrap

from exports.renderers import facts
from exports.renderers.errors import require_sound
from specs.document import Edition
from specs.jinja import environment


def literal(text: str) -> str:
    """Between single quotes, SAS resolves neither & nor %."""
    return "'" + text.replace("'", "''") + "'"


def comment(text: str) -> str:
    """The lines of a block comment's inside, which nothing in `text` can end or nest."""
    text = text.replace("*/", "* /").replace("/*", "/ *")
    lines = (part for line in text.splitlines() for part in textwrap.wrap(line, 92) or [""])
    return "\n".join(f"   {line}".rstrip() for line in lines)


def render(edition: Edition) -> bytes:
    document = edition.document
    require_sound(document)
    program = environment.get_template("programs/dataset.sas.jinja").render(
        document=document,
        name=facts.dataset_name(document),
        provenance=facts.provenance(edition),
        length=lambda variable: facts.length(variable, variable),
        literal=literal,
        comment=comment,
    )
    return program.encode()
