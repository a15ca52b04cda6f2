"""Reads one sheet of a workbook. Its cells are read as those of a CSV file are."""

import io
import re
import zipfile
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import replace
from pathlib import Path

import polars as pl

from pmxspec import limits
from pmxspec.data.files import cells, choosing, date_spellings, number_formats, numerals
from pmxspec.data.table import Column, Hints, Table
from pmxspec.readers import xlsx
from pmxspec.readers.errors import ReadError
from pmxspec.readers.reading import Notes
from pmxspec.readers.sheets import Sheet

_ROWS_SNIFFED = 60
_ABOUT_THE_DATA = re.compile(
    r"\b(index|(table ?of ?)?contents|toc|cover|title|read ?me|about|info(rmation)?|instructions?"
    r"|notes?|legend|change ?log|changes|(revision|version|change|document) ?history|revisions?"
    r"|(data ?)?dictionary|code ?book|code ?lists?|spec(ification)?s?|variables|metadata)\b",
    re.IGNORECASE,
)
_HIDDEN = re.compile(rb"""<(?:\w+:)?(?:row|col)\s[^<>]*\bhidden=["'](?:1|true)""")
_GROUPED = r"^-?[1-9][0-9]{0,2}\.[0-9]{2}0$"
"""Only a cell of text has that last zero."""
_CLOCK = r"^[0-9]+:[0-9]{2}:[0-9]{2}"
_PERCENTAGE = (
    "The cell shows a percentage, and was read as the fraction that it holds: 20% is 0.2. "
    "If 20 is meant, enter that in a cell that is formatted as a number."
)


def read(path: Path, hints: Hints) -> Table:
    if path.stat().st_size > limits.WORKBOOK_BYTES:
        most = limits.WORKBOOK_BYTES // limits.MB
        raise ReadError(f"The workbook is larger than the limit of {most} MB. Save it as CSV.")
    content, notes = path.read_bytes(), Notes()
    sheets = {each.name: each for each in xlsx.read(content, notes) if any(map(any, each.rows))}
    if not sheets:
        raise ReadError("The workbook is empty.")
    name, choice = choosing.choose({x: _rank(each) for x, each in sheets.items()}, "sheet", hints)
    sheet = sheets[name]
    header = cells.header(sheet.rows[:_ROWS_SNIFFED], hints)
    records = {number: sheet.rows[number] for number in _records(sheet, header, notes)}
    rows, shown = records.values(), _shown_units(content, sheet, records, notes)
    columns, values, grouped = [], [], list[tuple[str, str]]()
    for place, column in enumerate(header.columns()):
        texts = pl.Series([row[place] or None for row in rows], dtype=pl.String)
        if column.name or texts.is_not_null().any():
            numbers = None if column.name.upper() in hints.text else cells.numbers(texts)
            if numbers is None:
                texts = cells.words(_past_midnight(texts), column.name, hints)
            else:
                grouped += [
                    (x, column.name) for x in texts.filter(texts.str.contains(_GROUPED))[:1]
                ]
            values.append(texts if numbers is None else numbers)
            columns.append(_with_unit(column, texts, shown[place], hints))
    said = [*header.notes, *_about(sheet, notes), *choice]
    if _hides_cells(content):
        said.append("The workbook has hidden rows or columns. Those of this sheet were read too.")
    table = Table.of("Excel workbook", columns, values, typed=False, notes=said)
    date_spellings.convert(table, hints)
    numerals.Reader(hints).convert(table, [x for x in table.texts if x.upper() not in hints.text])
    if grouped and numerals.DECIMAL_COMMA in table.notes:
        raise numerals.in_doubt(*grouped[0])
    return table


def _rank(sheet: Sheet) -> tuple[bool, bool, int]:
    """An index or a change log may be longer than the data."""
    is_about = _ABOUT_THE_DATA.search(re.sub("[_-]", " ", sheet.name))
    return not is_about, not sheet.hidden, sum(map(any, sheet.rows))


