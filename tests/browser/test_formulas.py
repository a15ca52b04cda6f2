import pytest
from playwright.sync_api import expect

from derivations import actions
from derivations.models import Formula
from pmxspec.builtin import examples
from specs.actions import creation
from specs.models import Draft
from tests.browser.editor import cell, click, saved
from tests.derivations.test_provenance import FORGED, holding


@pytest.fixture
def page(open_page, author, ppk):
    document = examples.load("popk-oncology")
    spec = creation.from_document(actor=author, document=document, template_version=ppk.latest)
    page = open_page(author, f"/specs/{spec}/draft/#derivations")
    saved(page)
    return page


def try_it(page, row, *records):
    page.locator(f"#derivations [data-id={row}]").get_by_role("button", name="Try").click()
    for place, record in enumerate(records, 1):
        for name, value in record.items():
            page.get_by_label(f"{name} in record {place}", exact=True).fill(value)
    return page.locator(".trial tfoot td")


def test_completing_a_call_and_correcting_an_error(page):
    formula = cell(page, "derivations.bsabl.formula")
    formula.fill("")
    page.keyboard.type("most")
    expect(page.get_by_role("option").filter(has_text="Mosteller")).to_be_visible()
    page.keyboard.press("Tab")
    expect(formula).to_have_value("bsa_mosteller(weight: WTBL, height: HTBL)")

    page.keyboard.type(" * SE")
    expect(page.locator("#derivations [data-id=bsabl]")).to_contain_text("Character 45: SE is not")
    for key in ("ArrowDown", "ArrowDown", "Enter"):
        page.keyboard.press(key)
    expect(formula).to_have_value("bsa_mosteller(weight: WTBL, height: HTBL) * SEXN")
    expect(formula).not_to_have_attribute("aria-invalid", "true")
    assert "bsa_du_bois" not in [each.name for each in Draft.objects.get().document.formulas]


def test_trying_and_switching_to_ckd_epi_2021(page):
    results = try_it(page, "egfrbl", {"AGE": "24", "CREATBL": "1", "SEX": "F", "RACE": "ASIAN"})
    expect(results.nth(0)).to_contain_text("78.790")
    expect(results.nth(3)).to_have_text("78.8")
    expect(page.locator("#panel mfrac").first).to_be_visible()
    page.get_by_label("AGE in record 1").fill("52")
    page.get_by_label("CREATBL in record 1").fill("70 umol/L")
    click(page, "ckd_epi_2021 for ckd_epi_2009")
    expect(results.nth(0)).to_contain_text("89.717")

    cell(page, "derivations.egfrbl.formula").fill("AGE + SEX")
    expect(page.locator("#panel mark")).to_have_text("SEX")


def test_trying_a_flag_on_several_records(page):
    sample = {"EVID": "0", "USUBJID": "1", "AFRLT": "2", "DV": "7"}
    results = try_it(page, "flag4", sample, sample, sample | {"DV": "8"})
    expect(results).to_have_text(["false", "true", "false"])


def test_the_picture_leads_to_each_formula(page):
    click(page, "Dependencies")
    click(page, "BMIBL needs WTBL, HTBL", "link")
    expect(cell(page, "derivations.bmibl.variable")).to_be_focused()
    cell(page, "derivations.bmibl.formula").fill("BSABL * 2")
    expect(page.get_by_role("link", name="BMIBL needs BSABL")).to_be_visible()


def test_taking_a_newer_version_of_a_library_formula(page, admin):
    formula = Formula.objects.get(name="bmi")
    formula.expression, formula.examples = "weight / height", ""
    actions.save(actor=admin, formula=formula)
    page.reload()
    expect(page.get_by_text("the library has version 2")).to_be_visible()
    results = try_it(page, "bmibl", {"WTBL": "80", "HTBL": "200"})
    expect(results.first).to_have_text("20")
    click(page, "Use version 2")
    expect(results.first).to_have_text("0.4")


@pytest.mark.parametrize("in_a_mapping", [False, True])
def test_putting_a_changed_copy_right(open_page, author, in_a_mapping):
    actions.install_builtins()
    content = holding(FORGED)
    if in_a_mapping:
        step = {"step": "derive", "target": "B", "value": content.derivations[0].formula}
        content = holding(FORGED, formula="").replace(mappings=[step])
    spec = creation.from_document(actor=author, document=content)
    page = open_page(author, f"/specs/{spec}/draft/#derivations")
    saved(page)
    if in_a_mapping:
        page.locator("[data-action=problems]").click()
        click(page, "Library formulas › bmi")
    else:
        expect(page.locator("#derivations .said")).to_contain_text("differs from the library’s")
        try_it(page, "d1")
    expect(page.get_by_text("This copy differs from it in: formula.")).to_be_visible()
    click(page, "Keep as this specification’s own" if in_a_mapping else "Use the library’s")
    shown = (
        "Defined by this specification, not from the library." if in_a_mapping else "bmi, version 1"
    )
    expect(page.get_by_text(shown, exact=True)).to_be_visible()
    (copy,) = Draft.objects.get().document.formulas
    assert (copy.expression == FORGED.expression) == in_a_mapping
