from pmxspec import validation
from pmxspec.builtin import templates
from pmxspec.document import Derivation, Term, diff
from pmxspec.editing import template, upgrade
from pmxspec.formulas import library
from tests.documents import changed, with_variable

OLD = templates.load("PPK-CDISC")
OWN = template.adopt(template.start(OLD), OLD, template.with_companions(OLD, ["BSABL"]))


def changes(new, own=OWN):
    return [str(change) for change in diff.compare(own, upgrade.taken_up(own, OLD, new))]


def test_what_the_specification_does_not_use_changes_nothing():
    assert changes(OLD) == changes(changed(OLD, variables__age__unit="day")) == []


def test_a_cell_follows_unless_the_author_changed_it():
    new = changed(OLD, variables__dv__unit="ug/L", variables__amt__unit="g")
    own = changed(OWN, variables__amt__unit="mg/kg")
    assert changes(new, own) == ["Variables › DV: Unit “ng/mL” → “ug/L”"]


def test_a_cell_that_becomes_fixed_follows_all_the_same():
    new = changed(OLD, variables__amt__protected=("name", "label", "type", "unit"))
    result = upgrade.taken_up(changed(OWN, variables__amt__unit="g"), OLD, new)
    assert [(v.unit, v.protected[-1]) for v in result.variables if v.name == "AMT"] == [
        ("mg", "unit")
    ]


def test_formulas_and_codes_follow():
    race = next(codelist for codelist in OLD.codelists if codelist.id == "race")
    new = changed(
        OLD,
        derivations__bsabl__formula="bsa_mosteller(WTBL, HTBL)",
        codelists__race__terms=(*race.terms, Term(text="MULTIPLE", number="9")),
    )
    new = new.replace(derivations=(*new.derivations, Derivation(variable="SEX", algorithm="EVID")))
    result = upgrade.taken_up(OWN, OLD, library.pinned(new, library.builtin))
    assert [formula.name for formula in result.formulas] == ["bsa_mosteller"]
    assert result.methods()["SEX"] == "EVID"
    assert result.codes()["racen"]["9"] == "MULTIPLE"


def test_what_is_now_required_arrives():
    new = changed(with_variable(OLD, required=True), flags__flag5__required=True)
    added = {line.split(" › ")[1] for line in changes(new)}
    assert {"X: added", "5: added", "EXCLF: added", "EXCLFCOM: added"} <= added
    assert not validation.formulas.check_formulas(upgrade.taken_up(OWN, OLD, new))


def test_what_left_the_template_stays_and_can_be_deleted():
    new = OLD.replace(variables=[v for v in OLD.variables if v.name != "MDV"])
    (kept,) = (v for v in upgrade.taken_up(OWN, OLD, new).variables if v.name == "MDV")
    assert (kept.required, kept.protected) == (False, ())


def test_a_formula_does_not_arrive_beside_words_that_the_author_changed():
    prose = {"derivations__bsabl__formula": "", "derivations__bsabl__algorithm": "Du Bois"}
    old, own = changed(OLD, **prose), changed(OWN, **prose)
    assert upgrade.taken_up(own, old, OLD).methods()["BSABL"].startswith("bsa_du_bois(")
    own = changed(own, derivations__bsabl__algorithm="Haycock")
    assert upgrade.taken_up(own, old, OLD).methods()["BSABL"] == "Haycock"
