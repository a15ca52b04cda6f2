"""Writes the YAML of the R package yspec.

What it has no field for goes under each column's `dots`.
"""

import re
from collections.abc import Iterator
from typing import Any

import yaml

from pmxspec.document import Document, Edition, Extra, Variable, cells, constraints
from pmxspec.writers import dataset
from pmxspec.writers.stamp import labelled, stamp

_SETTINGS = ("sponsor", "name", "flags", "comment_col", "extend_file")
_FIELDS = re.compile(r"(short|long|label|unit|comment|source|decode|axis|table)(\.\w+)?")
_STRUCTURED = ("flags", "dots", "longvalues", "make_factor")
_IN_YSPEC = {
    *("id", "name", "label", "unit", "type", "notes", "source", "comment", "codelist", "extras"),
    "guidance",
    *("required", "protected", "group"),
}


class _Number(str):
    """A number as text, which is written without quotes and with just the digits that it has."""


class _Dumper(yaml.SafeDumper):
    """A YAML dumper for R: it quotes texts that R would misread, and writes no aliases."""

    def ignore_aliases(self, data: object) -> bool:
        return True

    def text(self, text: str) -> yaml.Node:
        # R's YAML takes y, n and anything with a leading full stop for other than text.
        risky = re.fullmatch(r"[yYnN]|[-+]?[.\d].*", text) or not text.isprintable()
        return self.represent_scalar("tag:yaml.org,2002:str", text, '"' if risky else None)

    def number(self, text: _Number) -> yaml.Node:
        return self.represent_scalar(f"tag:yaml.org,2002:{'float' if '.' in text else 'int'}", text)

    def row(self, items: list[Any]) -> yaml.Node:
        return self.represent_sequence("tag:yaml.org,2002:seq", items, flow_style=True)


_Dumper.add_representer(str, _Dumper.text)
_Dumper.add_representer(_Number, _Dumper.number)
_Dumper.add_representer(list, _Dumper.row)


def render(edition: Edition) -> bytes:
    document, general = edition.document, edition.document.general
    columns = dataset.columns(document)
    setup = {
        "description": general.dataset_label or general.description,
        "projectnumber": general.project,
        "data_stem": general.dataset_name,
        "data_path": general.location,
        "primary_key": [columns[key].name for key in document.key_order()],
        **{row.name: _kept(row) for row in general.extras if row.name in _SETTINGS},
    }
    content: dict[str, Any] = {"SETUP__": _filled(setup) or {"description": "Not specified"}}
    codes = document.codes()
    content |= {v.name: _column(document, v, codes[v.id]) for v in columns.values()}
    remarks = "\n".join([*labelled(stamp(edition)), *warnings(document)]).splitlines()
    heading = "".join(f"# {''.join(filter(str.isprintable, line))}\n" for line in remarks)
    body = yaml.dump(content, Dumper=_Dumper, sort_keys=False, allow_unicode=True, width=100)
    return (heading + body).encode()


def warnings(document: Document) -> Iterator[str]:
    if names := ", ".join(v.name for v in document.variables if v.value_levels):
        yield f"yspec has no value-level rows, so those of {names} are left out."
    if names := ", ".join(
        v.name for v in document.variables if len(v.label) > constraints.LABEL_BYTES
    ):
        yield f"yspec refuses a label of over 40 characters, so that of {names} is its short name."
    if any(flag.description or flag.condition for flag in document.flags):
        yield "yspec has no flags. Only their numbers and comments are written, as values."


def _column(document: Document, variable: Variable, codes: dict[str, str]) -> dict[str, Any]:
    numeric = variable.type == "Num"
    kept = {row.name: _kept(row) for row in variable.extras if _is_field(row.name)}
    ours = _ours(document, variable)
    ends = [ours.get(end, "") for end in ("minimum", "maximum")]
    ranged = numeric and not codes and all(map(constraints.NUMBER.fullmatch, ends))
    if ranged:  # yspec refuses a column that has both values and a range.
        del ours["minimum"], ours["maximum"]
    dots = kept.pop("dots", None)
    column = {
        "short": variable.label,
        "label": variable.label if len(variable.label) <= constraints.LABEL_BYTES else "",
        "long": variable.notes,
        "type": "numeric" if numeric else "character",
        "unit": variable.unit,
        "range": [_number(end) for end in ends if ranged],
        "values": [_number(code) if numeric else code for code in codes],
        "decode": [m or code for code, m in codes.items()] if any(codes.values()) else [],
        "source": variable.source,
        "comment": variable.comment,
        **kept,
        "dots": (dots if isinstance(dots, dict) else {}) | _filled({"pmxspec": ours}),
    }
    return _filled(column)


def _ours(document: Document, variable: Variable) -> dict[str, str]:
    found = {
        field: "No" if value is False else cells.show(value)
        for field, value in variable
        if field not in _IN_YSPEC
        and cells.kind(Variable, field) != "table"
        and value != Variable.model_fields[field].default
    }
    found["unit_style"] = document.general.unit_style * bool(variable.unit)
    others = [row for row in variable.extras if not _is_field(row.name)]
    rows = [row for row in document.derivations if row.variable.upper() == variable.name.upper()]
    for field in ("algorithm", "formula"):
        found[field] = "\n".join(filter(None, (getattr(row, field) for row in rows)))
    return _filled({row.name: row.value for row in others} | found)


def _is_field(name: str) -> bool:
    return name in _STRUCTURED or bool(_FIELDS.fullmatch(name))


def _kept(row: Extra) -> object:
    """What was read from yspec's own field of this name goes back there."""
    if row.name in _STRUCTURED or row.name.startswith("decode."):
        try:
            if "*" not in row.value and row.value.count("[") + row.value.count("{") < 200:
                return yaml.safe_load(row.value)
        except (yaml.YAMLError, ValueError):
            pass
    return row.value


def _number(text: str) -> str:
    return _Number(constraints.plain_number(text)) if constraints.NUMBER.fullmatch(text) else text


def _filled(fields: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in fields.items() if value not in ("", [], {})}
