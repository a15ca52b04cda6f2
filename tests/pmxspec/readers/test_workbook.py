import io
import zipfile

import openpyxl
import pytest

from pmxspec.document import conditions
from pmxspec.readers.errors import ReadError
from tests.pmxspec.readers.reading import by_name, only, read, said, saved, workbook

VARIABLES = [
    "Order|Dataset|Variable|Label|Data Type|Length|Mandatory|Codelist|Origin|Method|Owner",
    [2, "advs", "AVAL", "Value", "num", "8.0", None, None, "DERIVED", "MT.AVAL"],
    "",
    [1, "ADVS", "PARAMCD", "Code", "Text", 8, "yes", "CL.P", "Guessed", None, "Ada"],
]
SHEETS = {
    "Datasets": ["Dataset|Description|Structure|Key Variables", "ADVS|Vitals|One per test|PARAMCD"],
    "Variables": ["Study 12", *VARIABLES],
    "Codelists": ["ID|Name|Term|Decoded Value", "CL.P|Codes|NA|Sodium", ["CL.P", "Codes", 1.0]],
    "Methods": ["ID|Name|Description", "MT.AVAL|Value|The mean"],
    "To do": ["Ask Ada"],
}
OLD = {
    "ValueLevel": ["Dataset|Variable|Where Clause|Data Type", "ADVS|AVAL|WC.1|integer"],
    "WhereClauses": [
        "ID|Dataset|Variable|Comparator|Value",
        "WC.1|ADVS|PARAMCD|IN|NA, 1",
        "WC.1|ADVS|AVAL|GT|0",
    ],
}
NEW = {"ValueLevel": [OLD["ValueLevel"][0], "ADVS|AVAL|PARAMCD IN (NA, 1) and AVAL GT 0|integer"]}


@pytest.mark.parametrize("layout", [OLD, NEW], ids=["old", "new"])
def test_either_layout_with_its_oddities(layout):
    reading = read(workbook(**SHEETS, **layout))
    document, (code, value) = only(reading), only(reading).variables

    assert (reading.format, document.general.dataset_label) == ("Pinnacle 21 workbook", "Vitals")
    assert (value.type, value.length, value.origin) == ("Num", 8, "Derived")
    assert document.methods() == {"AVAL": "The mean"}
    assert document.codes()[code.id] == {"NA": "Sodium", "1": ""}
    assert conditions.show(value.value_levels[0].conditions) == "PARAMCD IN (NA, 1) and AVAL GT 0"
    assert (code.origin, [row.value for row in code.extras]) == ("", ["Guessed", "Ada"])
    for told in (
        "Sheet Variables, row 1: “Study 12” above the header",
        "Sheet Variables, row 5, column I: “Guessed” was not understood",
        "Sheet Variables, column K: The column “Owner” is kept",
        "Sheet To do: The sheet holds working notes",
    ):
        assert told in said(reading)


def test_prose_in_place_of_a_condition_is_kept_as_a_note():
    levels = [OLD["ValueLevel"][0], "ADVS|AVAL|Only for the lying position"]
    reading = read(workbook(**SHEETS, ValueLevel=levels))
    (level,) = by_name(reading)["AVAL"].value_levels
    assert (level.conditions, level.condition_note) == ((), "Only for the lying position")
    assert "Sheet ValueLevel, row 2, column C" in said(reading)


def rezipped(**parts):
    with zipfile.ZipFile(file := io.BytesIO(workbook(**SHEETS)), "a", zipfile.ZIP_DEFLATED) as book:
        for name, content in parts.items():
            book.writestr(f"xl/{name}.xml", content)
    return file.getvalue()


def with_a_far_cell():
    book = openpyxl.load_workbook(io.BytesIO(workbook(**SHEETS)))
    book["Methods"]["XFD1000000"] = "x"
    return saved(book)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: workbook(**SHEETS)[:-100], "damaged, or was cut off"),
        (lambda: rezipped(big=b" " * 201 * 2**20), "larger than the limit of 200 MB"),
        (lambda: rezipped(odd='<!DOCTYPE a [<!ENTITY b "c">]>'), "declares entities"),
        (with_a_far_cell, "sheet Methods, which reaches column XFD and row 1000000"),
    ],
)
def test_refusals(make, message):
    with pytest.raises(ReadError, match=message):
        read(make())
