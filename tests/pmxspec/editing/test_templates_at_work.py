"""What a new specification gets from its template, and what it must not get."""

import pytest

from config.paths import ROOT
from pmxspec import validation
from pmxspec.builtin import templates
from pmxspec.derivations.plan import Plan
from pmxspec.document import Edition, Flag, canonical
from pmxspec.editing import template, upgrade
from pmxspec.editing.operations import Context, StartMappings, Take
from pmxspec.formats import FORMATS
from pmxspec.readers import formats
from pmxspec.readers.reading import Source
from tests.documents import changed

PPK = templates.load("PPK-CDISC")
NEW = template.start(PPK)
RELEASED = canonical.loads((ROOT / "tests/frozen/starting-steps.json").read_text())
CONTEXT = Context(template=lambda: PPK, first_mappings=templates.population_pk_mappings)


def found(document, *wanted):
    return [(f.severity, f.path, f.message) for f in validation.check(document) if f.rule in wanted]


def whole(source):
    return template.adopt(template.start(source), source, source.variables)


def without(document, *names):
    return document.replace(
        variables=[v for v in document.variables if v.name not in names],
        derivations=[row for row in document.derivations if row.variable not in names],
    )


def test_optional_variables_arrive_in_the_templates_order_whichever_comes_first():
    document = NEW
    for variable in reversed(PPK.variables):
        document = Take(table="variables", ids={variable.id}).apply(document, CONTEXT)
    assert [v.name for v in document.variables] == [v.name for v in PPK.variables]
    assert document.derivations == PPK.derivations


def test_the_authors_own_order_stays():
    turned = NEW.replace(variables=NEW.variables[::-1])
    taken = Take(table="variables", ids={"cmt"}).apply(turned, CONTEXT)
    names = [v.name for v in taken.variables]
    assert names[names.index("DVIDN") + 1] == "CMT"
    assert without(taken, "CMT") == turned


@pytest.mark.parametrize("holders", [(), ("FLGREAS", "FLGREASC")])
def test_a_condition_is_checked_in_full_whether_or_not_a_variable_holds_it(holders):
    flag = Flag(id="x", number=9, comment="High", condition="DV > 5000 and NOSUCH = 1")
    document = without(NEW.replace(flags=(*NEW.flags, flag)), *holders)
    assert found(document, "formula") == [
        ("error", "flags.x.condition", "Character 15: NOSUCH is not a variable of the dataset.")
    ]
    # A version that was signed with it still gets its programs, which never ran it.
    assert bool(Plan(document).errors) == (not holders)


def test_conditions_that_fill_no_variable_are_a_warning():
    ((severity, _, message),) = found(without(NEW, "FLGREAS", "FLGREASC"), "flags-unused")
    assert (severity, "Add FLGREAS" in message) == ("warning", True)


def test_a_flag_brings_the_variables_that_hold_it_and_that_it_reads():
    bare = without(NEW.replace(flags=()), "FLGREAS", "FLGREASC")
    taken = Take(table="flags", ids={"flag5"}).apply(bare, CONTEXT)
    added = {v.name for v in taken.variables} - {v.name for v in bare.variables}
    assert added == {"FLGREAS", "FLGREASC", "EXCLF", "EXCLFCOM"}


@pytest.mark.parametrize("name", templates.names())
def test_no_specification_holds_its_templates_guidance(name):
    source = templates.load(name)
    content = canonical.dumps(whole(source))
    assert [hint for hint in template.guidance(source).values() if hint in content] == []
    assert found(whole(source), "guidance") == []


@pytest.mark.parametrize("format_", ["csv", "define-xml", "esub-csv", "yspec", "sas", "r"])
def test_not_even_an_export_of_the_template_shows_its_guidance(format_):
    assert template.guidance(PPK)["CMT"] == "List the codes of the model."
    assert b"List the codes" not in FORMATS[format_].render(Edition.of(PPK))


def test_an_earlier_draft_is_warned_of_its_instructions():
    assert [path for _, path, _ in found(RELEASED, "guidance")] == [
        "variables.race.notes",
        "variables.creatbl.notes",
        "mappings.one-drug.note",
        "mappings.frequency.note",
        "derivations.evid.algorithm",
    ]


def test_words_that_defer_to_the_plan_are_a_warning_only_beside_a_formula():
    said = "By the formula that the analysis plan names."
    document = changed(whole(PPK), variables__egfrbl__notes=said, variables__wtbl__notes=said)
    assert [path for _, path, _ in found(document, "guidance")] == ["variables.egfrbl.notes"]


def test_a_newer_templates_guidance_stays_in_the_template():
    newer = changed(PPK, variables__dv__guidance="Ask the laboratory.")
    assert upgrade.taken_up(NEW, PPK, newer) == NEW


def test_labels_in_the_guides_style_and_in_the_earlier_one():
    document = changed(whole(PPK), variables__aval__unit="ng/mL")
    labels = {v.name: document.label_of(v) for v in document.variables}
    assert [labels[name] for name in ("WTBL", "AGE", "AGETPT", "AVAL")] == [
        "Baseline Body Weight (kg)",
        "Age",
        "Age at Analysis Timepoint (year)",
        "Analysis Value",
    ]
    labels = {v.name: RELEASED.label_of(v) for v in RELEASED.variables}
    assert (labels["WTBL"], labels["AGE"]) == ("Baseline Body Weight[kg]", "Age[year]")


@pytest.mark.parametrize("format_", ["csv", "xlsx", "yspec"])
def test_the_style_of_the_labels_comes_back_from_a_file(format_):
    content = FORMATS[format_].render(Edition.of(whole(PPK)))
    (back,) = formats.read(Source("", content)).package.datasets
    assert back.general.unit_style == "(unit)"
    assert [(v.label, v.unit) for v in back.variables] == [(v.label, v.unit) for v in PPK.variables]


def test_the_starting_steps_leave_nothing_to_adjust_and_no_words_that_contradict_them():
    document = StartMappings().apply(NEW, CONTEXT)
    document = Take(table="variables", ids={"age"}).apply(document, CONTEXT)
    assert {finding.rule for finding in validation.check(document)} == {"mandatory"}
    assert "A dose without a time is at midnight." in document.missing_data
    assert "previous dose" not in document.missing_data
    assert {v.predecessor for v in document.variables if v.name in ("SEX", "AGE")} == {
        "DM.SEX",
        "DM.AGE",
    }
