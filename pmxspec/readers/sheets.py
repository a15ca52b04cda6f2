"""Holds a worksheet or a CSV file as a sheet of text cells, and parses CSV into one."""

import csv
import io
import re
from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from pmxspec import limits
from pmxspec.readers.errors import ReadError

_SEPARATORS = ",;\t|"
_LINES_SNIFFED = 200

Cell = tuple[int, int]
"""A row and a column, counted from 0."""


@dataclass(frozen=True)
class Sheet:
    """A worksheet or a CSV file as rows of text, which can name the place of each cell."""

    name: str
    """Empty for a CSV file."""
    rows: list[list[str]]
    """As they are in the file, blank ones too. Those of a CSV file may differ in length."""
    lines: list[int] | None = None
    """For a CSV file, the line on which each row starts."""
    separator: str = ","
    hidden: bool = False
    struck: Mapping[Cell, str] = field(default_factory=dict)
    """The text that is struck through in each cell, and that `rows` therefore lacks."""
    merged: Mapping[Cell, Cell] = field(default_factory=dict)
    """The last cell of each merged range, by its first. `rows` repeats its text downwards only."""
    errors: Collection[Cell] = ()
    """The cells that are empty in `rows` because they hold an error or a formula with no value."""
    start: int = 0
    """For a table below another on its sheet, its first row. Those above are blank here."""

    def place(self, row: int | None = None, column: int | None = None) -> str:
        """`row` and `column` count from 0."""
        parts = [f"sheet {self.name}"] if self.name else []
        if row is None and column is None and self.start:
            parts.append(f"from {self._row(self.start)}")
        if row is not None:
            parts.append(self._row(row))
        if column is not None:
            parts.append(f"column {column_letters(column)}")
        text = ", ".join(parts)
        return text[:1].upper() + text[1:]

    def _row(self, row: int) -> str:
        return f"line {self.lines[row]}" if self.lines else f"row {row + 1}"


def column_letters(column: int) -> str:
    above, letter = divmod(column, 26)
    return (column_letters(above - 1) if above else "") + chr(ord("A") + letter)


def column_number(letters: str) -> int:
    """Column A is 0."""
    return sum((ord(each) - 64) * 26**n for n, each in enumerate(reversed(letters.upper()))) - 1


def from_csv(text: str) -> Sheet:
    """The separator is the one that Excel's `sep=` line names, or that gives the evenest table."""
    if named := re.match(r'"?sep=(.)"?\n', text):
        separator, text = named[1], text[named.end() - 1 :]
    else:
        separator = max(_SEPARATORS, key=lambda each: _evenness(text, each))
    if text.count(separator) + text.count("\n") > limits.WORKBOOK_CELLS:
        raise ReadError(f"The file has more than the limit of {limits.WORKBOOK_CELLS:,} cells.")
    # A quotation that is never closed takes in the empty row after the end, and is known by that.
    reader = csv.reader(
        [*io.StringIO(text), "\n", "\n"], delimiter=separator, skipinitialspace=True
    )
    rows, lines = [], [1]
    try:
        for row in reader:
            if len(row) > limits.DATA_COLUMNS and any(row[limits.DATA_COLUMNS :]):
                raise ReadError(
                    f"Line {lines[-1]} has {len(row):,} columns, which is more than the limit of "
                    f"{limits.DATA_COLUMNS:,}. Give each variable a line of its own."
                )
            rows.append(row)
            lines.append(reader.line_num + 1)
    except csv.Error as error:
        raise ReadError(f"Line {lines[-1]} cannot be read: {error}.") from None
    if rows[-1]:
        raise ReadError(
            f"A quotation that starts in line {lines[-2]} is never closed. "
            "The file may have been cut off."
        )
    return Sheet("", rows[:-2], lines, separator)


def _evenness(text: str, separator: str) -> tuple[int, int]:
    """How many of the first rows have the commonest width above 1, and that width."""
    start = text[:100_000].splitlines(keepends=True)[:_LINES_SNIFFED]
    rows = csv.reader(start, delimiter=separator, skipinitialspace=True)
    try:
        widths = Counter(len(row) for row in rows if len(row) > 1)
    except csv.Error:
        return 0, 0
    return max(((count, width) for width, count in widths.items()), default=(0, 0))
