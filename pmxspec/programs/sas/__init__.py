"""Generates the SAS program that makes a dataset from its sources or a programmer's working data.

`tables` writes the mappings, `steps` and `statements` the formulas, and `quoting` the user's text.
`validity` refuses what SAS cannot hold. `display` generates the program of a display.
"""

from itertools import count

from pmxspec.document import Document, Edition
from pmxspec.jinja import environment
from pmxspec.programs.program import Program
from pmxspec.programs.sas import quoting, steps, tables, validity
from pmxspec.writers import dataset

# Its own filters, since each language quotes in its own way.
_ENVIRONMENT = environment.overlay()
_ENVIRONMENT.filters = environment.filters | {
    "comment": quoting.comment,
    "expression": quoting.expression,
    "name": quoting.name,
    "literal": quoting.string,
    "stored_length": dataset.length,
    "missing_code": dataset.missing_code,
    "code": quoting.code,
}


def render(edition: Edition) -> bytes:
    program, document = Program(edition), edition.document
    validity.check(document)
    text = _ENVIRONMENT.get_template("programs/sas/templates/dataset.sas.jinja").render(
        document=document,
        program=program,
        plan=program.plan,
        keys=program.keys,
        formulas=steps.formulas(program),
        steps=steps,
        tables=tables,
        output_library=_output_library(document),
    )
    return quoting.encoded(text)


def _output_library(document: Document) -> str:
    if not document.general.location.strip():
        return "work"
    taken = {library.name.lower() for library in document.libraries}
    return next(name for n in count() if (name := f"out{n or ''}") not in taken)
