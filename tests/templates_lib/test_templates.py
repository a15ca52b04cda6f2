import csv

import pytest
from lxml import etree

from pmxspec import validation
from pmxspec.builtin import datafiles, examples, templates
from pmxspec.editing import template
from specs.actions import creation
from templates_lib import actions
from templates_lib.models import DefaultFormula, Template, TemplateFlag, TemplateVariable
from tests.fixtures.programs import evaluated

ADMIN = "/admin/templates_lib"
RACES = ("NOT REPORTED", "OTHER", "UNKNOWN")


@pytest.mark.parametrize("name", ["Blank", "Exposure-Response", "PPK-CDISC"])
def test_the_variables_are_those_of_the_listing(shared, name):
    with (shared / "templates" / f"{name.lower()}.csv").open() as file:
        listed = list(csv.DictReader(file))
    variables = templates.load(name).variables
    assert [(v.name, v.label, v.type, v.required) for v in variables] == [
        (row["name"], row["label"], row["type"], row["required"] == "required") for row in listed
    ]
    for variable, row in zip(variables, listed, strict=True):
        assert row["unit"] == "NA" or variable.unit == row["unit"].replace("hr", "h")


def test_each_template_breaks_no_rule_and_is_stored_whole(db):
    actions.install_builtins()
    assert Template.objects.count() == 15
    for stored in Template.objects.all():
        document = templates.load(stored.name)
        assert {finding.rule for finding in validation.check(document)} <= {"mandatory"}
        assert all(variable.notes or variable.guidance for variable in document.variables)
        assert stored.latest.document == document


def test_sdtm_labels_and_types_and_nci_codes_are_those_of_cdisc(shared):
    """As far as the files of the corpus that CDISC wrote have them."""
    guide = etree.parse(shared / "corpus/define/v21_sdtm_msg.xml")
    items = {item.get("OID"): item for item in guide.iter("{*}ItemDef")}
    theirs = {
        (group.get("Name"), item.get("Name")): (
            item.findtext("{*}Description/*"),
            item.get("DataType") in ("integer", "float"),
        )
        for group in guide.iter("{*}ItemGroupDef")
        for item in (items[ref.get("ItemOID")] for ref in group.iter("{*}ItemRef"))
    }
    ours = {
        (name, v.name): (v.label, v.type == "Num")
        for name in ("DM", "EX", "AE", "VS")
        for v in templates.load(f"SDTM-{name}").variables
        # That file leaves MedDRA's codes empty, as text. The guide has them as numbers.
        if (name, v.name) in theirs and not (name == "AE" and v.name.endswith("CD"))
    }
    assert len(ours) > 75
    assert ours == {key: theirs[key] for key in ours}

    codes = {
        (term.getparent().find("{*}Alias").get("Name"), term.get("CodedValue"), alias.get("Name"))
        for path in (shared / "corpus/define").glob("v2*.xml")
        for term in etree.parse(path).iter("{*}CodeListItem", "{*}EnumeratedItem")
        for alias in term.findall("{*}Alias")
        if term.getparent().find("{*}Alias") is not None
    }
    with (shared / "corpus/terminology/ADaM_Terminology_2022-03-25.txt").open() as file:
        codes |= {(row[1], row[4], row[0]) for row in csv.reader(file, delimiter="\t")}
    # No file here lists the races with their codes, but a term has one code in every list.
    with (shared / "corpus/terminology/CDASH_Terminology_2022-03-25.txt").open() as file:
        codes |= {(row[1], row[4], row[0]) for row in csv.reader(file, delimiter="\t")}
    codes |= {("C74457", text, code) for _, text, code in codes if text in RACES}
    lists = [each for name in templates.names() for each in templates.load(name).codelists]
    assert {(c.nci_code, t.text, t.nci_code) for c in lists for t in c.terms if c.nci_code} <= codes


def test_the_formulas_of_a_findings_dataset():
    document = templates.load("BDS")
    visits = [(1, -1, "Y", 80.0), (2, 0, None, 72.0), (3, 13, None, None)]
    records = [
        dict.fromkeys(v.name for v in document.variables)
        | {"STUDYID": "S", "USUBJID": "1", "PARAMCD": "WT", "TRTSDT": 100, "ANRLO": 75, "ANRHI": 80}
        | {"AVISITN": number, "ADT": 100 + day, "ABLFL": flag, "AVAL": value}
        for number, day, flag, value in visits
    ]
    names = ("ASEQ", "ADY", "BASE", "CHG", "PCHG", "ANRIND")
    assert [tuple(row[name] for name in names) for row in evaluated(document, records)] == [
        (1, -1, 80, 0, 0, "NORMAL"),
        (2, 1, 80, -8, -10, "LOW"),
        (3, 14, 80, None, None, None),
    ]


