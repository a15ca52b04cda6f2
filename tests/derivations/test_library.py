import json

import pytest

from config.paths import ROOT
from derivations import actions
from derivations.models import Formula
from exports import stored
from pmxspec import validation
from pmxspec.builtin import templates as builtin
from pmxspec.document import canonical, cells
from pmxspec.editing import renaming, reuse, template
from pmxspec.formats import FORMATS
from pmxspec.formulas import library
from pmxspec.readers import json as reader
from specs.actions import drafts, locks
from specs.editor.formulas import outdated
from templates_lib import actions as templates
from templates_lib.models import DefaultFormula, Template
from tests import documents
from tests.fixtures.specs import batch, edit, revise, sign
from tests.pmxspec.formulas.building import document

ADMIN = "/admin/derivations/formula"
HAYCOCK = {
    "name": "bsa_haycock",
    "title": "Body surface area (Haycock)",
    "inputs": "weight | kg\r\nheight | cm",
    "expression": "0.024265 * weight^0.5378 * height^0.3964",
    "unit": "m2",
    "source": "Haycock 1978",
    "examples": "weight=75 height=170 -> 1.895",
    "is_active": "on",
}


@pytest.fixture(autouse=True)
def _library(db):
    actions.install_builtins()


def change(admin, name, **values):
    formula = Formula.objects.get(name=name)
    vars(formula).update(values)
    actions.save(actor=admin, formula=formula)


def test_the_shipped_formulas_are_stored_whole_and_pass_their_examples():
    assert Formula.newest() == library.builtin()
    assert {actions.check(formula).version for formula in Formula.objects.all()} == {2}


def test_an_admin_adds_and_versions_a_formula(as_user, admin):
    client = as_user(admin)
    assert client.post(f"{ADMIN}/add/", HAYCOCK).status_code == 302
    url = f"{ADMIN}/{Formula.objects.get(name='bsa_haycock').pk}/change/"
    seen = client.get(url).context["adminform"].form["seen"].value()
    assert client.post(url, {**HAYCOCK, "source": "J Pediatr", "seen": seen}).status_code == 302
    assert "Somebody else has saved" in client.post(url, {**HAYCOCK, "seen": seen}).text
    assert "bsa_haycock, version 2" in client.get("/formulas/").text


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ({"expression": "0.24265 * weight^0.5378 * height^0.3964"}, "not 1.895."),
        (
            {"expression": "weight * heigth"},
            "Character 10: heigth is not an input. Is height meant?",
        ),
        ({"expression": "bsa_haycock(weight, height)"}, "in a circle"),
        ({"expression": "lowest(weight)"}, "here there are none"),
        ({"name": "round"}, "a function of the language"),
        ({"name": "BSA"}, "cannot be a name"),
        ({"name": "a b"}, "Id: String should match"),
        ({"inputs": "weight | kg\nif"}, "“if” cannot be a name"),
        ({"examples": "weight=1"}, "must end in"),
        ({"title": "a\x07"}, "U+0007"),
    ],
)
def test_a_formula_that_does_not_work_is_refused(as_user, admin, fault, message):
    assert message in as_user(admin).post(f"{ADMIN}/add/", HAYCOCK | fault).text
    assert Formula.objects.count() == 12


def test_a_change_that_would_break_a_caller_is_refused(admin):
    caller = Formula(name="obese", title="Obese", inputs="weight | kg\nheight | cm", source="WHO")
    caller.expression = "bmi(weight, height) >= 30"
    actions.save(actor=admin, formula=caller)
    with pytest.raises(actions.Unusable, match="This would break obese"):
        change(admin, "bmi", is_active=False)


def test_a_specification_keeps_the_version_that_it_was_signed_with(author, approver, admin, spec):
    edit(author, spec, derivations__d1__formula="bmi(WT, 170 [cm])")
    change(admin, "bmi", expression="1.3 * weight / (height / 100) ^ 2.5", examples="")
    for half_typed in ("bmi(WT, ", "bmi(WT, 180 [cm])"):
        draft = edit(author, spec, derivations__d1__formula=half_typed)
    assert [formula.version for formula in draft.document.formulas] == [1]
    assert "the library has version 2" in outdated(draft.document)[0].message
    revise(author, spec)
    sign(approver, spec)
    program = stored.fetch(spec.latest, FORMATS["r"]).content.decode()
    assert "bmi, version 1" in program
    assert "^2.5" not in program


