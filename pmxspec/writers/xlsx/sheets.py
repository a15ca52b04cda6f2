"""Writes the sheets of the workbook: Pinnacle 21's columns, then those of ours that are in use."""

import io
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

import xlsxwriter

from pmxspec.writers.errors import RenderError

Row = Mapping[str, str | int | None]

MAX_CELL = 32_767

_ITEM = "Data Type, Length, Significant Digits, Format, Mandatory, Assigned Value, Codelist"
_PINNACLE = {
    "Define": "Attribute, Value",
    "Datasets": "Dataset, Label, Class, SubClass, Structure, Key Variables, Standard, Has No Data, "
    "Repeating, Reference Data, Comment, Developer Notes",
    "Variables": f"Order, Dataset, Variable, Label, {_ITEM}, Common, Origin, Source, Pages, "
    "Method, Predecessor, Role, Has No Data, Comment, Developer Notes",
    "ValueLevel": f"Order, Dataset, Variable, Where Clause, Label, {_ITEM}, Origin, Source, "
    "Pages, Method, Predecessor, Comment, Developer Notes",
    "Codelists": "ID, Name, NCI Codelist Code, Data Type, Terminology, Comment, Order, Term, "
    "NCI Term Code, Decoded Value",
    "Dictionaries": "ID, Name, Data Type, Dictionary, Version",
    "Methods": "ID, Name, Type, Description, Expression Context, Expression Code, Document, Pages",
    "Comments": "ID, Description, Document, Pages",
    "Documents": "ID, Title, Href",
    "Analysis Displays": "ID, Title, Document, Pages",
    "Analysis Results": "Display, ID, Description, Variables, Reason, Purpose, Selection Criteria, "
    "Join Comment, Documentation, Documentation Refs, Programming Context, Programming Code, "
    "Programming Document, Pages",
}
_FROZEN = {"Variables": 3, "ValueLevel": 3}
_WIDEST = 60


class Sheets:
    """Collects the headings and rows of each sheet, and writes them as an .xlsx file."""

    def __init__(self) -> None:
        self.headings = {name: columns.split(", ") for name, columns in _PINNACLE.items()}
        self.rows: dict[str, list[Row]] = {name: [] for name in _PINNACLE}

    def add(self, sheet: str, row: Row, *, always: tuple[str, ...] = ()) -> None:
        """A heading that the sheet lacks is added once a row fills it, or `always` names it."""
        headings = self.headings.setdefault(sheet, [])
        used = (name for name, value in row.items() if value not in ("", None) or name in always)
        headings += [name for name in used if name not in headings]
        self.rows.setdefault(sheet, []).append(row)

    def written(self, created: datetime) -> bytes:
        file = io.BytesIO()
        with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
            book.set_properties({"created": created.replace(tzinfo=None), "author": "pmxspec"})
            for name in self.rows:
                self._write(book, name)
        return file.getvalue()

    def _write(self, book: Any, name: str) -> None:
        sheet, headings, rows = book.add_worksheet(name), self.headings[name], self.rows[name]
        # As text, so that Excel turns no code into a date or a number when it is edited.
        text = book.add_format({"num_format": "@", "valign": "top", "text_wrap": True})
        number = book.add_format({"valign": "top", "align": "left"})
        theirs, ours = (
            book.add_format({"bold": True, "bottom": 1, "bg_color": colour})
            for colour in ("#DCE6F1", "#E2EFDA")
        )
        for column, heading in enumerate(headings):
            standard = heading in _PINNACLE.get(name, "").split(", ")
            sheet.write_string(0, column, heading, theirs if standard else ours)
            width = len(heading) + 2
            for place, row in enumerate(rows, 1):
                if isinstance(value := row.get(heading), int):
                    sheet.write_number(place, column, value, number)
                elif value:
                    write_text(sheet, place, column, value, text)
                    width = max(width, len(value))
            sheet.set_column(column, column, min(width, _WIDEST) * 1.1 + 2, text)
        sheet.freeze_panes(1, _FROZEN.get(name, 1))
        sheet.autofilter(0, 0, len(rows), len(headings) - 1)


def write_text(sheet: Any, row: int, column: int, text: str, format_: Any) -> None:
    if len(text.encode("utf-16-le")) > 2 * MAX_CELL:
        raise RenderError(
            f"Sheet {sheet.name}, row {row + 1} would have {len(text):,} characters in one cell, "
            f"and Excel holds {MAX_CELL:,}. It starts “{text[:60]}”."
        )
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would take this for markup of its own.
        sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:], format_)
    else:
        sheet.write_string(row, column, text, format_)


def fit_row(sheet: Any, number: int, values: Sequence[object], widths: Sequence[int]) -> None:
    """LibreOffice does not make a row as tall as its wrapped text."""
    lines = (
        sum(1 + int(1.1 * len(line)) // width for line in str(value).split("\n"))
        for value, width in zip(values, widths, strict=False)
    )
    if (most := max(lines)) > 1:
        sheet.set_row(number, min(15 * most, 409))
