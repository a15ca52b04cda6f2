"""pmxspec's own CSV, PmWebSpec's three, and a house style, as people save them."""

import csv
import io

import pytest

from pmxspec.builtin import examples
from pmxspec.document import Edition, ValueLevel
from pmxspec.formats import FORMATS
from pmxspec.readers import files
from pmxspec.readers.errors import ColumnsNeeded, ReadError
from tests import documents
from tests.pmxspec.readers.reading import by_name, only, read, said

DOWNLOAD = """\
Dataset name,adppk
Dataset label,PK data, pooled
Dataset will be sorted by,ID, TIME
Dataset will contain,
Dataset will have,multiple records per subject
Name,Label,Units,Type,Rounding,Missing
ID,"The ""ID"", as text",NA,Char,NA,blank
DV,Result,µg/mL,Num,"3 significant digits",-99
"""
UPLOAD = """\
var_name,var_label,units,type,round,missVal,note,source
ID,"The ""ID"", as text",NA,Char,NA,blank,,
DV,Result,µg/mL,Num,3 significant digits,-99,"Two
lines",PC
"""
HOUSE = """\
Variable,Label,Type,Unit,Rounding,Missing
ID,"The ""ID"", as text",Char,,,
DV,Result,Num,µg/mL,3 significant digits,-99
"""


def resaved(text, delimiter):
    """As a spreadsheet does it, with every row as wide as the widest."""
    rows, file = list(csv.reader(io.StringIO(text))), io.StringIO()
    width = max(map(len, rows))
    csv.writer(file, delimiter=delimiter).writerows(r + [""] * (width - len(r)) for r in rows)
    return file.getvalue()


@pytest.mark.parametrize(
    "save",
    [
        str.encode,
        lambda text: resaved(text, ";").encode("cp1252"),
        lambda text: resaved(text, "\t").encode("utf-16"),
        lambda text: f"Study 12\n\n{text}\n\n".replace("\n", "\r").encode("utf-8-sig"),
        lambda text: text.replace("Label", "LABEL").replace("Num", "num").replace("var_", "Var_"),
    ],
)
@pytest.mark.parametrize(
    ("text", "title"),
    [(DOWNLOAD, "PmWebSpec download"), (UPLOAD, "PmWebSpec upload"), (HOUSE, "House-style table")],
    ids=["download", "upload", "house"],
)
def test_however_it_is_saved(text, title, save):
    reading = read(save(text))
    assert reading.format == title
    assert [(v.full_label, v.type, v.rounding, v.missing) for v in only(reading).variables] == [
        ('The "ID", as text', "Char", "", ""),
        ("Result[µg/mL]", "Num", "3 significant digits", "-99"),
    ]
    if text is DOWNLOAD:
        general = only(reading).general
        assert (general.dataset_label, general.sort_keys) == ("PK data, pooled", ("ID", "TIME"))
        assert general.record_structure == "Several records per subject"


@pytest.mark.parametrize("name", ["spec.csv", "edge.csv"])
def test_a_download_is_read_without_loss(shared, name):
    path = shared / "corpus/pmwebspec" / name
    edition = Edition.of(only(files.load(path)))
    assert FORMATS["pmwebspec-csv"].render(edition) == path.read_bytes()


def test_an_esub_has_units_codes_and_no_types(shared):
    reading = files.load(shared / "corpus/pmwebspec/esub.csv")
    assert (len(by_name(reading)), by_name(reading)["AMT"].unit) == (82, "mg")
    assert only(reading).codelists == ()  # Its column Codes holds prose.
    assert "has no type" in said(reading)

    ours = only(read(FORMATS["esub-csv"].render(Edition.of(documents.complete()))))
    assert ours.codes()["sexn"] == {"1": "Male", "2": "Female"}


def test_our_own_csv_comes_back():
    level = ValueLevel(id="v", conditions=[{"variable": "SEX", "values": ["M"]}])
    extra = {"notes": documents.AWKWARD, "source": "=1+1", "comment": "'a", "minimum": "-1"}
    document = documents.with_variable(examples.load("popk-oral"), value_levels=[level], **extra)
    reading = read(FORMATS["csv"].render(documents.signed(document)))
    again = only(reading)

    assert again.variables == document.variables
    assert again.codes() == document.codes()
    assert again.general.sort_keys == document.general.sort_keys
    assert {(d.variable, d.algorithm, d.formula) for d in again.derivations} == {
        (d.variable, d.algorithm, d.formula) for d in document.derivations
    }
    assert "Signatures do not travel" in said(reading)


def test_a_house_style_needs_its_columns_named():
    table = "Feld;Bedeutung;Werte;Wer\nSEX;Geschlecht;1=m, 2=w;Ada\nTotal;;;1\n"
    with pytest.raises(ColumnsNeeded):
        read(table)
    reading = read(table, feld="name", bedeutung="label", werte="codelist")
    (variable,) = only(reading).variables
    assert only(reading).codes() == {"sex": {"1": "m", "2": "w"}}
    assert [(row.name, row.value) for row in variable.extras] == [("Wer", "Ada")]
    assert "Column D: The column “Wer” is kept" in said(reading)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (DOWNLOAD[:-20], "line 8 is never closed"),
        (HOUSE[:-30], "Line 3 has 4 of the 6 cells"),
        (HOUSE + "X,One, two,Num,,,,\n".replace(",,,,", ",,,."), "Line 4 has 7 cells"),
        (HOUSE.encode() + "µµ".encode() + b"\xff", "Line 4 is not UTF-8"),
        (b"\x89PNG\0\0\0\r\1\2", "not"),
        (" \n", "The file is empty"),
        (b"x" * (32 * 2**20 + 1), "larger than the limit of 32 MB"),
        ("CREATE TABLE `user_spec` (", "migrate-pmwebspec"),
    ],
    ids=range(8),
)
def test_refusals(content, message):
    with pytest.raises(ReadError, match=message):
        read(content)
