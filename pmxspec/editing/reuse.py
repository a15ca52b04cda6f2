"""Reuses another specification: as the start of a new one, or by copying single rows."""

from pmxspec.document.base import Row, appended
from pmxspec.document.cells import BadCell
from pmxspec.document.model import Derivation, Document, Flag
from pmxspec.document.variables import Variable
from pmxspec.editing import template


def as_starting_point(document: Document) -> Document:
    """Everything but what is true of one analysis only: its description, paths and date."""
    no_paths = {"raw_path": "", "sdtm_path": "", "adam_path": "", "other_path": ""}
    return document.replace(
        general=document.general.replace(
            description="", location="", development_path="", qc_path="", delivery_date=None
        ),
        clinical_sources=[source.replace(**no_paths) for source in document.clinical_sources],
        libraries=[library.replace(path="") for library in document.libraries],
    )


def borrow(document: Document, source: Document, row: Row) -> Document:
    """Add one of `source`'s variables, derivations or flags, with what it needs to make sense."""
    if obstacle := duplicate(document, row):
        raise BadCell(obstacle)
    source = source.replace(variables=tuple(map(template.set_free, source.variables)))
    if isinstance(row, Flag):
        document = template.adopt_flags(document, [template.set_free(row)])
        return template.with_flag_variables(document, source)
    if isinstance(row, Derivation):
        document = document.replace(derivations=appended(document.derivations, [row]))
    name = row.variable if isinstance(row, Derivation) else getattr(row, "name", "")
    if isinstance(row, Derivation) and _has_variable(document, name):
        return template.with_inputs(document, source)
    return template.adopt(document, source, template.with_companions(source, [name]))


def duplicate(document: Document, row: Row) -> str | None:
    """Why `row` would add nothing to the document, if that is so."""
    match row:
        case Variable(name=name) if _has_variable(document, name):
            return f"{name} is already in the dataset."
        case Flag(comment=comment) if not template.offered_flags(Document(flags=(row,)), document):
            return f"“{comment}” is already a flag."
        case Derivation(variable=name, wording=wording) if any(
            (own.variable.upper(), own.wording) == (name.upper(), wording)
            for own in document.derivations
        ):
            return f"{name} already has this derivation."
    return None


def _has_variable(document: Document, name: str) -> bool:
    return any(variable.name.upper() == name.upper() for variable in document.variables)
