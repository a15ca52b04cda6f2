"""Workbooks that were formatted for people."""

import io
from collections import Counter

import openpyxl
import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Font

from pmxspec.document import unread
from pmxspec.readers import files, formats, house_style
from pmxspec.readers.errors import ColumnsNeeded, ReadError
from pmxspec.readers.reading import Source
from tests.pmxspec.readers.reading import by_name, only, read, said, saved, workbook

ADPK = ["Variable|Label|Type", "ID|Subject|Num", "WT|Weight|Num"]
SEX = {"1": "Male", "2": "Female"}


def formatted(struck=(), merged=(), hidden=(), **sheets):
    """`struck` and `merged` are ranges of the last sheet."""
    book = openpyxl.load_workbook(io.BytesIO(workbook(**sheets)), rich_text=True)
    sheet = book.worksheets[-1]
    for cell in (cell for cells in struck for row in sheet[cells] for cell in row):
        cell.font = Font(strike=True)
    for cells in merged:
        sheet.merge_cells(cells)
    for name in hidden:
        book[name].sheet_state = "hidden"
    return saved(book)


def names(reading):
    documents = reading.package.datasets
    return {d.general.dataset_name: [v.name for v in d.variables] for d in documents}


def case(shared, name):
    return files.load(shared / "cases/files" / name)


def test_struck_text_is_no_part_of_the_specification(shared):
    reading = case(shared, "strikethrough/spec.xlsx")
    found = by_name(reading)
    assert (list(found), found["SITE"].length, found["AMT"].unit) == (
        ["ID", "SITE", "AMT"],
        40,
        "mg",
    )
    assert "row 5, “OLDWT”: The row is struck through" in said(reading)


def test_a_change_log_adds_no_variable(shared):
    assert names(case(shared, "change-log-sheet/spec.xlsx")) == {"ADPK": ["ID", "WT"]}


def test_written_codes(shared):
    codes = only(case(shared, "written-codes/spec.csv")).codes()
    assert ["".join(each) for each in codes.values()] == ["01", "MF", "12", "01"]


def test_struck_codes_in_a_cell():
    text = CellRichText("1=Male, ", TextBlock(InlineFont(strike=True), "3=Other, "), "2=Female")
    content = workbook(PK=["Variable|Label|Type|Codes", ["SEX", "Sex", "Num", text]])
    assert only(read(content)).codes() == {"sex": SEX}


def test_struck_terms_leave_the_others_in_their_lists():
    terms = ["Codelist|Code|Decode", "NY|0|No", "|9|Unknown", "SEX|0|Other", "|1|Male", "|2|Female"]
    variables = ["Variable|Label|Type|Codelist", "FED|Fed|Num|NY", "SEX|Sex|Num|SEX"]
    reading = read(formatted(["B3:B3", "A4:C4"], PK=variables, Codelists=terms))
    assert only(reading).codes() == {"fed": {"0": "No"}, "sex": SEX}


def test_a_struck_row_still_names_the_dataset_of_those_below():
    rows = ["Dataset|Variable|Label", "PK|ID|Subject", "PD|OLD|Old", "|EFF|Effect", "|GONE|Gone"]
    reading = read(formatted(["A3:C3", "B5:B5"], Variables=rows))
    assert names(reading) == {"PK": ["ID"], "PD": ["EFF"]}
    assert "its name is struck through" in said(reading)


