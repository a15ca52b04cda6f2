"""Codes, ranges, numbers, types and dates as people type them in a specification."""

import csv
import io
from datetime import date

import pytest

from pmxspec.document import unread
from pmxspec.readers import dates
from pmxspec.readers.errors import NotUnderstood
from tests.pmxspec.readers.reading import only, read, said

SEX = {"0": "Male", "1": "Female"}
LETTERS = {"M": "Male", "F": "Female"}


def reading(name="X", **cells):
    rows = [["Variable", "Label", *cells], [name, "Some", *cells.values()]]
    csv.writer(file := io.StringIO()).writerows(rows)
    return read(file.getvalue())


def variable(name="X", **cells):
    return only(reading(name, **cells)).variables[0]


def listed(*values):
    return dict.fromkeys(values, "")


@pytest.mark.parametrize(
    ("type_", "text", "codes"),
    [
        *(
            ("Num", text, SEX)
            for text in (
                *("0: Male; 1: Female", "Male=0, Female=1", "0=Male 1=Female", "Male=0 Female=1"),
                *("0 = Male\n1 = Female", "0 - Male, 1 - Female", "0-Male; 1–Female"),
                *("0=Male / 1=Female", "0=Male|1=Female;", '0="Male", 1=“Female”'),
                *("0) Male\n1) Female", "0. Male, 1. Female", "0 (Male), 1 (Female)"),
                *("Male (0), Female (1)", "0 Male, 1 Female", "0 for Male, 1 for Female"),
                *("{0=Male, 1=Female}", "• 0=Male\n• 1=Female", "0 -> Male, 1 -> Female"),
                *("0 => Male, 1 => Female", "0=Male, 1=Female, .=Missing", "0=Male or 1=Female"),
                *("0:Male 1:Female", "Male: 0, Female: 1", "0 = Male   1 = Female"),
                *("0=Male, and 1=Female", "0=Male,\n1=Female", "0 - Male 1 - Female"),
                "0=>Male, 1=>Female",
            )
        ),
        ("Num", "0=Normal (>=90), 1=Mild (60-89)", {"0": "Normal (>=90)", "1": "Mild (60-89)"}),
        ("Num", "1=<65, 2=>=65", {"1": "<65", "2": ">=65"}),
        ("Num", "1=<=65 2=>65", {"1": "<=65", "2": ">65"}),
        ("Num", "1: <65, 2: >=65", {"1": "<65", "2": ">=65"}),
        ("Num", "<65=1, >=65=2", {"1": "<65", "2": ">=65"}),
        ("Num", "1=Black, not Hispanic, 2=White", {"1": "Black, not Hispanic", "2": "White"}),
        ("Num", "1=0,5 mg; 2=1,5 mg", {"1": "0,5 mg", "2": "1,5 mg"}),
        ("Num", "1=1,000 mg, 2=2,000 mg", {"1": "1,000 mg", "2": "2,000 mg"}),
        ("Num", "1=Cohort 1 2=Cohort 2", {"1": "Cohort 1", "2": "Cohort 2"}),
        ("Num", "1: Dose = 10, 2: Dose = 20", {"1": "Dose = 10", "2": "Dose = 20"}),
        ("Num", "0=No, 1=Yes, −99=Not known", {"0": "No", "1": "Yes", "-99": "Not known"}),
        ("Num", "0=No -99=Unknown", {"0": "No", "-99": "Unknown"}),
        ("Num", "1=Yes", {"1": "Yes"}),
        *(("Num", text, listed("0", "1")) for text in ("0,1", "0/1", "0 or 1", "(0, 1)", "0 1")),
        ("Num", "0, 1, or 4", listed("0", "1", "4")),
        *(
            ("Char", text, LETTERS)
            for text in (
                *("'M'='Male', 'F'='Female'", "M=Male F=Female", "M - Male\nF - Female"),
                *("Male=M, Female=F", "M: Male; F: Female", "M (Male), F (Female)"),
            )
        ),
        *(("Char", t, listed("M", "F")) for t in ("M, F", "M/F", "M\nF", '"M" or "F"', "{M;F}")),
        ("Char", "Y, blank", listed("Y")),
        ("Char", "10 mg, 20 mg", listed("10 mg", "20 mg")),
        ("Char", "<65, 65-80, >=80", listed("<65", "65-80", ">=80")),
        ("Char", "WHITE, BLACK OR AFRICAN AMERICAN", listed("WHITE", "BLACK OR AFRICAN AMERICAN")),
        ("Char", "Drug (low), Drug (high)", listed("Drug (low)", "Drug (high)")),
        ("Char", "NA=Sodium, K=Potassium", {"NA": "Sodium", "K": "Potassium"}),
        ("Char", "A=1, B=2", {"A": "1", "B": "2"}),
    ],
)
def test_codes(type_, text, codes):
    document = only(reading(Type=type_, Codes=text))
    assert document.codes() == {"x": codes}
    assert document.variables[0].extras == ()


