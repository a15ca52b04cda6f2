"""Checks how much memory an .xlsx file's sheets would take, before the parser is given them.

The parser gives each cell its own copy of a shared text, and keeps a place for every cell up to
the farthest. It ends the process if the memory for that is not there.
"""

import re
from collections import Counter

from pmxspec import limits
from pmxspec.readers import formatting
from pmxspec.readers.errors import ReadError
from pmxspec.readers.sheets import column_letters, column_number
from pmxspec.readers.xml import Element

# Short of column BA and row 100,000, a sheet is near enough to the limit of cells.
_FAR = re.compile(rb"""\sr\s*=\s*["'](?:[A-Za-z]{3}|[B-Zb-z][A-Za-z]|[A-Za-z]*\d{6})""")
_FILLED = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br\s*=\s*["']([A-Za-z]+)(\d+)["'][^<>]*(?<!/)>""")
_PLACED_OTHERWISE = re.compile(rb"""<(?:[\w.-]++:)?c(?! r="[A-Z])[\s/>]""")
_REFERENCE = re.compile(r"([A-Za-z]+)([0-9]+)")
_SHARED = re.compile(
    rb"""t\s*+=\s*+["']s["'](?!\s*+/>)(?:[^<>]{0,200}+>\s*+<(?:\w++:)?v>([0-9]{1,9})</(?:\w++:)?v>\s*+</)?"""
)
_STATED = re.compile(rb"""uniqueCount\s*+=\s*+["']\+?0*([0-9]+)""")
_PER_RUN = 20
"""What each run of a text in several fonts counts for, besides its letters."""


class Size:
    """The running totals of one workbook. Each method raises a ReadError past a limit."""

    def __init__(self, most_text: int) -> None:
        self.most_text, self.text, self.cells = most_text, 0, 0

    def add_text(self, sheet: str, size: int) -> None:
        self.text += size
        if self.text > self.most_text:
            raise ReadError(
                f"With the sheet {sheet}, the workbook’s cells hold {self.text:,} characters, "
                f"which is more than the limit of {self.most_text:,}. Look for a long text that "
                "is repeated in many cells, and shorten it."
            )

    def add_cells(self, sheet: str, rows: int, columns: int) -> None:
        self.cells += rows * columns
        if self.cells > limits.WORKBOOK_CELLS:
            raise ReadError(
                f"With the sheet {sheet}, which reaches column {column_letters(columns - 1)} and "
                f"row {rows}, the workbook has more than the limit of {limits.WORKBOOK_CELLS:,} "
                "cells. Look for a stray cell far from the table."
            )


def check(sheets: list[tuple[str, bytes]], strings: bytes, most_text: int) -> None:
    """Raises a ReadError if the sheets, each a name and its XML, would pass a limit.

    It raises a ValueError if they are damaged.
    """
    size = Size(most_text)
    # The parser makes room for as many texts as the table states.
    if any(int(each[:12]) > max(len(strings), 100_000) for each in _STATED.findall(strings)):
        raise ValueError("The table of texts states more than it holds.")
    # Nearly every workbook is cleared by its longest text, unless markup hides where that ends.
    longest = len(strings) if b"<!" in strings else max(map(len, strings.split(b"</si>")))
    if longest * sum(xml.count(b"v>") for _, xml in sheets) > most_text:
        lengths = list(map(_length, formatting.elements(strings, "si")))
        for name, xml in sheets:
            size.add_text(name, _shared_text(xml, lengths))
    for name, xml in sheets:
        if xml.count(b"</c>") > limits.WORKBOOK_CELLS:
            raise ReadError(
                f"The sheet {name} has more than the limit of {limits.WORKBOOK_CELLS:,} cells. "
                "Save it as CSV."
            )
        size.add_cells(name, *_reach(xml))


def _length(string: Element) -> int:
    return sum(map(len, string.itertext())) + _PER_RUN * max(len(string) - 1, 0)


def _shared_text(xml: bytes, lengths: list[int]) -> int:
    """A cell whose reference is written in an unusual way counts as the longest text."""
    uses = Counter(_SHARED.findall(xml))
    unusual = uses.pop(b"", 0) * max(lengths, default=0)
    return unusual + sum(
        n * lengths[int(key)] for key, n in uses.items() if int(key) < len(lengths)
    )


def _reach(xml: bytes) -> tuple[int, int]:
    """The rows and columns up to a sheet's farthest value, or zeros if that is surely near."""
    if _PLACED_OTHERWISE.search(xml):
        return _walked(xml)
    if not (_FAR.search(xml) and (cells := _FILLED.findall(xml))):
        return 0, 0
    letters = max({letters.upper() for letters, _ in cells}, key=lambda each: (len(each), each))
    return max(int(row[:12]) for _, row in cells), column_number(letters[:8].decode()) + 1


def _walked(xml: bytes) -> tuple[int, int]:
    """A row or a cell that names no place follows the one before it."""
    rows = columns = row = 0
    for line in formatting.elements(xml, "row"):
        row, column = int(line.get("r") or row + 1), 0
        for cell in line.iterchildren("{*}c"):
            named = _REFERENCE.fullmatch(cell.get("r", ""))
            column = column_number(named[1][:8]) + 1 if named else column + 1
            if len(cell):
                rows, columns = max(rows, int(named[2]) if named else row), max(columns, column)
    return rows, columns
