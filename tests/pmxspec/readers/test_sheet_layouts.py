"""Sheets that hold more than one table of variables: sources, sections, footers, other tables."""

import pytest

from pmxspec.readers import formats
from pmxspec.readers.errors import ReadError
from pmxspec.readers.reading import Source
from tests.pmxspec.readers.reading import only, read, said, workbook
from tests.pmxspec.readers.test_house_style import ADPK, SEX, names

HEADER, ID, WT = ADPK
ADSL = [HEADER, "AGE|Age|Num"]
ONE = {"ADPK": ["ID", "WT"]}


@pytest.mark.parametrize(
    "rows",
    [
        ["Variable|Type|Domain|Source variable", "ID|Num|DM|USUBJID", "WT|Num|VS|VSSTRESN"],
        ["Variable|Type|Source variable|Dataset", "ID|Num|USUBJID|ADSL", "WT|Num||"],
        ["Domain|Variable|Type", "DM|ID|Num", "VS|WT|Num"],
        ["Source||Target", "Dataset|Variable|Variable|Type", "DM|USUBJID|ID|Num", "VS|X|WT|Num"],
        ["ADaM||SDTM", "Variable|Type|Domain|Variable", "ID|Num|DM|USUBJID", "WT|Num|VS|X"],
        [HEADER, "Identifiers", ID, "COVARIATES", WT],
        [HEADER, "", "Keys:", ID, "", "Notes", WT],
        [*ADPK, "", "Notes", "BLQ|below the limit", "", "Author|J Smith"],
        [*ADPK, "", "Author|J Smith", "Date|2024"],
        [*ADPK, "", "Dropped variables", HEADER, "HT|Height|Num"],
        [*ADPK, "", "Change log", "Date|Variable|Description", "2024|HT|Removed"],
        ["Dataset specification", HEADER, ID, "", "Covariates (ADSL)", HEADER, WT],
        [HEADER, ID, "", "Type|Variable|Unit", "Num|WT|kg"],
    ],
)
def test_only_the_variables_are_variables(rows):
    assert names(read(workbook(ADPK=rows))) == ONE


def test_a_variable_that_is_not_filled_in_stays():
    rows = [HEADER, ID, "HT", WT, "", "BMI|Body mass index", "", "NOTE|A remark"]
    assert names(read(workbook(ADPK=rows))) == {"ADPK": ["ID", "HT", "WT", "BMI", "NOTE"]}


def test_a_dataset_s_sheet_may_lack_the_types_that_another_has():
    assert list(names(read(workbook(ADPK=ADPK, ADSL=["Variable|Label", "AGE|Age"])))) == [
        "ADPK",
        "ADSL",
    ]


def test_a_domain_before_the_variable_is_its_own():
    rows = ["Domain|Variable|Source variable|Type", "DM|AGE|AGEY|Num", "VS|VSORRES|RES|Char"]
    assert names(read(workbook(SDTM=rows))) == {"DM": ["AGE"], "VS": ["VSORRES"]}


@pytest.mark.parametrize("sheet", ["Spec", "Study 12"])
@pytest.mark.parametrize(
    "rows",
    [
        ["Dataset: ADSL", *ADSL, "", "Dataset: ADPK", *ADPK],
        ["Dataset name:|ADSL", "", *ADSL, "Dataset name:|ADPK", "", *ADPK],
        ["Dataset: ADSL|Draft", *ADSL, "Dataset: ADPK|Final", "VARIABLE| label |TYPE", ID, WT],
        ["ADSL", *ADSL, "", "Concentrations (ADPK)", *ADPK],
        [HEADER, "Dataset: ADSL", ADSL[1], "Dataset: ADPK - PK data", ID, WT],
        ["Dataset ADSL", *ADSL, "", "Dataset ADPK", "Type|Variable|Unit", "Num|ID", "Num|WT|kg"],
    ],
)
def test_stacked_datasets(sheet, rows):
    assert names(read(workbook(**{sheet: rows}))) == {"ADSL": ["AGE"], **ONE}


@pytest.mark.parametrize(
    "below", [["Variable|Code|Decode"], ["Codelists", "Variable|Value|Label"]], ids=len
)
def test_a_table_of_codes_below_the_variables(below):
    rows = [*ADPK, "SEX|Sex|Num", "", *below, "SEX|1|Male", "SEX|2|Female"]
    content = workbook(Spec=rows)
    for reading in (
        read(content),
        read("\n".join(rows)),
        formats.read(Source("", content, sheets=["Spec"])),
    ):
        assert names(reading) == {"": ["ID", "WT", "SEX"]}
        assert only(reading).codes()["sex"] == SEX


def test_a_sheet_called_spec_is_no_log():
    assert names(read(workbook(Spec=ADSL, ADPK=ADPK))) == {"": ["AGE"], **ONE}


def test_too_many_tables():
    with pytest.raises(ReadError, match="at most 100 different tables"):
        read("Variable,Label\nA,a\n\nLabel,Variable\nb,B\n\n" * 51)


@pytest.mark.parametrize(
    ("first", "second"),
    [("ADPK", "ADPK."), ("ADPK", "ＡＤＰＫ"), ("ADPK", "AD\u200bPK"), ("ADPÉ", "ADPE\u0301")],
)
def test_a_slip_in_a_dataset_s_name_makes_no_second_one(first, second):
    reading = read(f"Dataset,Variable,Type\n{second},ID,Num\n{first},WT,Num\n")
    assert names(reading) == {first: ["ID", "WT"]}
    assert f"name was read as “{first}”" in said(reading)
