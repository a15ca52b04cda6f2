import pytest

from pmxspec.document import StudyEdition, conditions
from pmxspec.formats import FOR_STUDIES
from pmxspec.readers.errors import ReadError
from tests.pmxspec.readers.reading import by_name, only, read, said
from tests.pmxspec.writers import reading as written

DEFINE = """\
<?xml version="1.0" encoding="UTF-8"?>
<ODM xmlns="http://www.cdisc.org/ns/odm/v1.3" xmlns:def="http://www.cdisc.org/ns/def/v2.1">
<Study OID="S"><GlobalVariables><StudyName>S1</StudyName></GlobalVariables>
<MetaDataVersion OID="M" Name="Mine" def:DefineVersion="2.1.9">
<def:ValueListDef OID="VL"><ItemRef ItemOID="L" Mandatory="No">
  <def:WhereClauseRef WhereClauseOID="W"/><def:WhereClauseRef WhereClauseOID="W2"/>
</ItemRef></def:ValueListDef>
<def:WhereClauseDef OID="W">
  <RangeCheck def:ItemOID="P" Comparator="IN">
    <CheckValue>A, B</CheckValue><CheckValue>NA</CheckValue></RangeCheck>
  <RangeCheck def:ItemOID="V" Comparator="GE"><CheckValue>2</CheckValue></RangeCheck>
</def:WhereClauseDef>
<def:WhereClauseDef OID="W2">
  <RangeCheck def:ItemOID="P" Comparator="EQ"><CheckValue/></RangeCheck></def:WhereClauseDef>
<ItemGroupDef OID="G" Name="ADVS" Purpose="Analysis" def:Structure="One per test">
  <ItemRef ItemOID="V" OrderNumber="2" Mandatory="No" MethodOID="GONE"/>
  <ItemRef ItemOID="P" OrderNumber="1" Mandatory="Yes" KeySequence="1"/>
</ItemGroupDef>
<ItemDef OID="P" Name="PARAMCD" DataType="text" Length="8"><CodeListRef CodeListOID="NONE"/>
  <Description><TranslatedText>Größe</TranslatedText></Description><Colour/></ItemDef>
<ItemDef OID="V" Name="AVAL" DataType="float"><def:ValueListRef ValueListOID="VL"/></ItemDef>
<ItemDef OID="L" Name="AVAL" DataType="integer"><def:Origin Type="Derived"/></ItemDef>
</MetaDataVersion></Study></ODM>
"""


@pytest.mark.parametrize(
    "content",
    [
        DEFINE.encode(),
        DEFINE.replace("\n", "\r\n").encode("utf-8-sig"),
        DEFINE.replace("UTF-8", "ISO-8859-1").encode("latin-1"),
        DEFINE.replace("UTF-8", "ISO-8859-1").encode(),
        DEFINE.replace("UTF-8", "UTF-16").encode("utf-16"),
        DEFINE.replace("def:", "d:").replace("xmlns:def", "xmlns:d").encode(),
    ],
    ids=range(6),
)
def test_order_keys_and_compound_conditions_in_any_encoding(content):
    reading = read(content)
    parameter, value = only(reading).variables
    assert (reading.format, parameter.label, value.origin) == ("Define-XML 2.1", "Größe", "")
    assert only(reading).general.sort_keys == ("PARAMCD",)
    assert (
        conditions.show(value.value_levels[0].conditions)
        == 'PARAMCD IN ("A, B", NA) and AVAL GE 2 or PARAMCD EQ ""'
    )


def test_what_dangles_or_is_unknown_is_told_by_line_and_not_written():
    reading = read(DEFINE)
    for line, word in {16: "GONE", 19: "NONE", 20: "Colour"}.items():
        assert any(f"Line {line}" in each and word in each for each in said(reading).splitlines())
    assert by_name(reading)["PARAMCD"].codelist == ""
    for key, version in {"define-xml": "2.1", "define-xml-2.0": "2.0"}.items():
        content = FOR_STUDIES[key].render_study(StudyEdition.of(reading.package)).content
        find = written.define(content, version)
        assert find("//odm:MetaDataVersion/@Name") == ["Mine"]
        assert len(find("//def:WhereClauseRef")) == 2
        assert find("//odm:ItemDef[def:Origin]/@DataType") == ["integer"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (DEFINE[:900], "ends too early, in line 15"),
        (DEFINE.replace("</StudyName>", "</Name>"), "Line 3, column \\d+ is not well-formed"),
        (DEFINE.replace("<ODM", '<!DOCTYPE a [<!ENTITY b "c">]><ODM'), "Line 2 has <!ENTITY"),
        (DEFINE.replace("<ODM", "<!-- <b> --><!DOCTYPE a SYSTEM 'a'><ODM"), "Line 2 has <!DOCTYPE"),
        (DEFINE.replace("<Colour/>", "<a>" * 60 + "</a>" * 60), "Line 20 is nested more than 50"),
        ("<a>" * 100_000, "nested more than 50"),
        ("<html/>", "not Define-XML: its root is html"),
        (DEFINE.replace("ItemGroupDef", "Other"), "describes no dataset"),
    ],
    ids=range(8),
)
def test_refusals(content, message):
    with pytest.raises(ReadError, match=message):
        read(content)
