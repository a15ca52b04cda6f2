import pytest
from hypothesis import given
from lxml import etree

from pmxspec.builtin import examples, templates
from pmxspec.document import Codelist, Condition, Derivation, Document, Term, ValueLevel
from pmxspec.writers import define_xml
from pmxspec.writers.errors import RenderError
from tests import documents
from tests.pmxspec.writers import reading, strategies

X = "//odm:ItemDef[@OID='IT.ADPPK.X']"
TEXT = "odm:Description/*/text()"
BEYOND_THE_SCHEMA = {
    "a length is missing": "//odm:ItemDef[contains('text integer float', @DataType)][not(@Length)]",
    "a date has a length": "//odm:ItemDef[not(contains('text integer float', @DataType))]/@Length",
    "digits on what is no float": "//odm:ItemDef[@DataType!='float']/@SignificantDigits",
    "a predecessor has a source": "//def:Origin[@Type='Predecessor']/@Source",
    "no source": "//def:Origin[contains('Derived Assigned Protocol', @Type)][not(@Source)]",
    "a standard and none": "//*[@def:StandardOID and @def:IsNonStandard]",
    "a dataset of no kind": "//odm:ItemGroupDef[not(@def:StandardOID or @def:IsNonStandard)]",
    "a list of no kind": "//odm:CodeList[not(odm:Alias|@def:IsNonStandard|odm:ExternalCodeList)]",
}


def read(document):
    """An XPath function, once the file has passed the XSD and the rules that it cannot state."""
    find = reading.define(define_xml.render(documents.signed(document)))
    assert [rule for rule, path in BEYOND_THE_SCHEMA.items() if find(path)] == []
    names = find("//odm:CodeList/@Name | //odm:MethodDef/@Name")
    assert len(names) == len(set(names))
    for codelist in find("//odm:CodeList"):
        users = f"//odm:ItemDef[odm:CodeListRef/@CodeListOID='{codelist.get('OID')}']"
        assert set(find(f"{users}/@DataType")) == {codelist.get("DataType")}
    return find


def test_the_rules_beyond_the_schema_agree_with_the_example_of_cdisc(shared):
    example = etree.parse(shared / "corpus/define/v21_adam_arm_cdisc_example.xml")
    broken = [r for r, x in BEYOND_THE_SCHEMA.items() if example.xpath(x, namespaces=reading.NS)]
    assert broken == []


@pytest.mark.parametrize(
    ("source", "name"),
    [
        *((templates, name) for name in templates.names()),
        *((examples, name) for name in ("popk-oral", "popk-oncology", "exposure-response")),
    ],
)
def test_each_template_and_example_is_valid_and_has_its_methods(source, name):
    document = source.load(name)
    find = read(document)
    assert find("//odm:ItemDef/@Name") == [variable.name for variable in document.variables]
    derived = set(find("//odm:ItemDef[def:Origin/@Type='Derived']/@OID"))
    assigned = set(find("//odm:ItemDef[def:Origin/@Type='Assigned']/@OID"))
    assert set(find("//odm:ItemRef[@MethodOID]/@ItemOID")) - assigned == derived != set()


def test_an_empty_document_is_valid_and_claims_no_standard():
    find = read(Document())
    assert find("//odm:ItemGroupDef/@Name") == ["UNNAMED"]
    assert find("//def:Standard | //def:Class") == []


def test_the_dataset_has_its_standard_class_keys_and_file():
    find = read(templates.load("PPK-CDISC"))
    assert find("//def:Standard/@Name") == ["ADaMIG-popPK"]
    assert find("//def:Class//@Name") == [
        "BASIC DATA STRUCTURE",
        "POPULATION PHARMACOKINETIC ANALYSIS",
    ]
    keys = [find(f"//odm:ItemRef[@KeySequence={n}]/@ItemOID")[0] for n in (1, 2, 3, 4)]
    assert keys == [f"IT.ADPPK.{name}" for name in ("STUDYID", "USUBJID", "AFRLT", "EVID")]
    assert find("//def:leaf/@*") == ["LF.ADPPK", "adppk.xpt"]
    assert find("//@Repeating") == ["Yes"]
    assert read(templates.load("Exposure-Response"))("//@Repeating") == ["No"]


def test_the_file_names_its_edition_and_is_the_same_each_time():
    edition = documents.signed(documents.awkward())
    find = read(edition.document)
    (stamp,) = find("//odm:MetaDataVersion/@Description")
    for fact in ("Version: 1", "Status: APPROVED", edition.sha256, documents.NON_LATIN):
        assert fact in stamp
    assert find("/*/@CreationDateTime") == ["2026-01-16T14:30:05+00:00"]
    assert find("/processing-instruction()")[0].get("href") == "define2-1.xsl"
    assert find(f"//odm:MethodDef/{TEXT}") == ["Weight / height squared", documents.AWKWARD]
    assert find(f"{X}/{TEXT}") == ['a<b "x" &x %y */ ; ≥[µg]']


@pytest.mark.parametrize(
    ("fields", "origin"),
    [
        ({}, []),
        ({"source": "DM.AGE", "predecessor": "DM.AGE"}, []),
        ({"origin": "Collected"}, ["Collected"]),
        ({"origin": "Collected", "origin_source": "Vendor"}, ["Collected", "Vendor"]),
        ({"origin": "Assigned"}, ["Assigned", "Sponsor"]),
        ({"origin": "Predecessor", "predecessor": "DM.AGE"}, ["Predecessor", "DM.AGE"]),
    ],
)
def test_an_origin_is_never_invented(fields, origin):
    find = read(documents.with_variable(**fields))
    assert find(f"{X}/def:Origin/@* | {X}/def:Origin/{TEXT}") == origin


