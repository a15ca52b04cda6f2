from playwright.sync_api import expect

from pmxspec.builtin import examples
from pmxspec.document import Study
from specs.actions import creation
from studies import actions as studies
from tests.browser.editor import cell, click, download, saved


def test_from_the_library_to_a_submitted_set(open_page, author, check):
    study = studies.create(actor=author, details=Study(name="S1"))
    adsl = creation.from_document(actor=author, document=examples.load("pilot-adsl"))
    studies.add(actor=author, study=study, specs=[adsl])
    page = open_page(author, f"/studies/{study.pk}/displays/")
    click(page, "Start a display set")
    saved(page)
    check(page, "displays list", alike=True)
    page.locator("#displays [data-id=baseline]").get_by_role("button", name="Open").click()
    preview = page.get_by_role("group", name="Preview")
    cell(page, "displays.baseline.sections.age.label").fill("Age at consent")
    expect(preview).to_contain_text("Age at consent")
    page.get_by_text("Pick from ADSL").click()
    click(page, "ETHNIC")
    expect(preview).to_contain_text("NOT HISPANIC OR LATINO")
    check(page, "displays form")
    page.reload()
    click(page, "Populations and groups", "link")
    cell(page, "populations.itt.name").fill("Full Analysis Set")
    click(page, "Submit…", "link")
    click(page, "Submit version 1")
    page.get_by_text("The mock-ups", exact=True).click()
    expect(page.get_by_role("img", name="Overall Survival")).to_be_visible()
    expect(page.locator(".leaf").first).to_contain_text("Full Analysis Set")
    check(page, "displays review")
    name, content = download(page, page.get_by_role("link", name="Reporting grid"))
    assert (name.endswith("-v1-grid-DRAFT.xlsx"), content[:2]) == (True, b"PK")