@pytest.mark.parametrize("name", datafiles.names("examples"))
def test_the_examples_break_no_rule(name):
    assert validation.check(examples.load(name)) == []


def test_ppk_starts_with_its_codes_and_flags():
    document = template.start(templates.load("PPK-CDISC"))
    assert [flag.number for flag in document.flags] == [1, 2, 3, 4, 6]
    assert document.codelists_by_id()["race"].codes("Num") == {
        "1": "White",
        "2": "Black or African American",
        "3": "Asian",
        "4": "Other",
        "5": "Unknown",
        "6": "American Indian or Alaska Native",
        "7": "Native Hawaiian or Other Pacific Islander",
        "8": "Not reported",
    }
    assert document.general.sort_keys == ("STUDYID", "USUBJID", "AFRLT", "EVID", "DVID")
    assert [v.name for v in document.flag_holders()] == ["FLGREAS", "FLGREASC"]
    assert {finding.rule for finding in validation.check(document)} == {"mandatory"}


def test_ppk_has_the_races_of_cdiscs_own_form(shared):
    with (shared / "corpus/concepts/cdisc_crf_specializations_draft.csv").open() as file:
        row = next(row for row in csv.reader(file) if "C74457" in row)
    races = templates.load("PPK-CDISC").codelists_by_id()["race"]
    assert {term.text for term in races.terms} == set(row[row.index("C74457") + 2].split(";"))


def test_an_edit_makes_a_version_and_leaves_specifications_alone(ppk, as_user, admin, author):
    spec = creation.from_template(actor=author, source=ppk, compound="A", indication="B")
    formula = DefaultFormula.objects.get(template=ppk, variable="BSABL")
    form = {"position": 1, "variable": "BSABL", "formula": "bsa_mosteller(WTBL,\r\nHTBL)"}
    response = as_user(admin).post(f"{ADMIN}/defaultformula/{formula.pk}/change/", form)
    assert response.status_code == 302

    actions.install_builtins()
    ppk.refresh_from_db()
    spec.refresh_from_db()
    assert (ppk.latest.number, ppk.latest.document.methods()["BSABL"]) == (
        2,
        "bsa_mosteller(WTBL,\nHTBL)",
    )
    assert "bsa_mosteller" in [each.name for each in ppk.latest.document.formulas]
    assert "bsa_du_bois" in spec.template.methods()["BSABL"]
    assert [row.history_user for row in formula.history.all()] == [admin, None]


def test_an_edit_that_breaks_a_rule_is_refused_beside_the_field(ppk, as_user, admin):
    form = {"template": ppk.pk, "key": "x", "position": 1, "name": "X", "type": "Num"}
    page = as_user(admin).post(f"{ADMIN}/templatevariable/add/", {**form, "label": "x" * 41})
    assert "41 bytes" in page.context["adminform"].form.errors["label"][0]
    assert ppk.versions.count() == 1


def test_deleting_publishes_unless_something_depends_on_the_row(ppk, as_user, admin):
    key = TemplateVariable.objects.get(template=ppk, name="STUDYID")
    page = as_user(admin).post(f"{ADMIN}/templatevariable/{key.pk}/delete/", {"post": "yes"})
    assert "STUDYID is not a variable" in page.text
    flag = TemplateFlag.objects.get(template=ppk, number=5)
    as_user(admin).post(f"{ADMIN}/templateflag/{flag.pk}/delete/", {"post": "yes"})
    assert [row.number for row in ppk.versions.get(number=2).document.flags] == [1, 2, 3, 4, 6]


def test_an_admin_makes_a_new_template(as_user, admin):
    as_user(admin).post(f"{ADMIN}/template/add/", {"name": "NCA", "dataset_name": "adnca"})
    assert Template.objects.get().latest.document.general.dataset_name == "adnca"


def test_a_form_opened_before_another_save_is_refused(ppk, as_user, admin):
    formula = DefaultFormula.objects.get(template=ppk, variable="BSABL")
    client, url = as_user(admin), f"{ADMIN}/defaultformula/{formula.pk}/change/"
    seen = client.get(url).context["adminform"].form["seen"].value()
    form = {"position": 1, "variable": "BSABL", "seen": seen}
    assert client.post(url, {**form, "algorithm": "First"}).status_code == 302
    assert "Somebody else has saved" in client.post(url, {**form, "algorithm": "Second"}).text
    formula.refresh_from_db()
    assert formula.algorithm == "First"


def test_the_history_shows_earlier_values_and_cannot_revert(ppk, as_user, admin):
    formula = DefaultFormula.objects.get(template=ppk, variable="BSABL")
    url = f"{ADMIN}/defaultformula/{formula.pk}/history/{formula.history.get().pk}/"
    assert "bsa_du_bois" in as_user(admin).get(url).text
    assert as_user(admin).post(url).status_code == 403
