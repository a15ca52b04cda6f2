"""Splits a sheet that holds several tables, one below the other, and finds their captions."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from pmxspec import limits
from pmxspec.readers import data_types
from pmxspec.readers.errors import ReadError
from pmxspec.readers.sheets import Sheet
from pmxspec.readers.tables import Table, dataset_name, plain
from pmxspec.readers.workbook import layout

DROPPED = re.compile(
    r"(dropped|removed|deleted|excluded|unused|retired|discarded|notused)"
    r"(variables?|vars|columns?|items?)?|(variables?|columns?)(dropped|removed|deleted|notused)"
)
"""The plain title of a list of variables that the dataset does not have."""

_NAMING = re.compile(
    r"data ?set(?: name)?(?P<colon> ?[:=])? ?\b(?P<name>[a-z]\w*)"
    r"(?:\.[a-z0-9]+)?(?: ?[-–—(:,].*)?",
    re.IGNORECASE,
)
_LIKE_A_DATASET = re.compile(r"(?!.*\n)(?:.*\()?(AD[A-Z0-9]{2,6})\b(?:[ ):].*)?")


def split(sheet: Sheet) -> list[Sheet]:
    """A sheet for each table with headings of its own. The rows keep their numbers."""
    if plain(sheet.name) in layout.CODELISTS.names:
        return [sheet]
    starts: list[int] = []
    current: list[str] = []
    for number, row in enumerate(sheet.rows):
        if (not starts or _filled(sheet.rows[number - 1]) < 3) and _is_header(row):
            start = _caption_above(sheet, number)
            is_dropped = DROPPED.fullmatch(plain(_text(sheet.rows[start])))
            is_apart = start < number or not any(sheet.rows[number - 1])
            if not starts or (is_apart and (is_dropped or _headings(row) != current)):
                starts.append(start if starts else 0)
                current = _headings(row)
    if len(starts) > limits.SHEET_TABLES:
        place = sheet.place(starts[limits.SHEET_TABLES])
        raise ReadError(
            f"{place}: a sheet may hold at most {limits.SHEET_TABLES} different tables."
        )
    if len(starts) < 2:
        return [sheet]
    return [
        replace(sheet, rows=[[]] * start + sheet.rows[start:end], start=start)
        for start, end in pairwise([*starts, len(sheet.rows)])
    ]


def title(sheet: Sheet) -> str:
    """The caption of a table that stands below another, and else the name of the sheet."""
    if not sheet.start:
        return sheet.name
    row = sheet.rows[sheet.start]
    return "" if _is_header(row) else _text(row)


def name_datasets(tables: Sequence[Table], *, named: bool) -> None:
    """Finds the captions among the tables of one sheet. `named` says that it has a dataset's name.

    `Dataset: ADSL` is a caption anywhere, and `ADSL` alone if every table has such a one.
    """
    found = [(table, *each) for table in tables for each in _captions(table)]
    stated = [each for each in found if each[3]]
    if not stated and all(name for _, _, name, _ in found) and len(found) > 1:
        stated = found
    if len({name.upper() for _, _, name, _ in stated}) > named:
        for table, row, name, _ in stated:
            table.captions[row] = name


def _captions(table: Table) -> Iterator[tuple[int, str, bool]]:
    """Each row that may name a dataset, the name, and whether the row says that it is one."""
    sheet = table.sheet
    above = {_caption_above(sheet, n) for n, row in enumerate(sheet.rows) if table.is_header(row)}
    for number, row in enumerate(sheet.rows):
        cells = [dataset_name(cell[:200]) for cell in row if cell] if _filled(row) < 3 else []
        text = dataset_name(_text(row)[:200]) if cells and not table.is_header(row) else ""
        said = text and (_NAMING.fullmatch(text) or _NAMING.fullmatch(cells[0]))
        if said and (said["colon"] or (number in above and said["name"].isupper())):
            yield number, said["name"], True
        elif number in above:
            alike = _LIKE_A_DATASET.fullmatch(text)
            yield number, alike[1] if alike else "", False


def _is_header(row: list[str]) -> bool:
    headings = list(filter(None, _headings(row)))
    own = {layout.VARIABLES.fields.get(each) for each in headings} - {None}
    of_codes = {layout.CODELISTS.fields.get(each) for each in headings}
    if any(map(data_types.is_known, set(headings) - {"date", "text", "number"})):
        return False
    is_of_variables = "name" in own and len(own) > 1 + row[0].isupper()
    return is_of_variables or of_codes >= {"text", "decode"} or of_codes >= {"key", "text"}


def _caption_above(sheet: Sheet, header: int) -> int:
    """The row of a table's caption, which a blank row may follow, or else that of its header."""
    for number in range(header - 1, max(header - 3, -1), -1):
        if any(row := sheet.rows[number]):
            is_caption = _filled(row) == 1 or (_filled(row) == 2 and _NAMING.fullmatch(_text(row)))
            return number if is_caption else header
    return header


def _headings(row: list[str]) -> list[str]:
    return [plain(cell[:100]) for cell in row]


def _filled(row: list[str]) -> int:
    return sum(map(bool, row))


def _text(row: list[str]) -> str:
    return " ".join(" ".join(row).split())
