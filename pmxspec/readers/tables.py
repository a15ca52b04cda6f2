"""Reads a sheet as a table: records under headings, each cell with its place."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import zip_longest

from pmxspec.document import spreadsheet
from pmxspec.readers.errors import ReadError
from pmxspec.readers.reading import Notes
from pmxspec.readers.sheets import Sheet
from pmxspec.readers.text import normalised

_HEADER_WITHIN = 50


@lru_cache(maxsize=4096)
def plain(heading: str) -> str:
    """What is left of a heading without case, spaces and punctuation: `keyvariables`."""
    return re.sub(r"[\W_]+", "", heading.casefold())


@lru_cache(maxsize=4096)
def dataset_name(text: str) -> str:
    """A dataset's name without the slips that would make it another: `ADPK.` or `ＡＤＰＫ`."""
    visible = re.sub("[\u00ad\u200b-\u200f\u2060\ufeff]", "", normalised(text))
    return " ".join(visible.split()).rstrip(" .,;:*。")


def _spelt(heading: str, fields: Mapping[str, str]) -> str:
    """The heading as `fields` has it, if need be without a remark such as `(max. 8 letters)`."""
    whole = plain(heading)
    if whole in fields or not heading.rstrip("* ").endswith((")", "]")):
        return whole
    short = plain(re.split(r"[(\[]", heading)[0])
    return short if short in fields else whole


@dataclass(frozen=True, slots=True)
class Record:
    """A row of a table, with its cells by field."""

    table: "Table"
    row: int
    cells: dict[str, str]
    """By field, trimmed. Empty cells are left out."""
    others: dict[int, str]
    """Those under any other heading, by column."""

    def __getitem__(self, field: str) -> str:
        return self.cells.get(field, "")

    def place(self, field: str = "") -> str:
        return self.table.sheet.place(self.row, self.table.columns.get(field))

    def at(self, field: str) -> Callable[[], str]:
        """The place of a cell, worked out only if it is needed."""
        return lambda: self.place(field)

    def is_struck(self, field: str) -> bool:
        """Whether all that the cell held is struck through."""
        cell = self.row, self.table.columns.get(field, -1)
        return field not in self.cells and cell in self.table.sheet.struck

    def errors(self) -> list[str]:
        """The fields whose cells hold an error, and so were read as empty."""
        errors, columns = self.table.sheet.errors, self.table.columns.items()
        return (
            [field for field, column in columns if (self.row, column) in errors] if errors else []
        )

    def unmarked(self) -> "Record":
        """Without the apostrophes that keep a spreadsheet from running text as a formula."""
        return replace(self, cells={k: spreadsheet.text(cell) for k, cell in self.cells.items()})


