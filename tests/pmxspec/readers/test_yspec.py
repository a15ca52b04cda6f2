import pytest
import yaml
from hypothesis import given

from pmxspec.builtin import examples
from pmxspec.document import Edition
from pmxspec.formats import FORMATS
from pmxspec.readers import files
from pmxspec.readers.errors import ReadError
from tests import documents
from tests.pmxspec.readers.reading import by_name, only, read, said
from tests.pmxspec.writers import strategies

SPEC = """\
SETUP__:
  description: PK data
  lookup_file: [lookups/first.yml, second.yml]
  primary_key: [ID, TIME]
  glue: {micro: µ}
ID:
TIME: !look
  unit: day
DV: {about: [concentration, <<micro>>g/L], unit.tex: x, range: [0, .inf]}
BQL: {short: below the limit, values: [0, 1], decode: [no, yes]}
SEX:
  values: !value:decode
    1: male
    2: female
SITE:
  long: [the site at which the subject, was first seen by anybody]
  short: site
  values: {London: "007", Paris: "010"}
WT0: {lookup: WT}
"""
LOOKUPS = {
    "first.yml": "TIME: {about: [time, h]}\nID: {short: subject, type: integer}",
    "Second.YML": "ID: {short: other, type: character}\nWT: {about: [weight, kg], range: [1, 200]}",
}


def facts(document):
    codes = document.codes()
    return [(v.name, v.label, v.unit, v.type, codes[v.id]) for v in document.variables]


def test_columns_with_their_lookups_tags_and_glue():
    reading = read(SPEC, LOOKUPS, name="pk.yml")
    general, variables = only(reading).general, by_name(reading)

    assert (general.dataset_name, general.dataset_label) == ("pk", "PK data")
    assert general.sort_keys == ("ID", "TIME")
    assert facts(only(reading)) == [
        ("ID", "subject", "", "Num", {}),
        ("TIME", "time", "day", "Num", {}),
        ("DV", "concentration", "µg/L", "Num", {}),
        ("BQL", "below the limit", "", "Num", {"0": "no", "1": "yes"}),
        ("SEX", "", "", "Num", {"1": "male", "2": "female"}),
        ("SITE", "site", "", "Char", {"007": "London", "010": "Paris"}),
        ("WT0", "weight", "kg", "Num", {}),
    ]
    assert [(variables[n].minimum, variables[n].maximum) for n in ("DV", "WT0")] == [
        ("0", ""),
        ("1", "200"),
    ]
    assert variables["SITE"].notes == "the site at which the subject was first seen by anybody"
    assert said(reading) == "Line 9, DV: unit.tex is kept under “Other attributes”."


def test_a_lookup_that_is_not_supplied_names_the_incomplete_columns():
    notes = said(read("SETUP__: {use_internal_db: true}\nID:\nWT: !look\n  unit: kg\nX: {}"))
    assert "not supplied: ysdb_internal.yml" in notes
    assert "Line 2, ID; Line 3, WT: No lookup file that was supplied defines it" in notes


def test_imported_columns_come_first_and_text_columns_may_go_last():
    base = {"base.yml": "C: {type: character}\nNAME: {type: character}\nID: {short: a}"}
    reading = read("SETUP__: {import: base.yml, character_last: yes}\nDV: {short: b}", base)
    assert list(by_name(reading)) == ["C", "ID", "DV", "NAME"]


def test_every_file_of_the_corpus_and_back(shared):
    paths = sorted((shared / "corpus/yspec").glob("*/*.yml"))
    assert len(paths) == 11
    for path in paths:
        document = only(reading := files.load(path))
        own = [key for key in yaml.load(path.read_text(), yaml.BaseLoader) if key != "SETUP__"]
        assert [v.name for v in document.variables][-len(own) :] == own
        assert "incomplete" not in said(reading)
        again = only(read(FORMATS["yspec"].render(Edition.of(document))))
        assert facts(again) == facts(document)
    analysis = by_name(files.load(shared / "corpus/yspec/package_internal/analysis1.yml"))
    assert (analysis["WT"].full_label, analysis["WT"].maximum) == ("weight[kg]", "100")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("SETUP__:\nA: {short: [x}", "Line 2, column 14 is not valid YAML"),
        ("A:\n  short: x\nA:\n  short: y", "Line 3 repeats the key A"),
        ("SETUP__:\nA: weight", "Line 2: A must have fields"),
        ("SETUP__:\n  description: x", "describes no column"),
        ("SETUP__: {import: gone.yml}", "imports the columns of gone.yml. Supply"),
        ("SETUP__: {import: self.yml}", "self.yml, line 1: imports go in a circle"),
        ("YPROJ__:\n  sponsor: x", "a yspec project"),
        ("SETUP__:\nA: *gone", "nothing above has the anchor"),
        ("SETUP__:\n---\nA:", "starts a second document"),
        ("SETUP__: " + "[" * 30 + "]" * 30, "nested more than 20 deep"),
        ("SETUP__:\nA: " + "[" * 100_000, "nest"),
        (
            "SETUP__:\n"
            + "".join(f"A{n}: &a{n} [{f'*a{n - 1}, ' * 9 if n else 1}]\n" for n in range(9)),
            "more than the limit of 500,000 values",
        ),
    ],
    ids=lambda text: text[:20],
)
def test_refusals(content, message):
    with pytest.raises(ReadError, match=message):
        read(content, {"self.yml": "SETUP__: {import: self.yml}"})


def test_what_is_written_is_valid_yspec_and_comes_back():
    document = examples.load("popk-oral")
    content = FORMATS["yspec"].render(Edition.of(document))
    parsed, again = yaml.safe_load(content), only(read(content))

    # As the package's own validation lists them.
    allowed = set("type unit values decode source comment short long dots range label".split())
    assert {key for v in document.variables for key in parsed[v.name]} <= allowed
    assert (parsed["SEXN"]["values"], parsed["SEXN"]["decode"]) == ([1, 2], ["Male", "Female"])
    assert facts(again) == facts(document)
    assert again.methods() == document.methods()
    fields = ("notes", "rounding", "missing", "length", "origin", "predecessor", "mandatory")
    assert [v.model_dump(include=fields) for v in again.variables] == [
        v.model_dump(include=fields) for v in document.variables
    ]


def test_terms_that_yaml_would_convert_are_quoted():
    terms = [{"text": text} for text in ("N", "y", "no", "1e3", "007", ".na", "~")]
    document = documents.changed(codelists__sex__terms=terms)
    assert b"""values: ["N", "y", 'no', "1e3", "007", ".na", '~']""" in FORMATS["yspec"].render(
        Edition.of(document)
    )


@given(strategies.LINES)
def test_any_text_stays_text(line):
    parsed = yaml.safe_load(FORMATS["yspec"].render(documents.signed(strategies.saying(line))))
    assert parsed["X"]["long"] == f"{line}\n{line}"
