"""Reads and writes CDISC's Dataset-JSON 1.1: as JSON, as one row to a line, and that compressed.

Version 1.0 is read too.
"""

import gzip
import io
import json
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from pmxspec import limits
from pmxspec.data import sizes
from pmxspec.data.files import choosing, compression, datetimes
from pmxspec.data.table import Column, Hints, Table
from pmxspec.document import Document
from pmxspec.readers.errors import ReadError
from pmxspec.version import VERSION

_ROWS_AT_ONCE = 10_000
_NUMBERS = ("integer", "float", "double", "decimal", "boolean")
_GROUPED = r"^[+-]?[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]*)?$"
"""The standard lets a decimal have commas between thousands, and nowhere else."""
_NO_DATASET = "This is not Dataset-JSON 1.1, which has “columns” with a name and a dataType each."


def read(path: Path, hints: Hints) -> Table:
    about, rows = _parsed(_text(path))
    notes: list[str] = []
    if "columns" not in about and (groups := _item_groups(about)):
        heights = {name: len(group["itemData"]) for name, group in groups.items()}
        name, notes = choosing.choose(heights, "dataset", hints)
        about = _upgraded(groups[name])
        rows = about["rows"]
    described = about.get("columns")
    if not isinstance(described, list) or not described or not all(map(_is_column, described)):
        raise ReadError(_NO_DATASET)
    sizes.check_shape(len(rows), len(described))
    for number, row in enumerate(rows, 1):
        if not isinstance(row, list) or len(row) != len(described):
            raise ReadError(f"Row {number:,} is not a list of {len(described)} values.")
    # With a row to a line, nothing else shows that the last lines are gone.
    stated = _count(about.get("records", len(rows)))
    if stated not in (None, len(rows)) and "rows" not in about:
        raise ReadError(f"The file has {len(rows):,} rows but says {stated}. It may be cut off.")
    columns = [
        Column(
            each["name"],
            str(each.get("label") or ""),
            length if type(length := _count(each.get("length"))) is int else None,
            str(each.get("displayFormat") or datetimes.FORMATS.get(_moment(each) or "", "")),  # type: ignore[arg-type]
        )
        for each in described
    ]
    values = (_values(each, [row[n] for row in rows]) for n, each in enumerate(described))
    name, label = (str(about.get(key) or "") for key in ("name", "label"))
    facts = {"name": name, "label": label, "stated_rows": stated, "notes": notes}
    return Table.of("Dataset-JSON", columns, values, **facts)


def _count(value: Any) -> Any:
    """Some writers put a count in quotes."""
    is_digits = isinstance(value, str) and value.strip().isdecimal() and len(value) < 20
    return int(value) if is_digits else value


def _item_groups(about: dict[str, Any]) -> dict[str, dict[str, Any]]:
    """The datasets of a file of version 1.0, by their names."""
    found = {}
    for part in (about.get("clinicalData"), about.get("referenceData")):
        groups = part.get("itemGroupData") if isinstance(part, dict) else None
        for oid, group in groups.items() if isinstance(groups, dict) else ():
            lists = [group.get("items"), group.get("itemData")] if isinstance(group, dict) else [0]
            if not all(isinstance(each, list) for each in lists):
                raise ReadError(f"In this Dataset-JSON 1.0, {oid} lacks “items” or “itemData”.")
            found[str(group.get("name") or oid)] = group
    return found


def _upgraded(group: dict[str, Any]) -> dict[str, Any]:
    """As version 1.1 has it, which no longer starts each row with its number."""
    items, rows = group["items"], group["itemData"]
    if not all(isinstance(x, dict) and _is_column(x | {"dataType": x.get("type")}) for x in items):
        raise ReadError("In this Dataset-JSON 1.0, one of the “items” lacks its name or its type.")
    if items and items[0]["name"] == "ITEMGROUPDATASEQ":
        items, rows = items[1:], [row[1:] if isinstance(row, list) else row for row in rows]
    return group | {"columns": [x | {"dataType": x["type"]} for x in items], "rows": rows}


def _text(path: Path) -> str:
    content = compression.content(path)
    _check_size(content)
    try:
        return content.decode(json.detect_encoding(content)).strip()
    except UnicodeDecodeError as error:
        raise ReadError(f"Byte {error.start:,} is not UTF-8, which JSON must be.") from None


def _check_size(content: bytes) -> None:
    """Goes by the commas and brackets, since the parser makes an object of each value."""
    codes, counts = np.frombuffer(content, np.uint8), {",": 0, "[": 0, "{": 0}
    for start in range(0, len(codes), 2**20):
        for sign in counts:
            counts[sign] += int(np.count_nonzero(codes[start : start + 2**20] == ord(sign)))
    sizes.check(counts[","], limits.DATA_CELLS, "cells", "The file has about")
    sizes.check(counts["["] + counts["{"], limits.DATA_RECORDS, "records", "The file has about")