@pytest.mark.parametrize(
    ("rows", "options"),
    [
        (["SEX|Sex|Num|1|Male", "|||2|Female"], {}),
        (["SEX|Sex|Num|1|Male", "|||2|Female"], {"merged": ["A2:A3", "B2:B3", "C2:C3"]}),
        (["SEX|Sex|Num|1|Male", "SEX|Sex|Num|2|Female"], {}),
        (["SEX|Sex|Num||", "|||1|Male", "|||2|Female"], {}),
        (["SEX|Sex|Num|1=Male", "|||2=Female"], {}),
        (["SEX|Sex|Num|1, 2|Male, Female"], {}),
        (["SEX|Sex|Num|1, 2|1=Male, 2=Female"], {}),
        (["SEX|Sex|Num|1\n2|Male\nFemale"], {}),
        (["SEX|Sex|Num|0|Other", "|||1|Male", "|||2|Female"], {"struck": ["D2:D2"]}),
        (["SEX|Sex|Num|1|Male", "|||2|Female", "OLD|Old|Num|3|A", "|||4|B"], {"struck": ["A4:E4"]}),
        (["Covariates", "SEX|Sex|Num|1=Male, 2=Female"], {"merged": ["A2:E2"]}),
        (["At most 8 letters|In words|Char or Num", "SEX|Sex|Num|1=Male, 2=Female"], {}),
    ],
)
def test_codes_beside_their_variable(rows, options):
    document = only(read(formatted(PK=["Variable|Label|Type|Code|Decode", *rows], **options)))
    assert [(v.name, v.extras) for v in document.variables] == [("SEX", ())]
    assert document.codes() == {"sex": SEX}


def test_a_code_without_its_meaning_shifts_no_other():
    rows = ["Variable|Label|Type|Code|Decode", "X|Some|Num|0|", "|||1|A", "|||2|B", "|||3|B"]
    assert only(read(workbook(PK=rows))).codes() == {"x": {"0": "", "1": "A", "2": "B", "3": "B"}}


def test_codes_beside_the_name_of_their_list():
    rows = ["Variable|Label|Type|Codelist|Values", "SEX|Sex|Num|SEXN|1=Male, 2=Female"]
    assert only(read(workbook(PK=rows))).codes() == {"sex": SEX}


@pytest.mark.parametrize(
    ("headings", "merged"),
    [
        (["Variable|Label|Type|Range|", "|||Min|Max"], ["A1:A2", "B1:B2", "C1:C2", "D1:E1"]),
        (["Variable|Label|Type|Range|", "|||Low|High"], []),
        (["Variable||Type|Limits|", "Name|Label||Minimum|Maximum"], ["A1:B1", "D1:E1"]),
        (["Identity||Values||", "Variable|Label|Type|Min|Max"], ["A1:B1", "C1:E1"]),
        (["VAR|LABEL|TYPE|LO|MAX", "Variable Name|Variable Label|Data Type|Minimum|Maximum"], []),
        (["ADaM Variable|ADaM Label|ADaM Type|Min|Max"], []),
        (["Name (8 letters)|Column label*|Type [Char/Num]|Lower limit|Upper limit"], []),
    ],
)
def test_headings(headings, merged):
    (found,) = only(read(formatted((), merged, PK=[*headings, "WT|Weight|Num|3|200"]))).variables
    assert (found.name, found.label, found.type) == ("WT", "Weight", "Num")
    assert (found.minimum, found.maximum, found.extras) == ("3", "200", ())


def test_only_a_ticked_variable_is_a_key():
    rows = ["Variable|Label|Key", ["ID", "A", True], ["WT", "B", False], "HT|C|N/A", "DV|D|."]
    assert only(read(workbook(PK=rows))).general.sort_keys == ("ID",)


def test_a_variable_may_be_named_like_a_heading():
    assert list(by_name(read("Variable,Label,Type\nITEM,Description,Char\n"))) == ["ITEM"]


def test_the_source_s_columns_are_not_the_variable_s():
    reading = read("SDTM Domain,SDTM Variable,ADaM Variable,ADaM Label\nPC,PCSTRESN,AVAL,Value\n")
    assert names(reading) == {"": ["AVAL"]}


def test_the_usual_headings(shared):
    assert names(case(shared, "house-style-headings/prefixed.xlsx")) == {"DM": ["USUBJID", "AGE"]}
    assert only(case(shared, "house-style-headings/translated.xlsx")).codes() == {"sexn": SEX}


def test_a_sheet_of_codes_by_variable():
    terms = ["Variable|Value|Label", "SEX|1|Male", "|2|Female"]
    reading = read(workbook(PK=[*ADPK, "SEX|Sex|Categorical"], Codes=terms))
    assert (only(reading).codes()["sex"], by_name(reading)["SEX"].type) == (SEX, "Num")


