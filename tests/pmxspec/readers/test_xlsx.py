"""Cells of a workbook as text, whichever program wrote them."""

import io
import struct
from datetime import timedelta

import openpyxl
import pytest
import xlsxwriter
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Font

from pmxspec.document import unread
from pmxspec.readers import xlsx
from pmxspec.readers.errors import ReadError
from pmxspec.readers.reading import Notes
from tests.pmxspec.readers.reading import by_name, read, saved, workbook


def by_openpyxl():
    book = openpyxl.Workbook()
    sheet, struck, live = book.active, InlineFont(strike=True), InlineFont(strike=False)
    sheet.title = "PK"
    sheet.append(["AMT", CellRichText(TextBlock(struck, "ug"), "mg"), 20])
    sheet.append(["OLD", 1.5])
    sheet.append([CellRichText("Was", TextBlock(live, " Is"))])
    for cell in ("C1", "A2", "B2", "C2", "A3"):
        sheet[cell].font = Font(strike=True)
    return saved(book)


def by_xlsxwriter(**options):
    with xlsxwriter.Workbook(file := io.BytesIO(), options) as book:
        sheet, struck = book.add_worksheet("PK"), book.add_format({"font_strikeout": True})
        sheet.write("A1", "AMT")
        sheet.write_rich_string("B1", struck, "ug", "mg")
        sheet.write("C1", 20, struck)
        sheet.write_row("A2", ["OLD", 1.5, None], struck)
        sheet.write_rich_string("A3", "Was", book.add_format({"bold": True}), " Is", struck)
    return file.getvalue()


@pytest.mark.parametrize(
    "make", [by_openpyxl, by_xlsxwriter, lambda: by_xlsxwriter(constant_memory=True)]
)
def test_struck_text_is_left_out_and_named(make):
    (sheet,) = xlsx.read(make(), notes := Notes())
    assert sheet.rows == [["AMT", "mg", ""], ["", "", ""], ["Is", "", ""]]
    assert sheet.struck == {(0, 1): "ug", (0, 2): "20", (1, 0): "OLD", (1, 1): "1.5", (2, 0): "Was"}
    text, row = map(str, notes.all())
    assert text.startswith("Sheet PK, row 1, column B, “ug”; Sheet PK, row 1, column C, “20”")
    assert row == "Sheet PK, row 2, “OLD”: The row is struck through, and was left out."


@pytest.mark.parametrize(("flags", "message"), [(0x08, "Save it as .xlsx"), (0x02, "damaged")])
def test_an_old_workbook_with_a_struck_font_is_refused(flags, message):
    font = struct.pack("<6H", 0x31, 26, 200, flags, 0x7FFF, 400)
    with pytest.raises(ReadError, match=message):
        xlsx.read(b"\xd0\xcf\x11\xe0" + font, Notes())


@pytest.mark.parametrize("inline", [True, False])
@pytest.mark.parametrize(
    ("before", "raised", "text"),
    [
        *(("5.5", "1", "5.5^1"), ("10", "-3", "10^-3"), ("WT", "a", "WT^a"), ("Sum", "2", "Sum^2")),
        *(("kg/m", "2", "kg/m2"), ("cm", "3", "cm3"), ("h", "-1", "h-1"), ("1", "st", "1st")),
    ],
)
def test_a_superscript_joins_no_number_or_name(inline, before, raised, text):
    with xlsxwriter.Workbook(file := io.BytesIO(), {"constant_memory": inline}) as book:
        book.add_worksheet().write_rich_string(
            0, 0, before, book.add_format({"font_script": 1}), raised
        )
    assert xlsx.read(file.getvalue(), Notes())[0].rows == [[text]]


@pytest.mark.parametrize(
    ("unit", "shown", "value", "maximum", "left"),
    [
        ("%", "0%", 0.07, "7", []),
        ("%", "0.0 %", 0.605, "60.5", []),
        ("%", '0"%"', 60, "60", []),
        ("", "0%", 0.6, "", ["60%"]),
    ],
)
def test_a_percentage_in_a_specification_is_what_it_shows(unit, shown, value, maximum, left):
    content = workbook(PK=["Variable|Type|Unit|Max", ["HCT", "Num", unit, value]])
    book = openpyxl.load_workbook(io.BytesIO(content))
    book.active["D2"].number_format = shown
    found = by_name(read(saved(book)))["HCT"]
    assert (found.maximum, [each.text for each in unread.of(found)]) == (maximum, left)


def test_a_rule_that_strikes_text_through_is_noted():
    with xlsxwriter.Workbook(file := io.BytesIO()) as book:
        sheet, struck = book.add_worksheet("PK"), book.add_format({"font_strikeout": True})
        sheet.write("A1", "OLD")
        sheet.conditional_format("A1", {"type": "no_blanks", "format": struck})
    (sheet,) = xlsx.read(file.getvalue(), notes := Notes())
    assert sheet.rows == [["OLD"]]
    assert "only conditional formatting strikes" in str(notes.all()[0])


def test_an_elapsed_time_is_as_excel_shows_it():
    durations = [timedelta(hours=32.25), timedelta(minutes=-30), timedelta(hours=100, seconds=1.5)]
    (sheet,) = xlsx.read(workbook(PK=[durations]), Notes())
    assert sheet.rows == [["32:15:00", "-00:30:00", "100:00:01.5"]]


def test_hidden_merged_and_wanted_sheets():
    book = openpyxl.load_workbook(io.BytesIO(workbook(A=["PK|ID", "|WT"], B=["=1/0"])))
    book["A"].merge_cells("A1:A2")
    book["B"].sheet_state = "hidden"
    assert [sheet.hidden for sheet in xlsx.read(saved(book), Notes())] == [False, True]

    (sheet,) = xlsx.read(saved(book), notes := Notes(), lambda name: name == "A")
    assert (sheet.rows, sheet.merged) == ([["PK", "ID"], ["PK", "WT"]], {(0, 0): (1, 0)})
    assert notes.all() == ()
