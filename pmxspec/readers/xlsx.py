"""Opens an Excel workbook as sheets of text, once it is known to be of a safe size."""

import io
import re
import zipfile
import zlib
from collections.abc import Callable
from copy import copy
from datetime import date, datetime, time, timedelta
from pathlib import PurePosixPath
from typing import NamedTuple

from lxml import etree
from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, SheetVisibleEnum

from pmxspec import limits
from pmxspec.document.constraints import NUMBER
from pmxspec.readers import formatting, xls_size, xlsx_size
from pmxspec.readers.errors import ReadError
from pmxspec.readers.reading import Notes
from pmxspec.readers.sheets import Cell, Sheet, column_number

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_DAMAGED = "The workbook is damaged, or was cut off"
_OLD_SUPERSCRIPTS = (
    "The workbook has superscripts, which an .xls file joins to the number before them. "
    "Save it as .xlsx."
)
_NO_VALUE = re.compile(
    rb'<c r="([A-Z]{1,3})(\d{1,7})"(?:[^<>]* t="e"[^<>]*>'
    rb"|[^<>]*><f[^<>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>)"
)


class _Marks(NamedTuple):
    """What the parser does not report of a sheet's cells."""

    formatted: dict[Cell, formatting.Formatted]
    errors: set[Cell]


def looks_like_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLD_EXCEL))


def read(
    content: bytes,
    notes: Notes,
    wanted: Callable[[str], bool] = lambda _: True,
    *,
    percentages: bool = False,
    most_text: int = limits.WORKBOOK_BYTES,
) -> list[Sheet]:
    """The sheets, hidden ones too, without struck-through text. `wanted` picks them by name.

    With `percentages`, a cell that shows 20% is read as that, and not as the 0.2 that it holds.
    `most_text` is the limit on the characters in all cells.
    """
    marks: dict[str, _Marks] = {}
    if content.startswith(_ZIP):
        marks = _inspect(content, notes, wanted, most_text, percentages=percentages)
    elif "EncryptedPackage".encode("utf-16-le") in content:
        raise ReadError("The workbook has a password. Save a copy without one.")
    elif formatting.strikes_in_old_workbook(content):
        raise ReadError(
            "The workbook has a font that strikes text through, and in an .xls file such text "
            "cannot be told from the rest. Save it as .xlsx."
        )
    else:
        try:
            xls_size.check(content, most_text)
        except ValueError:
            raise ReadError(f"{_DAMAGED}.") from None
    hides_superscripts = content.startswith(_OLD_EXCEL) and formatting.raises_in_old_workbook(
        content
    )
    try:
        with CalamineWorkbook.from_filelike(io.BytesIO(content)) as book:
            if len(book.sheet_names) > limits.WORKBOOK_SHEETS:
                raise ReadError(
                    f"The workbook has more than the limit of {limits.WORKBOOK_SHEETS} sheets."
                )
            sheets, size = [], xlsx_size.Size(most_text)
            for each in (each for each in book.sheets_metadata if wanted(each.name)):
                sheet = book.get_sheet_by_name(each.name)
                last_row, last_column = sheet.end or (0, 0)
                size.add_cells(each.name, last_row + 1, last_column + 1)
                hidden = each.visible != SheetVisibleEnum.Visible
                own = marks.get(each.name, _Marks({}, set()))
                sheets.append(_sheet(sheet, own, size, hidden=hidden))
                _note_struck(sheets[-1], notes)
                if hides_superscripts:
                    notes.add(f"{sheets[-1].place()}, any cell", _OLD_SUPERSCRIPTS)
            return sheets
    except ReadError:
        raise
    except CalamineError as error:
        raise ReadError(f"{_DAMAGED}: {error}.") from None
    except BaseException as error:
        # A fault in the parser's Rust arrives as an exception that cannot be imported.
        if type(error).__name__ != "PanicException":
            raise
        raise ReadError(f"{_DAMAGED}.") from None


def _sheet(sheet: CalamineSheet, marks: _Marks, size: xlsx_size.Size, *, hidden: bool) -> Sheet:
    values = sheet.to_python(skip_empty_area=False) if sheet.end else []
    rows = [[cell if type(cell) is str else _text(cell) for cell in row] for row in values]
    removed, merged = _apply(rows, marks.formatted), dict(sheet.merged_cell_ranges or ())
    _fill_merged(sheet.name, rows, merged, size)
    return Sheet(
        sheet.name, rows, hidden=hidden, struck=removed, merged=merged, errors=marks.errors
    )


def _fill_merged(
    name: str, rows: list[list[str]], merged: dict[Cell, Cell], size: xlsx_size.Size
) -> None:
    """Gives the text of a cell that is merged downwards, as a dataset's name is, to each row."""
    spans = {
        (top, left): range(top + 1, min(bottom + 1, len(rows)))
        for (top, left), (bottom, _) in merged.items()
        if top < len(rows) and left < len(rows[top])
    }
    if not spans:
        return
    if sum(map(len, spans.values())) > len(rows) * len(rows[0]):
        raise ReadError(f"The sheet {name} has merged cells that overlap. Unmerge them.")
    filled = list(map(any, rows))
    for (top, left), span in spans.items():
        size.add_text(name, len(text := rows[top][left]) * len(span))
        for number in span:
            rows[number][left] = text if filled[number] else ""