@pytest.mark.parametrize(
    ("type_", "text"),
    [
        *(
            ("Num", text)
            for text in (
                *("0=No, 1=Yes, 99", "1=A, 2=B, ...", "1, 2, 3 etc.", "1=A, 1=B", "Male, Female"),
                *("1,2=Mild; 3=Severe", "1-3=Mild, 4=Severe", "0=No, 1: Yes", "0=, 1=Yes"),
                *("0=No, 1=Yes, 2 Unknown", "0=No, 1=Yes, U=Unknown", "1 if fed, else 0"),
                *(
                    "0=No, 1=Yes\n99",
                    "0=No/1=Yes/2",
                    "0=No 1:Yes",
                    "1 - 3, 5 - 7",
                    "1 Male 2 Female, 3 Other",
                ),
                *(
                    "10 mg, 20 mg or more, 30",
                    "100 mg, 200 mg",
                    "500 mg, 1 g",
                    "1 tablet, 2 tablets",
                ),
                *("0=Male 1=Female -99 missing", "0 = fasted; 1 = fed; else 2"),
                *("1=Mild 2=Moderate 3 Severe", "0=No, 1=Yes, Unknown", "0=No, 1=Yes, or 9"),
            )
        ),
        *(
            ("Char", text)
            for text in (
                *("See the plan, section 3", "M=Male, F", "ISO 8601", "mg/L", "e.g. A, B"),
                *(
                    "Drug A - 10 mg, Drug B - 20 mg",
                    "Day 1: Predose, Day 2: Postdose",
                    "A - B, B - A",
                ),
                *("AMERICAN INDIAN or ALASKA NATIVE", "White, Hispanic or Latino"),
                *("M=Male, F=Female, Unknown", "M=Male, Unknown, F=Female", "A=Active; PLACEBO"),
                *("Numeric code, sponsor list", "Site number, then subject number"),
            )
        ),
    ],
)
def test_a_cell_that_cannot_be_split_is_said_to_be_that(type_, text):
    found = reading(Type=type_, Codes=text)
    assert only(found).codelists == ()
    assert unread.of(only(found).variables[0]) == [("codelist", "Codelist", text)]
    assert "cannot be split into codes" in said(found)


@pytest.mark.parametrize("heading", ["Range", "Allowed values"])
@pytest.mark.parametrize(
    ("text", "ends"),
    [
        *(
            (text, ("18", "65"))
            for text in (
                *("18-65", "18 – 65", "18 to 65", "18..65", "[18, 65]", "[18,65]", "[18; 65]"),
                *(">=18 and <=65", "18 <= AGE <= 65", "between 18 and 65", "18-65 years"),
                *("≥ 18, ≤ 65", "min 18, max 65"),
            )
        ),
        *((text, ("0", "")) for text in (">=0", "≥0", "[0, Inf)", "non-negative", "0+")),
        ("up to 100", ("", "100")),
        ("-5 - -1", ("-5", "-1")),
        ("0,5-1,5", ("0.5", "1.5")),
        ("[0,5; 1,5]", ("0.5", "1.5")),
        ("[1,100]", ("1", "100")),
        ("1e-3 to 1 000", ("1e-3", "1000")),
        ("N/A", ("", "")),
    ],
)
def test_ranges(heading, text, ends):
    found = variable(Type="Num", Unit="y", **{heading: text})
    assert ((found.minimum, found.maximum), found.codelist, found.extras) == (ends, "", ())


@pytest.mark.parametrize(
    "text",
    [">0", "(0, 1]", "65-18", "0-1,000", "2-24 months", "adults", "0,5", "10²-10³", "30-200¹"],
)
def test_a_range_that_cannot_be_held_is_not_guessed(text):
    found = variable(Type="Num", Unit="years", Range=text)
    assert unread.of(found) == [("minimum", "Range", text)]
    assert unread.of(found.replace(maximum="9")) == []


@pytest.mark.parametrize(
    ("text", "codes", "shown"),
    [
        *(("0=Male, 1=Female", SEX, ""), ("0, 1", listed("0", "1"), "")),
        *((text, {}, text) for text in ("8.2", "8,2", "#,##0.0", "YYYY-MM-DD hh:mm")),
    ],
)
def test_codes_under_format(text, codes, shown):
    document = only(reading(Type="Num", Format=text))
    (found,) = document.variables
    assert (document.codes()["x"], found.display_format, found.extras) == (codes, shown, ())


def test_whole_numbers_may_leave_out_an_end():
    found = variable(Type="integer", Range="0 < N < 10")
    assert (found.minimum, found.maximum) == ("1", "9")


