"""What a readable document is made of. HTML and Word each know how to draw these."""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, NamedTuple

from specs.document import AttachedFile

# In characters of average width, for the narrowest place where a table is shown: the review page.
_TABLE_WIDTH = 136
_PADDING = 2.5
_LONGEST_UNBROKEN = 13
_LONGEST_LINE = 70


@dataclass(frozen=True)
class Paragraph:
    kind: ClassVar[str] = "paragraph"
    text: str
    title: str = ""


@dataclass(frozen=True)
class Fields:
    kind: ClassVar[str] = "fields"
    values: dict[str, str]
    title: str = ""


class TableRow(NamedTuple):
    """`path` is the row's place in the document. A cell with the name of `file` may link to it."""

    cells: tuple[str, ...]
    path: str = ""
    file: AttachedFile | None = None


@dataclass(frozen=True)
class Table:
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

    @cached_property
    def shares(self) -> list[float]:
        """Each column's part of the width: room for its words, then for its lines.

        Browsers, Word and WeasyPrint each fit columns in their own way, the last very slowly.
        """
        needs = [
            _needs(heading, {row.cells[n] for row in self.rows})
            for n, heading in enumerate(self.headings)
        ]
        spare = max(0, _TABLE_WIDTH - sum(least for least, _ in needs))
        wished = sum(wish for _, wish in needs)
        granted = min(1, spare / wished) if wished else 0
        widths = [least + wish * granted for least, wish in needs]
        widths[-1] += max(0, spare - wished)
        return [width / sum(widths) for width in widths]


Block = Paragraph | Fields | Table


@dataclass(frozen=True)
class Section:
    key: str
    title: str
    blocks: list[Block]

    def anchor(self, block: Block | None = None) -> str:
        """The name that links use for the section, or for one of its titled blocks."""
        anchor = f"section-{self.key}"
        return f"{anchor}-{self.blocks.index(block)}" if block else anchor


def _needs(heading: str, cells: set[str]) -> tuple[float, float]:
    """The width that keeps a column's words whole, and how much more its lines would like."""
    text = "\n".join(cells)
    word = max(map(_width, {*heading.split(), *text.split()}))
    line = max(map(_width, text.split("\n")))
    least = min(word, _LONGEST_UNBROKEN)
    return least + _PADDING, max(0, min(max(line, len(heading)), _LONGEST_LINE) - least)


def _width(text: str) -> float:
    return len(text) * (1.4 if text.isupper() else 1.1)
