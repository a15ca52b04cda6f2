"""The building blocks of a readable document: sections, paragraphs, fields and tables.

The writers of HTML and Word each know how to draw these.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from pmxspec.document import AttachedFile

# Widths are in small letters of average width.
SCREEN_WIDTH = 150
PAPER_WIDTH = 180
_PADDING = 2
_LONGEST_UNBROKEN = 13
_LONGEST_LINE = 75
_MIXED, _BOLD, _CAPITALS = 1.1, 1.25, 1.4
# A page holds about 45 lines; the margin is for text that is wider than average.
_LINES_KEPT_TOGETHER = 20


@dataclass(frozen=True)
class Paragraph:
    """A block of plain text, which may have a title."""

    kind: ClassVar[str] = "paragraph"
    text: str
    title: str = ""


@dataclass(frozen=True)
class Fields:
    """A block of names with their values, drawn in two columns."""

    kind: ClassVar[str] = "fields"
    shares: ClassVar[tuple[float, float]] = (0.2, 0.8)
    values: dict[str, str]
    title: str = ""


class TableRow(NamedTuple):
    """A row of a table: its cells, its bookmark and its links.

    `path` is the row's place in the document. A cell with the name of `file` may link to it.
    """

    cells: tuple[str, ...]
    path: str = ""
    file: AttachedFile | None = None
    bookmark: str = ""
    links: tuple[tuple[str, str], ...] = ()
    """The text of a cell, and the path of the row that it leads to."""


@dataclass(frozen=True)
class Table:
    """A block of rows under headings, which works out the widths of its columns."""

    kind: ClassVar[str] = "table"
    headings: tuple[str, ...]
    rows: tuple[TableRow, ...]
    title: str = ""

    def compact(self) -> "Table":
        """The table without the columns that are empty throughout, though never the first."""
        kept = [
            n for n in range(len(self.headings)) if n == 0 or any(r.cells[n] for r in self.rows)
        ]
        rows = (row._replace(cells=tuple(row.cells[n] for n in kept)) for row in self.rows)
        return Table(tuple(self.headings[n] for n in kept), tuple(rows), self.title)

    def shares(self, total: int) -> list[float]:
        """Each column's part of the `total` width: room for its words, then for its lines.

        Browsers, Word and WeasyPrint each fit columns in their own way, the last very slowly.
        """
        needs = [
            _needs(heading, {row.cells[n] for row in self.rows})
            for n, heading in enumerate(self.headings)
        ]
        spare = max(0, total - sum(least for least, _ in needs))
        wished = sum(wish for _, wish in needs)
        granted = min(1, spare / wished) if wished else 0
        widths = [least + wish * granted for least, wish in needs]
        widths[-1] += max(0, spare - wished)
        return [width / sum(widths) for width in widths]


Block = Paragraph | Fields | Table


@dataclass(frozen=True)
class Section:
    """A top-level part of a document: a title and its blocks."""

    key: str
    title: str
    blocks: list[Block]

    def anchor(self, block: Block | None = None) -> str:
        """The name that links use for the section, or for one of its titled blocks."""
        anchor = f"section-{self.key}"
        return f"{anchor}-{self.blocks.index(block)}" if block else anchor


def is_tall(rows: Sequence[Sequence[str]], shares: Sequence[float]) -> bool:
    """Whether rows must be free to run over a page end.

    Word cuts off what is kept together and does not fit; WeasyPrint drops the headings above it.
    """
    lines = sum(max(map(_lines, cells, shares)) for cells in rows)
    return lines > _LINES_KEPT_TOGETHER


def _lines(text: str, share: float) -> float:
    return 1 + text.count("\n") + _width(text.expandtabs()) / (PAPER_WIDTH * share)


def _needs(heading: str, cells: set[str]) -> tuple[float, float]:
    """The width that keeps a column's words whole, and how much more its lines would like."""
    text = "\n".join(cells)
    word = max([1 + _BOLD * max(map(len, heading.split())), *map(_word_width, set(text.split()))])
    line = max(word, 1 + _BOLD * len(heading), *map(_width, text.split("\n")))
    least = min(word, _LONGEST_UNBROKEN)
    return least + _PADDING, min(line, _LONGEST_LINE) - least


def _word_width(word: str) -> float:
    """A name such as ADaMIG is as wide as one in capitals."""
    return len(word) * _CAPITALS if word[:2].isupper() else _width(word)


def _width(text: str) -> float:
    return len(text) * (_CAPITALS if text.isupper() else _MIXED)