def _parsed(text: str) -> tuple[dict[str, Any], list[Any]]:
    decoder, found, place = json.JSONDecoder(), [], 0
    try:
        while place < len(text):
            value, place = decoder.raw_decode(text, place)
            found.append(value)
            while text[place : place + 1].isspace():
                place += 1
    except json.JSONDecodeError as error:
        cause = f"Line {error.lineno}, column {error.colno} is not valid JSON"
        raise ReadError(f"{cause}. The file is damaged, or was cut off.") from None
    except (RecursionError, ValueError):
        raise ReadError("The file is nested too deeply, or has an endless number.") from None
    about, *rows = found
    if not isinstance(own := about.get("rows", []), list):
        raise ReadError(_NO_DATASET)
    return about, own + rows


def _is_column(each: Any) -> bool:
    return isinstance(each, dict) and all(type(each.get(k)) is str for k in ("name", "dataType"))


def _moment(column: dict[str, Any]) -> datetimes.Kind | None:
    """A date that is to be a number is written as ISO 8601 all the same."""
    counted = column.get("targetDataType") in ("integer", "decimal")
    return datetimes.kind_of("", column["dataType"]) if counted else None


def _values(column: dict[str, Any], cells: list[Any]) -> pl.Series:
    """A column of numbers that holds any text stays text, so that the check can point at it."""
    kinds, numeric = set(map(type, cells)), column["dataType"] in _NUMBERS
    if int in kinds and any(type(x) is int and abs(x) > 2**53 for x in cells):
        numeric = False  # As numbers, two such IDs would become one.
    try:
        if numeric and kinds <= {int, float, bool, type(None)}:
            return pl.Series([None if x is None else float(x) for x in cells], dtype=pl.Float64)
        cells = [x if x is None or type(x) is str else json.dumps(x) for x in cells]
        texts = pl.Series(cells, dtype=pl.String).replace("", None)
    except (OverflowError, UnicodeError):
        raise ReadError(f"{column['name']} holds a value that is no number and no text.") from None
    if kind := _moment(column):
        numbers = pl.select(datetimes.numbers(pl.lit(texts), kind)).to_series()
    elif numeric:
        plain = texts.str.replace_all(",", "", literal=True)
        numbers = plain.zip_with(texts.str.contains(_GROUPED), texts).cast(pl.Float64, strict=False)
    else:
        return texts
    return numbers if numbers.null_count() == texts.null_count() else texts


def write(table: Table, document: Document, created: datetime, suffix: str) -> bytes:
    """`table` has the document's variables, in their order."""
    name, keys = (table.name or "").upper(), document.key_order()
    columns, values = [], []
    for variable, (key, column) in zip(document.variables, table.columns.items(), strict=True):
        kind, cells = _written(table.frame[key], variable.data_type, column.display_format)
        described = {
            "itemOID": f"IT.{name}.{key}",
            "name": column.name,
            "label": column.label,
            **kind,
            "length": column.length if key in table.texts else None,
            "displayFormat": column.display_format or None,
            "keySequence": keys.get(key),
        }
        columns.append({field: value for field, value in described.items() if value is not None})
        values.append(cells)
    about = {
        "datasetJSONCreationDateTime": created.strftime("%Y-%m-%dT%H:%M:%SZ"),
        "datasetJSONVersion": "1.1.0",
        "sourceSystem": {"name": "pmxspec", "version": VERSION},
        "itemGroupOID": f"IG.{name}",
        "records": table.frame.height,
        "name": name,
        "label": table.label,
        "columns": columns,
    }
    encode = json.JSONEncoder(ensure_ascii=False, separators=(",", ":"), allow_nan=False).encode
    # As Python's objects, all rows at once would take several times the memory of the file.
    slices = (each.rows() for each in pl.DataFrame(values).iter_slices(_ROWS_AT_ONCE))
    file = io.BytesIO()
    if suffix == ".json":
        file.write(encode(about | {"rows": []}).removesuffix("]}").encode())
        for place, rows in enumerate(slices):
            file.write(f"{',' * bool(place)}{encode(rows)[1:-1]}".encode())
        file.write(b"]}\n")
        return file.getvalue()
    file.write(f"{encode(about)}\n".encode())
    for rows in slices:
        file.write("".join(f"{encode(row)}\n" for row in rows).encode())
    return gzip.compress(file.getvalue(), mtime=0) if suffix == ".dsjc" else file.getvalue()


def _written(values: pl.Series, data_type: str, shown: str) -> tuple[dict[str, str], pl.Series]:
    if values.dtype == pl.String:
        return {"dataType": datetimes.kind_of("", data_type) or "string"}, values.fill_null("")
    if kind := datetimes.kind_of(shown, data_type):
        texts = pl.select(datetimes.texts(pl.lit(values), kind)).to_series()
        back = pl.select(datetimes.numbers(pl.lit(texts), kind)).to_series()
        if back.eq_missing(values).all():
            return {"dataType": kind, "targetDataType": "integer"}, texts.alias(values.name)
    if data_type == "integer" and ((values == values.floor()) & (values.abs() < 2**53)).all():
        return {"dataType": "integer"}, values.cast(pl.Int64)
    return {"dataType": "float"}, values