@pytest.mark.parametrize("sheet", ["Codelists", "Listen"])
def test_the_user_names_the_columns_of_a_sheet_of_codes(sheet):
    variables = ["Variable|Label|Type|Liste", "SEX|Sex|Num|G"]
    content = workbook(PK=variables, **{sheet: ["Liste|Wert|Text", "G|1|Male", "G|2|Female"]})
    reading = read(content, liste="codelist", wert="code", text="decode")
    assert only(reading).codes() == {"sex": SEX}


def test_the_site_s_guesses_read_as_no_choice_does():
    terms = ["Codelist|Type|Rank|Code|Wort|Label", "G|integer|1|1|m|Male", "G|integer|2|2|w|Female"]
    content = workbook(PK=["Variable|Label|Type|Codelist", "SEX|Sex|Num|G"], Codelists=terms)
    guesses = {column.key: column.guess for column in house_style.survey(Source("", content))}
    assert list(guesses.items())[-2:] == [("code", "code"), ("wort", "")]
    assert read(content, **guesses).package == read(content).package
    chosen = read(content, **guesses | {"wort": "decode"})
    assert only(chosen).codes() == {"sex": {"1": "m", "2": "w"}}


@pytest.mark.parametrize(
    ("name", "rows", "reason"),
    [
        ("Change log", ["Dataset|Variable|Description", "ADPK|BMI|Removed"], "is a log"),
        ("Revision History", ["Variable|Type|Description", "BMI|Num|Removed"], "is a log"),
        (
            "Änderungen",
            ["Date|Variable|Type|Description", "2024|BMI|Deletion|Gone"],
            "looks like a log",
        ),
        ("PK change log v2", ["Variable|Type", "BMI|Num"], "is a log"),
        ("Neu", ["Date|Author|Dataset|Variable|Type", "2024|Ada|ADPK|BMI|Num"], "looks like a log"),
        ("Index", ["Name|Description", "ADPK|The data"], "is an index"),
        ("Blätter", ["Name|Description", "ADPK|The data"], "looks like an index"),
        ("People", ["Name|Description", "Ada Byron|Programmer"], "is of no kind"),
        ("Team", ["Name|Description", "Byron|Programmer"], "holds working notes"),
        ("Open questions", ["Variable|Description", "WT|Which visit?"], "holds working notes"),
        ("Dropped variables", [ADPK[0], "HT|Height|Num"], "lists variables that were dropped"),
        ("Sources", ["Name|Description|Type", "ADSL|Subjects|SAS"], "gives no types"),
        ("Flags", ["Name|Description", "F1|No dose"], "gives no types"),
        ("ADPK (old)", [*ADPK, "BMI|Index|Num"], "is an old copy"),
        ("Scratch", [*ADPK, "BMI|Index|Num"], "is hidden"),
    ],
)
@pytest.mark.parametrize("first", [True, False])
def test_other_sheets_are_listed_and_not_read(name, rows, reason, first):
    sheets = {name: rows, "ADPK": ADPK} if first else {"ADPK": ADPK, name: rows}
    reading = read(formatted(hidden=[name] * (name == "Scratch"), **sheets))
    assert names(reading) == {"ADPK": ["ID", "WT"]}
    (note,) = reading.notes
    assert str(note).startswith(f"Sheet {name}: The sheet {reason}")


def test_a_log_does_not_stand_in_for_a_sheet_with_unknown_headings():
    content = workbook(PK=["Feld|Bedeutung", "ID|Subject"], Changes=["Variable|Label", "BMI|Gone"])
    with pytest.raises(ColumnsNeeded):
        read(content)
    assert names(read(content, feld="name")) == {"PK": ["ID"]}


def test_a_dataset_may_be_named_like_a_log():
    assert list(names(read(workbook(ADPK=ADPK, **{"Medical History": ADPK})))) == [
        "ADPK",
        "Medical History",
    ]


def test_a_table_of_contents_makes_no_dataset_of_a_sheet():
    listed = ["Name|Description", "ADPK|The data", "Log|What changed"]
    reading = read(workbook(Contents=listed, ADPK=ADPK, Log=["Nothing yet"]))
    assert only(reading).general.dataset_label == "The data"