@pytest.mark.parametrize(
    ("heading", "text", "field", "value"),
    [
        ("Min", "0,5", "minimum", "0.5"),
        ("Min", "≥ −5", "minimum", "-5"),
        ("Max", "1.000,5", "maximum", "1000.5"),
        ("Max", "1,000,000", "maximum", "1000000"),
        ("Max", "Inf", "maximum", ""),
        ("Length", ".", "length", None),
        ("Length", "$20.", "length", 20),
        ("Length", "２.０E+01", "length", 20),
        ("Rounding", "2 dp", "rounding", "0.01"),
        ("Rounding", "3 sig. figs", "rounding", "3 significant digits"),
        ("Rounding", "nearest 0,10", "rounding", "0.1"),
        ("Rounding", "0 decimals", "rounding", "1"),
        ("Mandatory", "✓", "mandatory", True),
        ("Mandatory", "-", "mandatory", False),
        ("Missing", "−99", "missing", "-99"),
    ],
)
def test_numbers_and_ticks(heading, text, field, value):
    found = variable(Type="Num", **{heading: text})
    assert (getattr(found, field), found.extras) == (value, ())


@pytest.mark.parametrize(
    ("heading", "text", "field"),
    [
        ("Max", "1,000", "maximum"),
        ("Min", ">0", "minimum"),
        ("Max", "10³", "maximum"),
        ("Length", "8¹", "length"),
        ("Missing", "-99 or .", "missing"),
        ("Format", "1=M, 2=F, 9", "codelist"),
        ("Length", "long", "length"),
        ("Length", "1,000", "length"),
        ("Rounding", "2", "rounding"),
        ("Mandatory", "If dosed", "mandatory"),
    ],
)
def test_other_cells_that_are_not_understood(heading, text, field):
    (found,) = unread.of(variable(Type="Num", **{heading: text}))
    assert (found.field, found.text) == (field, text)


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("X", "Ｎｕｍ.", ("Num", "", None, "")),
        ("X", "Continuous", ("Num", "", None, "")),
        ("X", "Numeric(8)", ("Num", "", 8, "")),
        ("X", "Numeric (integer)", ("Num", "integer", None, "")),
        ("X", "int64", ("Num", "integer", None, "")),
        ("X", "8.2", ("Num", "", None, "8.2")),
        ("X", "$20", ("Char", "", 20, "")),
        ("X", "$CHAR20.", ("Char", "", 20, "")),
        ("X", "Char 20", ("Char", "", 20, "")),
        ("X", "VARCHAR2(20)", ("Char", "text", 20, "")),
        ("X", "SAS date", ("Num", "date", None, "DATE9.")),
        ("X", "date9.", ("Num", "date", None, "DATE9.")),
        ("TRTSDT", "Date", ("Num", "date", None, "DATE9.")),
        ("TRTSDTM", "Date/Time", ("Num", "datetime", None, "DATETIME20.")),
        ("TRTSDT", "Date (YYYY-MM-DD)", ("Char", "date", None, "")),
        ("EXSTDTC", "Datetime", ("Char", "datetime", None, "")),
    ],
)
def test_types(name, text, expected):
    found = variable(name, Type=text)
    assert (found.type, found.data_type, found.length, found.display_format) == expected
    assert found.extras == ()


@pytest.mark.parametrize(("codes", "type_"), [("Male=0, Female=1", "Num"), ("M, F", "Char")])
def test_the_codes_tell_the_type_of_a_category(codes, type_):
    found = variable(Type="Categorical", Codes=codes)
    assert (found.type, found.extras) == (type_, ())


@pytest.mark.parametrize("text", ["Categorical", "Char/Num", "Covariate", "8", "SAS", "$20¹"])
def test_a_type_that_is_not_understood(text):
    assert unread.of(found := variable(Type=text)) == [("type", "Type", text)]
    assert unread.of(found.replace(type="Num")) == unread.of(found.replace(data_type="text")) == []


@pytest.mark.parametrize(
    "text",
    [
        *("2024-03-14", "2024/3/14", "20240314", "2024-03-14 00:00:00", "14MAR2024", "14-Mar-24"),
        *("14th March 2024", "March 14, 2024", "14/03/2024", "3/14/2024", "14.03.2024"),
    ],
)
def test_dates(text):
    assert dates.read(text) == date(2024, 3, 14)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("01/02/2024", "Write 2024-01-02 or 2024-02-01"),
        *((text, "such as") for text in ("Q3 2024", "March 2024", "30/02/2024", "1/2/24")),
    ],
)
def test_a_date_is_never_guessed(text, message):
    with pytest.raises(NotUnderstood, match=message):
        dates.read(text)
