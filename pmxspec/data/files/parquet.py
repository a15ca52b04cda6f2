"""Reads Parquet, once its layout shows that it unpacks to no more than the limits."""

from pathlib import Path

import polars as pl

from pmxspec.data import sizes
from pmxspec.data.files import parquet_layout, typed
from pmxspec.data.table import Hints, Table
from pmxspec.readers.errors import ReadError

_DAMAGED = "The Parquet file is damaged, or was cut off"
_CELL_BYTES = 16
_FIRST_SLICE, _LARGEST_SLICE = 64, 32_768


def read(path: Path, hints: Hints) -> Table:
    try:
        rows, stored = parquet_layout.columns(path)
    except ValueError as error:
        raise ReadError(f"{_DAMAGED}: {error}.") from None
    try:
        source = pl.scan_parquet(path, glob=False)
        for name, kind in (schema := source.collect_schema()).items():
            typed.require_plain(name, kind)
        stated = source.select(pl.len()).collect().item()
        rows = max(rows, stated, *(each.values for each in stored.values()))
        sizes.check_shape(rows, len(schema))
        _check_stored_text(source, rows, stored)
        frame = source.collect()
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException) as error:
        raise ReadError(f"{_DAMAGED}: {str(error).splitlines()[0]}") from None
    sizes.TextCount().add_columns(frame)  # So far, the rows share the texts of a dictionary.
    found = [typed.column(values, hints) for values in frame]
    return Table.of("Parquet", [each[0] for each in found], (each[1] for each in found))


def _check_stored_text(
    source: pl.LazyFrame, rows: int, stored: dict[str, parquet_layout.ColumnSize]
) -> None:
    """Goes by the size of the pages, and then tries a column of repeated texts in slices."""
    unpacked, repeated = sizes.TextCount(), sizes.TextCount()
    for name, column in stored.items():
        unpacked.add(name, max(column.unpacked - _CELL_BYTES * column.values, 0))
    for place, name in enumerate(source.collect_schema()):
        start, count = 0, _FIRST_SLICE
        while name in stored and stored[name].repeats_long_texts and start < rows:
            repeated.add_columns(source.select(pl.nth(place)).slice(start, count).collect())
            start, count = start + count, min(2 * count, _LARGEST_SLICE)
