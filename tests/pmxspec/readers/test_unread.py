"""What a reader did not understand stays with its variable, wherever the document goes."""

import pytest

from pmxspec.document import Edition, unread
from pmxspec.formats import FORMATS
from pmxspec.readers import files
from tests import documents
from tests.pmxspec.readers.reading import only, read, said, workbook

HOUSE = """\
Variable,Label,Type,Codes,Range,Length,Rounding,Mandatory
RF,Renal,Num,"0=Normal, 1",,,,
WT,Weight,Covariate,,>0,short,a little,mostly
ID,Subject,,,,,,
"""
EXPECTED = {
    "RF": {"codelist": "0=Normal, 1"},
    "WT": {
        **{"type": "Covariate", "minimum": ">0", "length": "short"},
        **{"rounding": "a little", "mandatory": "mostly"},
    },
    "ID": {"type": unread.NO_TYPE},
}
DEFINE = """<ODM><Study><MetaDataVersion>
<ItemGroupDef Name="PK"><ItemRef ItemOID="a" Mandatory="Often"/><ItemRef ItemOID="b"/>
</ItemGroupDef>
<ItemDef OID="a" Name="SEX" DataType="lookup"><CodeListRef CodeListOID="CL.SEX"/></ItemDef>
<ItemDef OID="b" Name="AVAL" DataType="float"><ValueListRef ValueListOID="VL.AVAL"/>
<RangeCheck Comparator="NE"><CheckValue>0</CheckValue></RangeCheck></ItemDef>
</MetaDataVersion></Study></ODM>"""


def left(document):
    found = {v.name: {each.field: each.text for each in unread.of(v)} for v in document.variables}
    return {name: cells for name, cells in found.items() if cells}


@pytest.mark.parametrize("key", ["json", "xlsx", "csv", "yspec"])
def test_it_survives_a_round_trip(tmp_path, key):
    (path := tmp_path / "spec").write_text(HOUSE)
    for _ in range(2):
        document = files.read(path)
        assert left(document) == EXPECTED
        path.write_bytes(FORMATS[key].render(Edition.of(document)))
    assert left(files.read(path)) == EXPECTED


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (
            DEFINE,
            {
                "SEX": {"mandatory": "Often", "type": "lookup", "codelist": "CL.SEX"},
                "AVAL": {"minimum": "NE 0", "value_levels": "VL.AVAL"},
            },
        ),
        (
            "Order,Dataset,Variable,Data Type,Origin,Codelist\n1,PK,SEX,lookup,,CL.SEX\n",
            {"SEX": {"type": "lookup", "codelist": "CL.SEX"}},
        ),
        (
            "Name,Label,Units,Type,Rounding,Missing\nWT,Weight,kg,Mass,2,.\n",
            {"WT": {"type": "Mass", "rounding": "2"}},
        ),
        (
            'Variable,Label,Comment,Codes\nX,Some,,"1=A, 2=B, ..."\n',
            {"X": {"codelist": "1=A, 2=B, ..."}},
        ),
        (
            "WT:\n  type: mass\n  range: [a, b]\nAGE:\n  range: 18-65\n",
            {"WT": {"type": "mass", "minimum": "[a, b]"}},
        ),
        (
            "SETUP__:\n  lookup_file: lost.yml\nID:\n  short: Subject\nSEX: !look\n",
            {"SEX": {"definition": "lost.yml"}},
        ),
        (
            "A:\n  values: !expr seq(1,3)\nB:\n  values: 1, 2\nC:\n  values: 'a, b'\n",
            {"A": {"codelist": "!expr seq(1,3)"}, "B": {"codelist": "1, 2"}},
        ),
        ("SETUP__:\n  use_internal_db: true\nWT:\n", {"WT": {"definition": "ysdb_internal.yml"}}),
        (
            "SETUP__:\n  description: PK\nWT: !look\n",
            {"WT": {"definition": "no lookup file has it"}},
        ),
    ],
    ids=range(9),
)
def test_each_reader_records_it(content, expected):
    assert left(only(read(content))) == expected


def test_a_lookup_that_is_absent_may_stand_over_a_later_one():
    main = "SETUP__:\n  lookup_file: [{}]\nWT: !look\n"
    beside = {"here.yml": "WT:\n  unit: kg\n"}
    assert left(only(read(main.format("here.yml, lost.yml"), beside))) == {}
    assert left(only(read(main.format("lost.yml, here.yml"), beside))) == {
        "WT": {"definition": "lost.yml"}
    }


def test_an_error_in_a_cell_is_no_empty_cell():
    content = workbook(PK=["Variable|Label|Type|Codes|Max", "SEX|Sex|#REF!|#N/A|=1+1"])
    assert set(left(only(read(content)))["SEX"]) == {"type", "codelist", "maximum"}


def test_codes_and_ranges_under_unknown_headings_until_the_user_decides():
    table = 'Variable,Type,Werte,Sane range\nSEX,Num,"1=m, 2=w",\nWT,Num,,3-200\n'
    assert left(only(read(table))) == {"SEX": {"codelist": "1=m, 2=w"}, "WT": {"minimum": "3-200"}}
    assert left(only(read(table, werte="", sanerange="range"))) == {}


def test_a_draft_s_variables_need_no_type_in_a_file():
    reading = read("Variable,Label\nWT,Weight\nNEW,New\n")
    assert list(left(only(reading.with_blank_types_marked({"WT"})))) == ["NEW"]


def test_an_earlier_import_s_attribute_counts_too():
    extras = [{"name": "Data type as given", "value": "Continuous"}]
    document = documents.with_variable(documents.complete(), type="Char", extras=extras)
    assert list(left(document).values()) == [{"type": "Continuous"}]


def test_an_ambiguous_delivery_date_is_kept():
    facts = ["Dataset|Field|Value", "PK|Delivery date|01/02/2024"]
    reading = read(workbook(PK=["Variable|Label|Type", "ID|Subject|Num"], Specification=facts))
    general = only(reading).general
    assert (general.delivery_date, general.extras[0].value) == (None, "01/02/2024")
    assert "Write 2024-01-02 or 2024-02-01" in said(reading)
