"""Loads the example specifications for the demo and the command line.

Each is stored as changes to a template, or to the standard displays.
"""

from typing import Any

from pmxspec.builtin import datafiles, templates
from pmxspec.document import Document, cells
from pmxspec.editing import starting_steps, template
from pmxspec.formulas import library

_KEYS = {"variables": "name", "derivations": "variable"}


def load(name: str) -> Document:
    source = dict(datafiles.read(datafiles.find("examples", name)))
    if chosen := source.pop("displays_from_the_library", None):
        document = templates.standard_displays()
        document = document.replace(displays=[s for s in document.displays if s.id in chosen])
    else:
        base = templates.load(source.pop("template"))
        taken = template.with_companions(base, source.pop("take"))
        document = template.adopt(template.start(base), base, taken)
    if subjects := source.pop("subjects_from", ""):
        document = starting_steps.with_subjects_from(subjects, document)
    if source.pop("population_pk_mappings", False):
        document = starting_steps.with_mappings(document, templates.population_pk_mappings())
    changes = {field: _changed(document, field, value) for field, value in source.items()}
    return library.pinned(document.replace(**changes), library.builtin)


def _changed(document: Document, field: str, value: Any) -> object:
    """A row with the key of one that is there changes that one."""
    present = getattr(document, field)
    if not cells.row_type(Document, field):
        return value if isinstance(value, str) else present.replace(**value)
    key = _KEYS.get(field, "id")
    rows = {getattr(row, key): row.model_dump() for row in present}
    for place, given in enumerate(value, 1):
        row = {"id": f"row{place}", **given}
        rows[row[key]] = row | rows.get(row[key], {}) | given
    return list(rows.values())
