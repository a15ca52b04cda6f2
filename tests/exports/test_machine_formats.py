import re

import pytest
import tree_sitter_sas
from hypothesis import given
from hypothesis import strategies as st
from tree_sitter import Language, Parser

from exports.renderers import csv, define_xml, sas
from exports.renderers.errors import RenderError
from specs.document import Condition, Derivation, Edition, ValueLevel, Variable
from templates_lib import builtin
from tests import documents
from tests.documents import AWKWARD
from tests.exports import reading

TEXT = st.lists(st.sampled_from([*"/*'\";%&<]≥ \na", "]]>", "%macro"]), max_size=60).map("".join)


def program(document):
    return sas.render(Edition.of(document)).decode()


def statements(text):
    """What SAS would run: the text without comments and with its strings emptied."""
    tokens = re.compile(r"/\*.*?\*/|'(?:[^']|'')*'|\"(?:[^\"]|\"\")*\"", re.DOTALL)
    return " ".join(tokens.sub(lambda m: "" if m[0][0] == "/" else "''", text).split())


def saying(text):
    document = documents.with_variable(notes=text, label=f"x{text[:9]}".replace("\n", " "))
    derivation = Derivation(variable="X", algorithm=f"x{text}")
    return document.replace(derivations=[derivation], missing_data=text)


def test_csv_has_every_attribute_and_runs_no_formula():
    rows = reading.csv_rows(csv.render(documents.signed(documents.awkward())))
    assert set(Variable.model_fields) <= set(rows["X"])
    assert (rows["X"]["notes"], rows["X"]["derivation"]) == (AWKWARD, AWKWARD)
    assert (rows["X"]["source"], rows["WT"]["missing"]) == ("'=1+1", "-99")
    assert (rows["SEXN"]["codes"], rows["AFRLT"]["key_order"]) == ("1 = Male\n2 = Female", "2")


def test_define_has_keys_origins_methods_and_codelists():
    find = reading.define(define_xml.render(documents.signed(documents.awkward())))
    keys = find("//odm:ItemRef[@KeySequence]")
    assert [(k.get("ItemOID"), k.get("KeySequence")) for k in keys] == [
        ("IT.ADPPK.USUBJID", "1"),
        ("IT.ADPPK.AFRLT", "2"),
    ]
    assert find("//def:Origin[@Type='Predecessor']//odm:TranslatedText/text()") == ["DM.USUBJID"]
    assert find("//odm:ItemDef[@Name='WT']/def:Origin") == []
    assert find("//odm:MethodDef//odm:TranslatedText/text()")[1] == AWKWARD
    assert find("//odm:CodeList[@Name='Sex']/*/@CodedValue") == ["M", "F"]
    assert find("//odm:CodeList[@Name='Sex (N)']/*/@CodedValue") == ["1", "2"]


def test_define_has_value_level_metadata():
    where = Condition(variable="SEX", comparator="IN", values=["M", "F"])
    document = documents.with_variable(value_levels=[ValueLevel(conditions=[where], method="Sum")])
    find = reading.define(define_xml.render(Edition.of(document)))
    assert find("//odm:RangeCheck[@def:ItemOID='IT.ADPPK.SEX']/*/text()") == ["M", "F"]


@pytest.mark.parametrize(
    ("name", "count"), [("PPK-CDISC", 82), ("Exposure-Response", 74), ("Blank", 41)]
)
def test_each_template_makes_valid_define_and_parsable_sas(name, count):
    document = builtin.load(name)
    assert len(reading.define(define_xml.render(Edition.of(document)))("//odm:ItemDef")) == count
    tree = Parser(Language(tree_sitter_sas.language())).parse(program(document).encode())
    assert not tree.root_node.has_error


@given(TEXT)
def test_no_text_changes_what_sas_runs_or_breaks_define(text):
    assert statements(program(saying(text))) == statements(program(saying("plain")))
    find = reading.define(define_xml.render(Edition.of(saying(text))))
    assert find("//odm:MethodDef[@OID='MT.ADPPK.X']//odm:TranslatedText/text()") == [f"x{text}"]


def test_sas_sizes_labels_rounds_codes_and_sorts_in_that_order():
    text = " ".join(program(documents.complete()).split())
    steps = [
        "libname sdtm '/abc101/sdtm' access=readonly;",
        "TO DO: derive BMI Weight / height squared */",
        "if lengthn(USUBJID) > 20 then",
        "length USUBJID $20 AFRLT 8 SEX $200",
        "keep USUBJID AFRLT SEX SEXN WT BMI FLGREAS;",
        "WT = 'Body Weight[kg]'",
        "WT = round(WT, 0.1);",
        "and BMI ne 0 then BMI = round(BMI, 10 ** (floor(log10(abs(BMI))) - 2));",
        "if missing(WT) then WT = -99;",
        "by USUBJID AFRLT;",
    ]
    assert [text.index(step) for step in steps] == sorted(text.index(step) for step in steps)


@pytest.mark.parametrize("renderer", [sas, define_xml])
@pytest.mark.parametrize(
    "fields",
    [{"name": "X; run"}, {"missing": "1; x"}, {"display_format": "8.; x"}, {"label": "x" * 41}],
)
def test_what_would_not_be_valid_is_refused_with_its_place(renderer, fields):
    with pytest.raises(RenderError, match="Variables › X"):
        renderer.render(Edition.of(documents.with_variable(**fields)))
