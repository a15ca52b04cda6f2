"""One row per variable, with every attribute."""

import csv
import io

from exports.renderers import facts
from specs.document import Edition, Variable, cells
from specs.document.rules.limits import NUMBER

_EVERYDAY = ("name", "label", "unit", "type", "rounding", "missing", "notes", "source")
_ATTRIBUTES = (*_EVERYDAY, *(f for f in Variable.model_fields if f not in (*_EVERYDAY, "id")))
_ADDED = ("exported_label", "key_order", "codes", "derivation", "id", "dataset", "specification")


def as_text(cell: str) -> str:
    """An apostrophe keeps a spreadsheet from running a cell. Dropping the first undoes it."""
    risky = cell.lstrip().startswith(("=", "+", "-", "@")) and not NUMBER.fullmatch(cell)
    return f"'{cell}" if risky or cell.startswith("'") else cell


def render(edition: Edition) -> bytes:
    document, output = edition.document, io.StringIO()
    codelists, methods, keys = document.codelists_by_id(), document.methods(), document.key_order()
    provenance = "; ".join(facts.provenance(edition))
    writer = csv.DictWriter(output, (*_ATTRIBUTES, *_ADDED))
    writer.writeheader()
    for variable in document.variables:
        codelist, name = codelists.get(variable.codelist), variable.name.upper()
        row = {field: cells.show(getattr(variable, field)) for field in _ATTRIBUTES} | {
            "codelist": codelist.name if codelist else variable.codelist,
            "value_levels": "\n".join(
                level.model_dump_json(exclude_defaults=True) for level in variable.value_levels
            ),
            "exported_label": variable.full_label,
            "key_order": cells.show(keys.get(name)),
            "codes": "\n".join(facts.codes(codelist, variable)),
            "derivation": methods.get(name, ""),
            "id": variable.id,
            "dataset": document.general.dataset_name,
            "specification": provenance,
        }
        writer.writerow({column: as_text(cell) for column, cell in row.items()})
    return output.getvalue().encode("utf-8-sig")
