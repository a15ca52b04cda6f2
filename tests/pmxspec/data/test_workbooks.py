"""Workbooks of data that were formatted for people, and the commands that choose a sheet."""

import json
from datetime import time

import pytest
import xlsxwriter

from config.cli import main
from pmxspec.building.sources import Sources
from pmxspec.data import files
from pmxspec.data.table import Hints
from pmxspec.readers.errors import ReadError

NAMES, ROWS = ["ID", "TIME", "DV"], [(1, 0, 2.5), (1, 2, 3), (2, 0, 4)]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "data.xlsx"


def add(book, name, rows):
    sheet = book.add_worksheet(name)
    for number, row in enumerate(rows):
        sheet.write_row(number, 0, row)
    return sheet


def test_titles_units_subheadings_and_footnotes_are_no_records(path):
    with xlsxwriter.Workbook(path) as book:
        rows = [[], [], NAMES, ["", "(h)", "ng/mL"], [], *ROWS[:2], [], NAMES, ROWS[2], []]
        sheet = add(book, "PK", [*rows, ["BLQ: below the limit"], ["Printed on Monday"]])
        for number, text in [(0, "Study 12"), (4, "Cohort A"), (7, "Cohort B")]:
            sheet.merge_range(number, 0, number, 2, text)
    table = files.read(path)
    assert (table.frame.columns, table.frame.rows()) == (NAMES, ROWS)
    assert [column.unit for column in table.columns.values()] == ["", "h", "ng/mL"]
    said = " ".join(table.notes)
    assert all(x in said for x in ("“Study 12”", "row 8, “Cohort B”", "row 9: The header is rep"))


def test_merged_cells_stand_for_their_rows_and_headings_are_divided(path):
    with xlsxwriter.Workbook(path) as book:
        sheet = add(book, "PK", [[], ["", "", "Parent", "M1"], ["", 0, 1, 2], ["", 1, 3, 4]])
        for cells, value in {"A1:A2": "ID", "B1:B2": "Hour", "C1:D1": "Result", "A3:A4": 7}.items():
            sheet.merge_range(cells, value)
    table = files.read(path)
    assert table.frame.columns == ["ID", "HOUR", "PARENT", "M1"]
    assert table.frame.rows() == [(7, 0, 1, 2), (7, 1, 3, 4)]
    assert "row 3, column A: The cell is merged" in table.notes[1]


def test_struck_hidden_and_failed_cells_are_told_for_the_sheet_that_is_read(path):
    with xlsxwriter.Workbook(path) as book:
        struck, sheet = book.add_format({"font_strikeout": True}), add(book, "PK", [NAMES, *ROWS])
        sheet.write_row(4, 0, [2, 1, 999], struck)
        sheet.write(1, 2, 2.5, struck)
        sheet.write_formula(2, 2, "=1/0", None, "#DIV/0!")
        sheet.set_row(3, options={"hidden": True})
        book.add_worksheet("Old").write_row(0, 0, ["kept", "=NA()"], struck)
    table = files.read(path)
    assert table.frame.rows() == [(1, 0, None), (1, 2, None), (2, 0, 4)]
    said = " ".join(table.notes)
    assert all(x in said for x in ("cell C3", "“2.5”", "row is struck", "hidden rows"))
    assert "Sheet Old" not in said


def test_times_are_read_as_a_csv_file_has_them(path):
    with xlsxwriter.Workbook(path) as book:
        sheet = add(book, "PK", [["ELAPSED", "CLOCK", "WRAPPED"]])
        elapsed, clock = (book.add_format({"num_format": x}) for x in ("[h]:mm:ss", "h:mm"))
        for row, hours in enumerate([0.5, 24, 32.25], 1):
            sheet.write(row, 0, hours / 24, elapsed)
            sheet.write_datetime(row, 1, time(8, 10 * row), clock)
            sheet.write(row, 2, hours / 24, clock)
    assert files.read(path).frame.rows() == [
        ("00:30:00", "08:10:00", "00:30:00"),
        ("24:00:00", "08:20:00", "24:00:00"),
        ("32:15:00", "08:30:00", "32:15:00"),
    ]


