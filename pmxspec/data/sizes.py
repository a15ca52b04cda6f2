"""Refuses data that would pass a limit, before the memory for it is taken."""

from collections.abc import Iterable

import polars as pl

from pmxspec import limits
from pmxspec.readers.errors import ReadError

SPLIT = "Split the data, or leave out columns that are not needed."
_HELD_IN_A_CELL = 12
"""polars keeps a text of up to so many bytes in its cell, which is counted already."""


def check(count: int, limit: int, unit: str, subject: str, remedy: str = SPLIT) -> None:
    """Raises a ReadError if `count` is beyond a limit for data. See `limits.refusal`."""
    if refusal := limits.refusal(count, limit, unit, subject, remedy):
        raise ReadError(refusal)


def check_shape(
    rows: int, columns: int, subject: str = "The file has", remedy: str = SPLIT
) -> None:
    """Refuses a table of too many columns, cells or records."""
    if columns > limits.DATA_COLUMNS:
        raise ReadError(
            f"{subject} {columns:,} columns, which is more than the limit of "
            f"{limits.DATA_COLUMNS:,} columns. Leave out those that are not needed."
        )
    check_cells(rows, columns, subject, remedy)
    check(rows, limits.DATA_RECORDS, "records", subject, remedy)


def check_cells(rows: int, columns: int, subject: str, remedy: str = SPLIT) -> None:
    shape = f"{subject} {rows:,} records of {columns:,} columns, or"
    check(rows * columns, limits.DATA_CELLS, "cells", shape, remedy)


def text_bytes(values: pl.Series) -> int:
    """What a column's long texts come to when each is written out. Until then, they are shared."""
    if values.dtype == pl.String:
        lengths = values.str.len_bytes()
    elif values.dtype in (pl.Categorical, pl.Enum):
        lengths = values.cat.len_bytes()
    else:
        return 0
    return int(lengths.filter(lengths > _HELD_IN_A_CELL).cast(pl.Int64).sum())


class TextCount:
    """Adds up the text of one table, and refuses the column with which it is too much."""

    def __init__(self, subject: str = "the file has", remedy: str = SPLIT) -> None:
        self.subject, self.remedy, self.total = subject, remedy, 0

    def add(self, name: str, size: int) -> None:
        self.total += size
        subject = f"With the column {name[:60]}, {self.subject} at least"
        check(self.total, limits.DATA_TEXT_BYTES, "bytes of text", subject, self.remedy)

    def add_columns(self, columns: Iterable[pl.Series]) -> None:
        for values in columns:
            self.add(values.name, text_bytes(values))


def check_text(frame: pl.DataFrame, subject: str, remedy: str = SPLIT) -> None:
    """Refuses a table of too much text. polars knows an upper bound without reading a text."""
    if sum(x.estimated_size() for x in frame if x.dtype == pl.String) > limits.allowed(
        limits.DATA_TEXT_BYTES
    ):
        TextCount(subject, remedy).add_columns(frame)