class Table:
    """The table on a sheet: its header, the field that each column holds, and its records.

    `fields` gives the field for each heading that is understood, as `plain` spells it.
    Of two headings for one field, the earlier in `fields` is taken.
    """

    def __init__(self, sheet: Sheet, header: int, fields: Mapping[str, str]) -> None:
        self.sheet, self.header = sheet, header
        self.headings = [" ".join(cell.split()) for cell in sheet.rows[header]]
        self.body = header + 1
        """The first row below the headings, which may take two rows."""
        self.columns: dict[str, int] = {}
        self.captions: dict[int, str] = {}
        """The rows that name the dataset of the rows below them, each with that name."""
        spelt = [_spelt(heading, fields) for heading in self.headings]
        if below := self._second_row(fields):
            self.body += 1
            self._join(below, fields)
            self._assign([_spelt(heading, fields) for heading in self.headings], fields)
            chosen = {column for column, key in enumerate(spelt) if fields.get(key) == ""}
            spelt = ["" if n in chosen else _spelt(cell, fields) for n, cell in enumerate(below)]
        self._assign(spelt, fields)

    def _assign(self, spelt: list[str], fields: Mapping[str, str]) -> None:
        for heading, field in fields.items():
            if field and heading in spelt and spelt.index(heading) not in self.columns.values():
                self.columns.setdefault(field, spelt.index(heading))

    def _second_row(self, fields: Mapping[str, str]) -> list[str]:
        """The row below the header, if it says the headings in other words or divides them."""
        rows = self.sheet.rows[self.header + 1 : self.header + 2]
        below = [" ".join(cell.split()) for row in rows for cell in row[: len(self.headings)]]
        fitting = 0
        for column, cell in enumerate(below):
            upper, lower = _spelt(self.headings[column], fields), _spelt(cell, fields)
            if lower in fields and (upper not in fields or self._is_divided(column, below)):
                fitting += 1
            elif cell:
                fitting += fields.get(upper, upper) == fields.get(lower, lower)
        return below if fitting >= 2 and 3 * fitting > 2 * sum(map(bool, below)) else []

    def _is_divided(self, column: int, below: list[str]) -> bool:
        """Whether the column shares its heading with a neighbour, as Min and Max share Range."""
        beside = (each for each in (column, column + 1) if each < len(below))
        return any(below[each] and not self.headings[each] for each in beside)

    def _join(self, below: list[str], fields: Mapping[str, str]) -> None:
        group, headings = "", list(self.headings)
        for column, cell in enumerate(below):
            group = self.headings[column] or group
            if cell and self._is_divided(column, below):
                both = f"{group} {cell}".strip()
                known = (each for each in (both, cell) if _spelt(each, fields) in fields)
                headings[column] = next(known, both)
        self.headings = headings

    @classmethod
    def find(
        cls, sheet: Sheet, fields: Mapping[str, str], needed: Collection[str]
    ) -> "Table | None":
        """Under the first row near the top that has a heading for each of the `needed` fields."""
        filled = (number for number, row in enumerate(sheet.rows) if any(row))
        for _, number in zip(range(_HEADER_WITHIN), filled, strict=False):
            found = {fields.get(_spelt(cell[:100], fields)) for cell in sheet.rows[number] if cell}
            if found.issuperset(needed):
                return cls(sheet, number, fields)
        return None

    def is_header(self, row: list[str]) -> bool:
        """Whether a row is the header or repeats it, if need be in another case or spacing."""
        header = self.sheet.rows[self.header]
        if len(header) < 3:  # Under `Name, Label`, the row `NAME, label` may be a variable.
            return row == header
        pairs = zip_longest(row, header, fillvalue="")
        return all(cell.strip().casefold() == own.strip().casefold() for cell, own in pairs)

    def heading(self, column: int) -> str:
        return self.headings[column] if column < len(self.headings) else ""

    def cells(self, field: str) -> list[str]:
        """The filled cells of a field's column."""
        column = self.columns.get(field)
        rows = self.sheet.rows[self.body :] if column is not None else []
        return [cell for row in rows for each in row[column:][:1] if (cell := each.strip())]

    def struck_between(self, field: str, first: int, last: int) -> str:
        """The last struck text in a field's column, from below row `first` down to `last`."""
        column, struck = self.columns.get(field, -1), self.sheet.struck
        rows = range(last, first, -1) if struck else ()
        return next((struck[row, column] for row in rows if (row, column) in struck), "")

    def records(self, notes: Notes) -> Iterator[Record]:
        """The rows below the header, but for blank ones and repeats of the header."""
        fields = {column: field for field, column in self.columns.items()}
        for number, row in enumerate(self.sheet.rows[self.body :], self.body):
            cells, others = {}, {}
            for column, cell in enumerate(row):
                if cell and (cell := cell.strip()):
                    if column in fields:
                        cells[fields[column]] = cell
                    else:
                        others[column] = cell
            if number in self.captions:
                continue
            if self.is_header(row):
                notes.add(self.sheet.place(number), "A repeat of the header was passed over.")
            elif cells or others:
                self._check_width(number, others)
                self._tidy_dataset(number, cells, notes)
                yield Record(self, number, cells, others)

    def note_title(self, notes: Notes) -> None:
        """Say that whatever stands above the header was not read, and where it has two rows."""
        if self.body > self.header + 1:
            notes.add(self.sheet.place(self.header + 1), "The row was read as more headings.")
        for number, row in enumerate(self.sheet.rows[: self.header]):
            if number not in self.captions and (title := " ".join(" ".join(row).split())):
                notes.add(
                    self.sheet.place(number), f"“{title[:200]}” above the header was not read."
                )

    def _tidy_dataset(self, number: int, cells: dict[str, str], notes: Notes) -> None:
        for field in ("dataset", "dataset_name"):
            if field in cells and (name := dataset_name(cells[field])) != cells[field]:
                place = f"{self.sheet.place(number, self.columns[field])}, “{cells[field][:80]}”"
                notes.add(place, f"The dataset’s name was read as “{name[:80]}”.")
                cells[field] = name

    def _check_width(self, number: int, others: Mapping[int, str]) -> None:
        """In a CSV file, a row of another width has its cells under the wrong headings."""
        sheet, width = self.sheet, len(self.headings)
        if not sheet.lines:
            return
        if others and max(others) >= width:
            raise ReadError(
                f"{sheet.place(number)} has {max(others) + 1} cells, and the header {width}. "
                f"A cell that holds “{sheet.separator}” must be in quotes."
            )
        last = not any(map(any, sheet.rows[number + 1 : number + 50]))
        whole = (len(row) >= width for row in sheet.rows[self.header : number] if any(row))
        if last and len(sheet.rows[number]) < width and all(whole):
            raise ReadError(
                f"{sheet.place(number)} has {len(sheet.rows[number])} of the {width} cells. "
                "The file may have been cut off."
            )