def _records(sheet: Sheet, header: cells.Header, notes: Notes) -> Iterator[int]:
    """The rows below the header, without subheadings, footnotes and the header repeated."""
    filled = [n for n in range(header.skipped, len(sheet.rows)) if any(sheet.rows[n])]
    last = next((n for n in reversed(filled) if not _is_caption(sheet.rows[n])), len(sheet.rows))
    foot = next((n for n in filled if n > last and not any(sheet.rows[n - 1])), len(sheet.rows))
    captions = set()
    for (top, left), (_, right) in sheet.merged.items():
        if header.skipped <= top < len(sheet.rows) and any(sheet.rows[top][left : left + 1]):
            if right > left and _is_caption(sheet.rows[top]):
                captions.add(top)
            else:
                message = "The cell is merged. Its value was read in each row of its first column."
                notes.add(sheet.place(top, left), message)
    for number in filled:
        row = sheet.rows[number]
        if number >= foot or number in captions:
            place = f"{sheet.place(number)}, “{''.join(row)[:80]}”"
            notes.add(place, "The row is a subheading or a footnote, and was not read.")
        elif len(row) > 1 and header.row is not None and row == sheet.rows[header.row]:
            notes.add(sheet.place(number), "The header is repeated, and was passed over.")
        else:
            yield number


def _shown_units(
    content: bytes, sheet: Sheet, records: Collection[int], notes: Notes
) -> dict[int, set[str]]:
    """The units that each column's number formats show. A percentage gets a note instead."""
    shown = defaultdict[int, set[str]](set)
    for (row, place), sign in number_formats.signs(content, sheet.name):
        if row not in records or not any(sheet.rows[row][place : place + 1]):
            continue
        if sign == number_formats.PERCENT:
            notes.add(sheet.place(row, place), _PERCENTAGE)
        else:
            shown[place].add(sign)
    for place, signs in shown.items():
        if len(signs) > 1:
            said = f"The cells are shown in {' and '.join(sorted(signs))}, and were not converted."
            notes.add(sheet.place(None, place), f"{said} Give the column one unit.")
    return shown


def _with_unit(column: Column, texts: pl.Series, shown: set[str], hints: Hints) -> Column:
    """With the unit that its cells show, unless the header gives one. 32:15:00 is in hours."""
    if hints.is_quantity(column.name) and texts.str.contains(_CLOCK).any():
        shown = shown | {"h"}
    return replace(column, unit=column.unit or (min(shown) if len(shown) == 1 else ""))


def _is_caption(row: list[str]) -> bool:
    """One cell of words, in a table that is wider."""
    filled = list(filter(None, row))
    return (
        len(filled) == 1
        and len(row) > 2
        and bool(re.search(r"(?m)^((?>.*?[^\W\d]{2}).* |(?>.*? ).*[^\W\d]{2})", filled[0]))
    )


def _past_midnight(texts: pl.Series) -> pl.Series:
    """In the format h:mm, Excel holds 32:15 as a time on the first day of its calendar."""
    day, hour, rest = texts.str.extract_groups(
        r"^1900-01-([0-9]{2})(?:T([0-9]{2})(:.*))?$"
    ).struct.unnest()
    if not day.count() or not texts.str.contains(_CLOCK).any():
        return texts
    hours = 24 * day.cast(pl.Int32) + hour.cast(pl.Int32).fill_null(0)
    return (hours.cast(pl.String) + rest.fill_null(":00:00")).fill_null(texts)


def _about(sheet: Sheet, notes: Notes) -> Iterator[str]:
    """The notes on this sheet, and not those on the others."""
    for note in notes.all():
        if places := tuple(x for x in note.places if x.startswith(f"{sheet.place()}, ")):
            yield str(replace(note, places=places))


def _hides_cells(content: bytes) -> bool:
    if not content.startswith(b"PK"):
        return False
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = (archive.read(x) for x in archive.namelist() if x.startswith("xl/worksheets/"))
        return any(b"hidden=" in xml and _HIDDEN.search(xml) for xml in parts)
