"""Writes a specification as CSV: one rectangular table with a row for each variable."""

import csv
import io
import json

from pmxspec.document import Edition, Variable, cells, spreadsheet
from pmxspec.document.base import fields_since
from pmxspec.writers.stamp import FORMULAS, stamp

_EVERYDAY = ("name", "label", "unit", "type", "rounding", "missing", "notes", "source")
_DETAILS = (
    "data_type",
    "length",
    "significant_digits",
    "display_format",
    "must_exist",
    "mandatory",
    "codelist",
    "origin",
    "origin_source",
    "predecessor",
    "assigned_value",
    "comment",
    "role",
    "value_levels",
    "twin",
    "group",
    "required",
    "protected",
    "id",
)
_STAMP = {
    "spec_id": "Specification ID",
    "version": "Version",
    "status": "Status",
    "sha256": "SHA-256",
    "signatures": "Signatures",
}


def render(edition: Edition) -> bytes:
    document = edition.document
    methods, keys, codelists = document.methods(), document.key_order(), document.codelists_by_id()
    on_every_row = {"dataset": document.general.dataset_name}
    facts = stamp(edition)
    on_every_row |= {column: facts[title] for column, title in _STAMP.items()}
    # Scripts may count columns, so later ones come last, and the rarer only where they are in use.
    rare = (f for f in fields_since(Variable, 3) if any(getattr(v, f) for v in document.variables))
    later = ("meaning", *rare)
    rows = [[*_EVERYDAY, "derivation", "key_order", "codes", *_DETAILS, *on_every_row, *later]]
    formulas = {row.variable.upper(): row.formula for row in document.derivations if row.formula}
    style = [document.general.unit_style] * bool(document.general.unit_style)
    rows[0] += ["formula"] * bool(formulas) + ["unit_style"] * bool(style) + ["written_by"]
    copies = [facts[FORMULAS]] if FORMULAS in facts else []
    rows[0] += ["formulas_to_note"] * bool(copies)
    for variable in document.variables:
        codelist = codelists.get(variable.codelist)
        codes = codelist.codes(variable.type) if codelist else {}
        rows.append(
            [
                *(_text(variable, field) for field in _EVERYDAY),
                methods.get(variable.name.upper(), ""),
                cells.show(keys.get(variable.name.upper())),
                "\n".join(f"{code} = {means}" if means else code for code, means in codes.items()),
                *(_text(variable, field) for field in _DETAILS),
                *on_every_row.values(),
                *(_text(variable, field) for field in later),
                *[formulas.get(variable.name.upper(), "")] * bool(formulas),
                *style,
                facts["Written by"],
                *copies,
            ]
        )
    table = io.StringIO()
    csv.writer(table).writerows(map(spreadsheet.cell, row) for row in rows)
    # Without the byte-order mark, Excel reads the file in a legacy code page.
    return table.getvalue().encode("utf-8-sig")


def _text(variable: Variable, field: str) -> str:
    value = getattr(variable, field)
    if value and cells.kind(Variable, field) == "table":
        rows = [row.model_dump(mode="json", exclude_defaults=True) for row in value]
        return json.dumps(rows, ensure_ascii=False)
    return "No" if value is False else cells.show(value)