def test_an_author_takes_the_newer_version_but_cannot_rewrite_one(author, admin, spec):
    draft = edit(author, spec, derivations__d1__formula="bmi(WT, 170 [cm])")
    change(admin, "bmi", source="Elsewhere")
    edits = [
        {"op": "set", "path": "formulas.bmi.expression", "value": "1"},
        {"op": "renew", "name": "bmi", "version": 3},
        {"op": "renew", "name": "bmi", "version": 2},
    ]
    draft, outcome = drafts.save(actor=author, spec=spec, batch=batch(draft, *edits))
    assert list(outcome["refused"]) == ["0", "1"]
    assert draft.document.formulas == (Formula.newest()["bmi"],)
    draft = locks.acquire(actor=author, spec=spec)
    assert edit(author, spec, derivations__d1__formula="").document.formulas == ()


def test_a_variable_arrives_with_what_its_formula_reads():
    ppk = builtin.load("PPK-CDISC")
    start = template.start(ppk)
    spec = template.adopt(start, ppk, template.with_companions(ppk, ["EGFRBL"]))
    assert [v.name for v in spec.variables[14:] if not v.required] == [
        "HTBL",
        "AGE",
        "CREATBL",
        "EGFRBL",
    ]
    assert [formula.name for formula in spec.formulas] == ["ckd_epi_2009", "schwartz"]
    assert {finding.rule for finding in validation.check(spec)} == {"mandatory"}


def test_a_borrowed_formula_brings_inputs_that_are_bound_by_meaning():
    source = document({"R": "bmi()"}, R={"unit": "kg/m2"})
    spec = reuse.borrow(documents.complete(variables=()), source, cells.get(source, "variables.R"))
    assert [v.name for v in spec.variables] == ["WT", "HT", "R"]


def test_a_rename_reaches_formulas_but_not_texts_or_the_names_of_inputs():
    spec = document({"R": 'mdrd(age: age) + length("AGE") + AGE # AGE'})
    spec = documents.changed(spec, variables__AGE__name="END")
    assert renaming.followed(spec, "AGE", "END").derivations[0].formula == (
        'mdrd(age: `END`) + length("AGE") + `END` # AGE'
    )


def test_an_untouched_built_in_template_is_renewed_and_an_edited_one_is_not(admin, monkeypatch):
    current = builtin.load
    monkeypatch.setattr(builtin, "names", lambda: ["Blank", "Exposure-Response", "PPK-CDISC"])

    def earlier(name):
        rows = [row for row in current(name).derivations if row.variable != "BMIBL"]
        return current(name).replace(derivations=rows)

    with monkeypatch.context() as patch:
        patch.setattr(builtin, "load", earlier)
        templates.install_builtins()
    templates.delete(actor=admin, row=DefaultFormula.objects.filter(template__name="Blank")[0])
    templates.install_builtins()
    templates.install_builtins()
    found = {
        t.name: (t.latest.number, "BMIBL" in t.latest.document.methods())
        for t in Template.objects.all()
    }
    assert found == {"Blank": (2, False), "Exposure-Response": (2, True), "PPK-CDISC": (2, True)}


def test_a_document_of_schema_1_is_read_and_written_byte_for_byte():
    content = (ROOT / "tests/frozen/schema-1.json").read_text(encoding="utf-8")
    assert canonical.digest(content).startswith("fa6e7b45da7ee0b3")
    assert canonical.dumps(reader.read(content.encode())) == content


def test_a_formula_makes_it_schema_2():
    spec = document({"R": "bmi()"})
    assert json.loads(canonical.dumps(spec))["schema_version"] == 2
    assert reader.read(canonical.dumps(spec).encode()) == spec