def test_a_derivation_makes_a_variable_derived_and_none_is_lost():
    rows = [Derivation(variable="x", algorithm="Sum"), Derivation(variable="Y", algorithm="Mean")]
    find = read(documents.with_variable().replace(derivations=rows))
    assert find(f"{X}/def:Origin/@Type") == ["Derived"]
    assert find(f"//odm:MethodDef/{TEXT}") == ["Source: VS;\nNotes: At baseline.", "Sum"]
    assert "Derivation of Y, not in the dataset: Mean" in "".join(find(f"//def:CommentDef/{TEXT}"))


@pytest.mark.parametrize(
    ("fields", "storage"),
    [
        ({"type": "Char"}, ["text", "200"]),
        ({"type": "Char", "data_type": "datetime", "length": 19}, ["datetime"]),
        ({}, ["float", "8"]),
        ({"rounding": "0.01"}, ["float", "8", "2"]),
        ({"rounding": "3 significant digits"}, ["float", "8"]),
        ({"length": 5, "significant_digits": 0}, ["float", "5", "0"]),
        ({"rounding": "1"}, ["integer", "8"]),
        ({"rounding": "1", "missing": "-9.9"}, ["float", "8", "0"]),
    ],
)
def test_type_length_and_digits(fields, storage):
    find = read(documents.with_variable(**fields))
    assert find(f"{X}/@DataType | {X}/@Length | {X}/@SignificantDigits") == storage


def test_twins_get_a_list_each_and_only_the_text_has_nci_codes():
    find = read(templates.load("PPK-CDISC"))
    text, numbers = "//odm:CodeList[@Name='Sex']", "//odm:CodeList[@Name='Sex (N)']"
    assert find(f"{text}/*/@CodedValue") == ["M", "F"]
    assert find(f"{text}//odm:Alias/@Name") == ["C20197", "C16576", "C66731"]
    assert find(f"{numbers}/*/@CodedValue | {numbers}//odm:Alias") == ["1", "2"]
    assert find(f"{numbers}//odm:Decode/*/text()") == ["Male", "Female"]
    assert find("//odm:CodeList[@Name='Flags (N)']/*/@CodedValue") == list("123456")


def test_a_number_is_listed_once_however_it_is_spelt():
    terms = [Term(number=number) for number in ("1.0", "+1", "1e2", "-0")]
    document = documents.with_variable(codelist="n")
    lists = [*document.codelists, Codelist(id="n", name="Sex", terms=terms)]
    find = read(document.replace(codelists=lists, flags=[]))
    assert find("//odm:EnumeratedItem/@CodedValue") == ["1", "100", "0"]


def test_value_level_rows_have_where_clauses():
    conditions = [
        Condition(variable="sex", comparator="IN", values=["M", "F"]),
        Condition(variable="WT", comparator="NE"),
    ]
    levels = [ValueLevel(conditions=conditions, method="Sum", data_type="integer"), ValueLevel()]
    find = read(documents.with_variable(value_levels=levels))
    assert find("//odm:RangeCheck/@def:ItemOID") == ["IT.ADPPK.SEX", "IT.ADPPK.WT"]
    assert [value.text for value in find("//odm:CheckValue")] == ["M", "F", None]
    assert find("//odm:ItemDef[@Name='X']/@DataType") == ["float", "integer", "float"]
    assert find(f"//odm:MethodDef[@OID=//def:ValueListDef/*/@MethodOID]/{TEXT}") == ["Sum"]


@given(strategies.LINES)
def test_any_text_anywhere_is_valid_and_stays_text(line):
    document = strategies.saying(line)
    document = documents.with_variable(document, id="y", name=f"Y{line}")
    find = read(document.replace(general=document.general.replace(dataset_name=line)))
    assert find("string(//odm:CheckValue)") == line


def test_what_would_need_inventing_is_refused_with_its_place():
    with pytest.raises(RenderError, match="Variables › row 8 › Name: The variable needs a name"):
        read(documents.with_variable(name=""))


@pytest.mark.parametrize(
    ("fields", "warning"),
    [
        ({"name": "wt"}, "ADPPK.wt: The dataset has two variables of this name"),
        ({"length": 0}, "ADPPK.X: A length of 0 was left out"),
        ({"codelist": "gone"}, "ADPPK.X: There is no codelist gone"),
        ({"value_levels": [{"conditions": [{"variable": "Q"}]}]}, "row 1: Q is not a variable"),
    ],
)
def test_a_repair_leaves_a_valid_file_that_tells_of_it(fields, warning):
    (comment,) = read(documents.with_variable(**fields))("/comment()")
    assert warning in comment.text


def test_a_formula_is_a_method_with_its_formal_expression():
    find = reading.define(define_xml.render(documents.signed(templates.load("PPK-CDISC"))))

    def method(name, path):
        return find(f"//odm:MethodDef[@Name='Derivation of {name}']/{path}")

    assert method("BMIBL", "odm:FormalExpression/text()") == [
        "bmi(weight: WTBL, height: HTBL)",
        "weight / (height / 100) ^ 2",
    ]
    (words,) = method("EGFRBL", "odm:Description/*/text()")
    assert words.startswith(
        "If (AGE converted to “year”) is above 18, eGFR (CKD-EPI 2009) with creatinine = CREATBL"
    )
    assert "BLACK OR AFRICAN AMERICAN is taken as Black" in words
    assert len(method("FLGREAS", "odm:FormalExpression")) == 6
    assert find("//odm:ItemDef[@Name='SEXN']/def:Origin/@Type") == ["Assigned"]
