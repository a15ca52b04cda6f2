"""From a file to a study, through the editor, and out again."""

from playwright.sync_api import expect

from pmxspec.document import Study as Details
from specs.models import Specification
from studies import actions
from studies.models import Study
from templates_lib.terminology import actions as terminology
from tests.browser.editor import cell, click, download, saved
from tests.fixtures.specs import sign
from tests.fixtures.users import PASSWORD
from tests.pmxspec.readers.test_define import DEFINE
from tests.pmxspec.writers import reading
from tests.templates_lib.terminology.releases import RELEASE


def test_import_edit_and_export(open_page, author, admin, check):
    terminology.load(actor=admin, **RELEASE)
    page = open_page(author, "/import/")
    file = {"name": "define.xml", "mimeType": "text/xml", "buffer": DEFINE.encode()}
    page.get_by_label("File", exact=True).set_input_files(file)
    click(page, "Show the preview")
    expect(page.locator("#notes")).to_contain_text("GONE")
    page.get_by_label("Compound").fill("X1")
    click(page, "Import")

    click(page, "ADVS", "link")
    click(page, "Continue editing")
    page.wait_for_url("**/draft/")  # Keys do nothing until the editor’s script has loaded.
    page.get_by_role("link", name="Dataset structure").click()
    panel = page.locator("#panel")
    cell(page, "variables.aval.name").press("Control+Enter")
    click(page, "Add value-level row")
    panel.get_by_label("Conditions").last.press_sequentially("nosuch in (A, B) or AVAL<0")
    saved(page)
    check(page, "editor value levels")
    click(page, "Close panel")
    page.get_by_role("button", name="problems").click()
    panel.get_by_role("button", name="Conditions").click()
    expect(page.locator("textarea:focus")).to_have_value("NOSUCH IN (A, B) or AVAL LT 0")
    page.locator(":focus").fill("PARAMCD NE A and AVAL < 0")
    panel.get_by_role("button", name="Details").last.click()
    panel.get_by_label("Method", exact=True).fill("The mean")
    panel.get_by_text("More for Define-XML").click()
    check(page, "editor value level")

    cell(page, "variables.paramcd.name").press("Control+Enter")
    click(page, "From the terminology…")
    page.get_by_label("Search the terminology").fill("unit")
    panel.get_by_label("mL").check()
    check(page, "editor terminology")
    click(page, "Use the ticked terms, or all 2")
    expect(panel.get_by_label("Text value")).to_have_value("mL")
    saved(page)

    page.goto(Study.objects.get().get_absolute_url())
    click(page, "Edit the details", "link")
    click(page, "Analysis results", "link")
    click(page, "Add display")
    page.keyboard.type("Table 1")
    click(page, "Results")
    click(page, "Add result")
    click(page, "Details")
    for label in ("Reason", "Purpose", "Description"):
        expect(panel.locator("h2")).to_contain_text("Result of")
        panel.get_by_label(label, exact=True).fill("Stated")
    click(page, "Add dataset")
    page.keyboard.type("ADVS")
    panel.get_by_label("Analysis variables").fill("AVAL, GONE")
    expect(panel).to_contain_text("The study has no ADVS.GONE.")
    check(page, "study result")
    panel.get_by_label("Analysis variables").fill("AVAL")
    click(page, "Done", "link")

    name, content = download(page, page.get_by_role("link", name="Define-XML 2.1"))
    find = reading.define(content)
    assert name == "S1-DRAFT.xml"
    assert find("//def:WhereClauseDef[last()]/*/@Comparator")[-2:] == ["NE", "LT"]
    assert find("//odm:MethodDef/*/*/text()") == ["The mean"]
    assert find("//odm:CodeList//odm:Alias/@Name") == ["C28254", "C71620"]
    assert find("//arm:AnalysisVariable/@ItemOID") == ["IT.ADVS.AVAL"]
    assert Specification.objects.get().compound == "X1"


def test_the_details_are_submitted_signed_and_amended(open_page, spec, author, approver, check):
    sign(approver, spec)
    standard = {"id": "ig", "name": "ADaMIG", "version": "1.3"}
    study = actions.create(actor=author, details=Details(name="S1", standards=[standard]))
    actions.add(actor=author, study=study, specs=[spec])
    page = open_page(author, study.get_absolute_url())
    click(page, "Submit the details…", "link")
    click(page, "Submit")

    expect(page.get_by_text("Version 1 is submitted.")).to_be_visible()
    review = open_page(approver, page.url)
    expect(review.locator("#section-details")).to_contain_text(spec.slug)
    check(review, "study details")
    review.get_by_label("User name").fill("approver")
    review.get_by_label("Password").fill(PASSWORD)
    click(review, "Sign version 1")
    click(review, "S1", "link")
    expect(review.locator("#approval")).to_contain_text("Every part is signed")

    click(page, "Edit the details", "link")
    cell(page, "standards.ig.version").fill("1.2")
    click(page, "Submit…", "link")
    expect(page.get_by_role("heading", name="Submit an amendment")).to_be_visible()
    expect(page.locator("[data-change]")).to_contain_text("1.2")
    check(page, "study amendment")
    click(page, "Discard the changes")
    expect(page.locator("#approval")).to_contain_text("Every part is signed")