def test_hidden_codelists_serve_unless_others_are_shown():
    variables = ["Variable|Label|Type|Codelist", "SEX|Sex|Num|G"]
    old, new = (["Codelist|Code|Decode", f"G|{row}"] for row in ("0|Male", "1|Male"))
    reading = read(formatted(hidden=["Lists"], PK=variables, Lists=old))
    assert only(reading).codes() == {"sex": {"0": "Male"}}
    assert "is hidden, and was read" in said(reading)
    both = formatted(hidden=["Lists"], PK=variables, Lists=old, Codes=new)
    assert only(read(both)).codes() == {"sex": {"1": "Male"}}


def test_of_two_versions_one_must_be_chosen():
    content = workbook(Sheet1=ADPK, Sheet2=[*ADPK, "BMI|Index|Num"])
    with pytest.raises(ReadError, match=r"Sheet Sheet2 defines the same variables.*--spec-sheet"):
        read(content)
    assert names(formats.read(Source("", content, sheets=["sheet2"]))) == {"": ["ID", "WT", "BMI"]}
    with pytest.raises(ReadError, match=r"no sheet PK. It has Sheet1, Sheet2"):
        formats.read(Source("", content, sheets=["PK"]))


@pytest.mark.parametrize("make", [lambda: "Variable,Label,Type\n", lambda: workbook(PK=ADPK[:1])])
def test_a_header_alone(make):
    with pytest.raises(ReadError, match="The file has a header but no variables"):
        read(make())


@pytest.mark.filterwarnings("ignore:Workbook contains no default style")
def test_phuse_s_workbook_against_openpyxl(shared):
    path = shared / "corpus/workbooks/house_phuse_adam.xlsx"
    book, package = openpyxl.load_workbook(path), files.load(path).package

    def rows(sheet):
        header, _, *rest = book[sheet].values
        return [dict(zip(header, row, strict=True)) for row in rest]

    assert (
        package.names() == [row["DOMAIN"] for row in rows("DATASETS")] == ["ADSL", "ADAE", "ADEX"]
    )
    counts = {d.general.dataset_name: len(d.variables) for d in package.datasets}
    assert counts == Counter(row["DOMAIN"] for row in rows("VARIABLES"))
    methods = {row["COMPUTATIONMETHODOID"]: row["DESCRIPTION"] for row in rows("METHODS")}
    terms, decoded = [row for row in rows("CODES") if row["CODEDVALUE"]], 0
    for row in rows("VARIABLES"):
        document = package.find(row["DOMAIN"])
        (variable,) = (each for each in document.variables if each.name == row["VARIABLE"])
        own = [term for term in terms if term["CODELISTNAME"] == row["CODELISTNAME"]]
        codes = {term["CODEDVALUE"]: term["TRANSLATED"] for term in own}
        assert document.codes().get(variable.id, {}) == codes
        assert (variable.label, variable.length or ".") == (row["LABEL"], row["LENGTH"])
        assert (variable.type == "Char") == (row["TYPE"] in ("text", "date"))
        method = methods.get(row["COMPUTATIONMETHODOID"], "")
        assert document.methods().get(variable.name, "").split() == method.split()
        assert unread.of(variable) == []
        decoded += bool(codes)
    assert decoded > 50


@pytest.mark.parametrize(("heading", "is_read"), [("Codes/Values", True), ("Usual levels", False)])
def test_a_plain_list_of_codes_is_read_or_said_not_to_be(tmp_path, heading, is_read):
    text = f'Variable,Label,Type,Unit,{heading}\nSEX,Sex,Char,-,"M, F"\n'
    (tmp_path / "spec.csv").write_text(text)
    document = only(files.load(tmp_path / "spec.csv"))
    (sex,) = document.variables
    assert (sex.unit, list(document.codes()[sex.id])) == ("", ["M", "F"] * is_read)
    assert [each.field for each in unread.of(sex)] == ["codelist"] * (not is_read)