def _apply(rows: list[list[str]], formatted: dict[Cell, formatting.Formatted]) -> dict[Cell, str]:
    """Makes the cells say what they show. Returns the struck text that each has lost."""
    removed = {}
    for (row, column), cell in formatted.items():
        if 0 <= row < len(rows) and column < len(rows[row]):
            text = rows[row][column]
            if cell.percent and NUMBER.fullmatch(text):
                text = f"{_text(100 * float(text))}%"
            runs = cell.runs or [formatting.Run(text, cell.struck)]
            text = formatting.text_of(run for run in runs if not run.struck)
            if lost := " ".join(" ".join(run.text for run in runs if run.struck).split()):
                removed[row, column], text = lost, re.sub("  +", " ", text).strip()
            rows[row][column] = text
    return removed


def _note_struck(sheet: Sheet, notes: Notes) -> None:
    gone: set[int] = set()
    for (row, column), text in sheet.struck.items():
        if any(sheet.rows[row]):
            place = f"{sheet.place(row, column)}, “{text[:80]}”"
            notes.add(place, "The text is struck through, and was left out.")
        elif row not in gone:
            gone.add(row)
            place = f"{sheet.place(row)}, “{text[:80]}”"
            notes.add(place, "The row is struck through, and was left out.")


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return f"{cell:.15g}"  # As many digits as Excel shows.
    if isinstance(cell, datetime | date | time):
        return cell.isoformat()
    if isinstance(cell, timedelta):
        return _elapsed(cell)
    return str(cell).upper() if isinstance(cell, bool) else str(cell)


def _elapsed(duration: timedelta) -> str:
    """As Excel shows it, with hours that go on past 24: `32:15:00`."""
    seconds, milliseconds = divmod(round(abs(duration) / timedelta(milliseconds=1)), 1000)
    sign, fraction = "-" * (duration < timedelta()), f".{milliseconds:03}".rstrip(".0")
    return f"{sign}{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}{fraction}"


def _inspect(
    content: bytes,
    notes: Notes,
    wanted: Callable[[str], bool],
    most_text: int,
    *,
    percentages: bool,
) -> dict[str, _Marks]:
    """Checks the size, and returns the marks of each sheet."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(part.file_size for part in archive.infolist()) > limits.WORKBOOK_BYTES:
                raise ReadError(
                    "Unpacked, the workbook is larger than the limit of "
                    f"{limits.WORKBOOK_BYTES // limits.MB} MB. Remove the sheets that are not "
                    "needed, or save the table as CSV."
                )
            # The parser would fall back on the other two formats, whose size is not checked.
            kinds = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
            if kinds & set(archive.namelist()) != {"xl/workbook.xml"}:
                raise ReadError(
                    "This is a ZIP file but not an Excel workbook. Save a spreadsheet as .xlsx."
                )
            paths = (p for p in archive.namelist() if p.lower().startswith(("xl/", "xl\\")))
            parts = {path: _part(archive, path) for path in paths}
        lower = {path.lower().replace("\\", "/"): xml for path, xml in parts.items()}
        styles, strings = (lower.get(f"xl/{name}.xml", b"") for name in ("styles", "sharedstrings"))
        names, found = sheet_names(parts.__getitem__), {}
        sheets = [
            (name, xml)
            for path, xml in parts.items()
            if b"sheetData" in xml and wanted(name := names.get(PurePosixPath(path).name, path))
        ]
        xlsx_size.check(sheets, strings, most_text)
        formats = formatting.Formatting(styles, strings, percentages=percentages)
        for name, xml in sheets:
            found[name] = _Marks(dict(formats.cells(xml)), _errors(name, xml, notes))
            if formats.may_depend_on_values(xml):
                notes.add(
                    f"Sheet {name}",
                    "Text that only conditional formatting strikes through was read as live.",
                )
        return found
    except (
        *(zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError, OSError),
        *(etree.XMLSyntaxError, ValueError),
    ):
        raise ReadError(f"{_DAMAGED}.") from None


def _part(archive: zipfile.ZipFile, path: str) -> bytes:
    part = copy(archive.getinfo(path))
    if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise NotImplementedError  # The parser lacks the others, and zipfile cannot limit them.
    part.file_size += 1  # A part that is longer than it states then fails its checksum.
    with archive.open(part) as file:
        xml = file.read(part.file_size + 1)
    if path.endswith(".xml") and (b"<!ENTITY" in xml or b"<!DOCTYPE" in xml):
        raise ReadError(f"The workbook’s part {path} declares entities, which Excel never writes.")
    return xml


def _errors(name: str, xml: bytes, notes: Notes) -> set[Cell]:
    cells = _NO_VALUE.findall(xml) if b' t="e"' in xml or b"<f" in xml else []
    for letters, row in cells:
        notes.add(
            f"Sheet {name}, cell {(letters + row).decode()}",
            "The cell holds an error such as #N/A, or a formula that was never worked out, "
            "and was read as empty.",
        )
    return {(int(row) - 1, column_number(letters.decode())) for letters, row in cells}


def sheet_names(part: Callable[[str], bytes]) -> dict[str, str]:
    """What each sheet is called, by the name of its file. `part` reads a path in the workbook."""
    parser = etree.XMLParser(resolve_entities=False, no_network=True)
    try:
        book = etree.fromstring(part("xl/workbook.xml"), parser)
        relations = etree.fromstring(part("xl/_rels/workbook.xml.rels"), parser)
    except (KeyError, etree.XMLSyntaxError):
        return {}
    files = {each.get("Id"): PurePosixPath(each.get("Target", "")) for each in relations}
    sheets = [
        (files[key], sheet.get("name", ""))
        for sheet in book.iter("{*}sheet")
        for attribute, key in sheet.items()
        if str(attribute).endswith("}id") and key in files
    ]
    if len({(file.parent.name.lower(), file.name.lower()) for file, _ in sheets}) < len(sheets):
        raise ReadError(f"{_DAMAGED}: two of its sheets are stored in one place.")
    return {file.name: name for file, name in sheets}
