import pytest

from pmxspec.document import unread
from pmxspec.readers import files
from tests.pmxspec.readers.reading import by_name, only, read

SEX = {"0": "female", "1": "male"}


def test_labels_units_and_codes(shared):
    reading = files.load(shared / "cases/files/yamlet-definition/data.yaml")
    assert (reading.format, only(reading).codes()["sex"]) == ("yamlet", SEX)
    assert [(v.label, v.unit, v.type) for v in only(reading).variables][1:] == [
        ("time since first dose", "h", "Num"),
        ("plasma concentration", "mg/L", "Num"),
        ("sex", "", "Num"),
    ]
    assert list(map(str, unread.of(by_name(reading)["ID"]))) == [
        "The specification gives it no type."
    ]


@pytest.mark.parametrize(
    ("text", "type_", "codes"),
    [
        ("X: [ guide: [ female: 0, male: 1 ], label: sex ]", "Num", SEX),
        ("X: [ sex, [ female: 0, male: 1, ? other ]]", "Num", SEX),
        ("X: [ sex, //0/female//1/male// ]", "Num", SEX),
        ("X:\n- sex\n- female: 0\n  male: 1", "Num", SEX),
        ("X:\n  label: sex\n  codelist: {female: 0, male: 1}", "Num", SEX),
        ("X: [ [ female: 0, male: 1 ], sex ]\n_keys: [ guide, label ]", "Num", SEX),
        ("# Made by hand\n---\nX: [ sex, [ no, yes ]]", "Char", {"no": "", "yes": ""}),
        ("X: [ sex, [ '01', '02' ]]", "Char", {"01": "", "02": ""}),
    ],
)
def test_each_way_of_writing_codes(text, type_, codes):
    document = only(read(text))
    assert [(v.label, v.type, v.extras) for v in document.variables] == [("sex", type_, ())]
    assert document.codes() == {"x": codes}


def test_a_format_is_no_unit():
    date, share = only(read("D: [ date, '%Y-%m-%d' ]\nP: [ share, '%' ]")).variables
    assert (date.type, date.unit, date.extras[0].value) == ("Char", "", "%Y-%m-%d")
    assert (share.type, share.unit) == ("Num", "%")


def test_units_that_depend_on_the_record_are_no_codes():
    reading = read("DV: [ result, [ CMT == 1: mg, CMT == 2: ng/mL ]]")
    assert only(reading).codelists == ()
    assert [each.field for each in unread.of(by_name(reading)["DV"])] == ["unit"]


def test_a_table_under_a_title_is_no_yaml():
    assert read("Study: 12\nVariable,Label\nID,Subject\n").format == "House-style table"