def test_percentages_get_a_note_and_shown_units_are_kept(path):
    formats = ["0%", "0.0%", '0"%"', '0.0" min"', "[h]:mm", "[h]:mm"]
    with xlsxwriter.Workbook(path) as book:
        add(book, "Other", [["A"]]).write(1, 0, 1, book.add_format({"num_format": 9}))
        sheet = add(book, "PK", [["HCT", "FU", "PCT", "DUR", "TIME", "ATM", "WT"]])
        for place, code in enumerate([*formats, '0 "kg"']):
            sheet.write(1, place, 0.2, book.add_format({"num_format": code}))
        sheet.write(2, 0, "n.d.", book.add_format({"num_format": "0%"}))
        sheet.write(2, 6, 150, book.add_format({"num_format": '0 "lb"'}))
    table = files.read(path, Hints(sheet="PK", numeric={"TIME", "ATM"}, times={"ATM"}))
    assert table.frame.row(0)[1:4] == (0.2, 0.2, 0.2)
    assert [column.unit for column in table.columns.values()] == ["", "", "", "min", "h", "", ""]
    assert table.notes[0].startswith(
        "Sheet PK, row 2, column A; Sheet PK, row 2, column B: The cell shows a percentage"
    )
    assert table.notes[1].startswith("Sheet PK, column G: The cells are shown in kg and lb")


def test_numbers_and_dates_that_were_typed_as_text_are_read(path):
    with xlsxwriter.Workbook(path) as book:
        add(book, "PK", [["DV", "WT", "ADT"], ["\u22122", "70,25", "2 Jan 2014"], [1.5, 80, ""]])
    table = files.read(path, Hints(dates={"ADT"}))
    assert table.frame.rows() == [(-2, 70.25, "2014-01-02"), (1.5, 80, None)]


def test_a_typed_point_among_typed_decimal_commas_is_in_doubt(path):
    with xlsxwriter.Workbook(path) as book:
        add(book, "A", [["AMT", "TIME", "WT"], ["1.500", "0,5", "70,5"]])
        add(book, "B", [["AMT", "TIME", "WT"], [1.234, "0,5", "70,5"]])
    with pytest.raises(ReadError, match=r"“1\.500” in AMT may mean thousands"):
        files.read(path, Hints(sheet="A"))
    assert files.read(path, Hints(sheet="B")).frame.rows() == [(1.234, 0.5, 70.5)]


@pytest.fixture
def several(path):
    with xlsxwriter.Workbook(path) as book:
        add(book, "Change_log", [["Version", "Change"]] + [["1", "Edited"]] * 9)
        add(book, "PK", [NAMES, ["", "h", "ng/mL"], *ROWS])
        add(book, "QC", [NAMES, *ROWS[:2], (2, 0, 5)])
        add(book, "Old", [NAMES, *ROWS * 3]).hide()
    return path


def test_the_sheet_is_the_chosen_one_or_else_the_longest_that_may_be_data(several):
    assert files.read(several).notes[-1] == (
        "Of 4 sheets, PK was read. Choose with --sheet to read another: Change_log, QC, Old."
    )
    assert "PK was read. None is named ADPC." in files.read(several, Hints(sheet="ADPC")).notes[-1]
    assert files.read(several, Hints.of(None, sheet="old")).frame.height == 9
    with pytest.raises(ReadError, match=r"no sheet ADPC\. The file has Change_log, PK, QC, Old\."):
        files.read(several, Hints.of(None, sheet="ADPC"))
    assert Sources([("qc.xlsx", several)]).read("QC", {"DV": "number"})["DV"][2] == 5


def test_compare_takes_a_sheet_for_both_or_for_each(several, capsys):
    command = ["compare", str(several), str(several), "--key", "ID,TIME", "--sheet", "QC"]
    assert main(command) == 0
    assert main([*command, "--sheet", "PK"]) == 1
    assert "“5” and “4”" in capsys.readouterr().out


def test_draft_takes_a_sheet_and_the_units_below_its_header(several, tmp_path):
    assert main(["draft", str(several), "--sheet", "PK", "-o", str(tmp_path / "a.json")]) == 0
    units = [x["unit"] for x in json.loads((tmp_path / "a.json").read_text())["variables"]]
    assert units == ["", "h", "ng/mL"]
    assert main(["draft", str(several), "--sheet", "LB"]) == 2
