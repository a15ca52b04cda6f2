"""Reads a SAS dataset (.sas7bdat), with the pyreadstat library."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import polars as pl
import pyreadstat

from pmxspec import limits
from pmxspec.data import sizes
from pmxspec.data.table import Column, Hints, Table
from pmxspec.readers.errors import ReadError

_DAMAGED = "The SAS dataset is damaged, or was cut off"


def read(path: Path, hints: Hints) -> Table:
    _check_size(path)
    _, about = _read(path, hints, metadataonly=True)
    sizes.check_shape(about.number_rows or 0, len(about.column_names))
    columns = [
        Column(
            name,
            about.column_names_to_labels.get(name) or "",
            about.variable_storage_width[name],
            _format(about.original_variable_types.get(name)),
        )
        for name in about.column_names
    ]
    values = pl.concat(_slices(path, hints, about), rechunk=False)
    table = Table.of("SAS dataset", columns, values, name=about.table_name)
    table.label = about.file_label or ""
    table.single_byte = (about.file_encoding or "").upper().startswith(("WINDOWS-125", "ISO-8859"))
    return table


def _read(path: Path, hints: Hints, **options: Any) -> tuple[dict[str, Any], Any]:
    plain: dict[str, Any] = {"disable_datetime_conversion": True, "output_format": "dict"}
    try:
        return pyreadstat.read_sas7bdat(path, encoding=hints.encoding or None, **plain, **options)
    except (pyreadstat.ReadstatError, pyreadstat.PyreadstatError, UnicodeError) as error:
        raise ReadError(f"{_DAMAGED}, or its encoding must be named: {error}.") from None


def _slices(path: Path, hints: Hints, about: Any) -> Iterator[pl.DataFrame]:
    """The records, in one piece unless they could be too much text: a record may be compressed."""
    names, kinds = about.column_names, about.readstat_variable_types
    texts = {name for name in names if kinds[name] == "string"}
    width = sum(about.variable_storage_width[name] for name in texts) or 1
    rows, most, count = (
        about.number_rows or 0,
        limits.allowed(limits.DATA_TEXT_BYTES),
        sizes.TextCount(),
    )
    step = 0 if rows * width <= most else max(most // 4 // width, 1)
    for start in range(0, rows, step) if step else [0]:
        data, _ = _read(path, hints, row_offset=start, row_limit=step)
        frame = pl.DataFrame(
            [
                pl.Series(str(n), list(data.pop(name)), pl.String if name in texts else pl.Float64)
                for n, name in enumerate(names)
            ]
        )
        for name, values in zip(names, frame, strict=True):
            count.add(name, sizes.text_bytes(values))
        yield frame


def _format(name: str | None) -> str:
    return "" if not name or name == "NULL" else name if "." in name else f"{name}."


def _check_size(path: Path) -> None:
    """The library reads as many pages as there are, whatever the header says."""
    with path.open("rb") as file:
        head = file.read(288)
    if len(head) < 288:
        raise ReadError(f"{_DAMAGED}.")
    at, wide = 196 + 4 * (head[35] == 0x33), head[32] == 0x33
    header, page, pages = (
        int.from_bytes(head[at + start :][:size], "little" if head[37] else "big")
        for start, size in ((0, 4), (4, 4), (8, 8 if wide else 4))
    )
    if (size := path.stat().st_size) < header + page * pages:
        raise ReadError(f"{_DAMAGED}: it has {size:,} of its {header + page * pages:,} bytes.")
