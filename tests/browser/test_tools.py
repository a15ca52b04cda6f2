from playwright.sync_api import expect

from exports.directories.models import Layout
from pmxspec.builtin import examples
from specs.actions import creation
from specs.models import Draft
from tests.browser.editor import cell, click, download, saved
from tests.documents import changed
from tests.fixtures.specs import sign, submitted
from tests.pmxspec.writers import reading


def test_finding_adding_and_being_warned(open_page, author, spec):
    kept = spec.latest.document.variables[:2]
    document = changed(variables=kept, codelists=(), derivations=(), flags=())
    page = open_page(
        author, f"/specs/{creation.from_document(actor=author, document=document)}/draft/"
    )
    saved(page)
    for section, table, words, name in (
        ("Dataset structure", "variables", "female", "SEXN"),
        ("Derivations", "derivations", "squared", "BMI"),
        ("Derivations", "flags", "outlier", "2"),
    ):
        click(page, section, "link")
        page.locator(f"[data-table={table}]").get_by_text("Find elsewhere…").click()
        expect(page.locator("#panel h2")).to_have_text(f"Find {table} elsewhere")
        page.keyboard.type(words)
        click(page, f"Add {name} from {spec}")
        expect(page.get_by_text("Already here").first).to_be_visible()
    stored = Draft.objects.get().document
    assert [v.name for v in stored.variables][2:] == ["SEX", "SEXN", "BMI", "FLGREAS"]
    assert [flag.comment for flag in stored.flags] == ["Outlier"]

    click(page, "Dataset structure", "link")
    cell(page, "variables.bmi.unit").fill("lb/in2")
    expect(page.get_by_text(f"The unit is “kg/m2” in {spec}.")).to_be_visible()


def test_references_follow_a_name_that_is_typed_through_another(open_page, author, spec):
    page = open_page(author, f"/specs/{spec}/")
    click(page, "Edit")
    saved(page)
    click(page, "Dataset structure", "link")
    cell(page, "variables.bmi.name").fill("")
    page.keyboard.press("Tab")
    for text in ("WT", "WTIDX"):
        cell(page, "variables.bmi.name").fill(text)
        saved(page)
    page.keyboard.press("Tab")
    expect(cell(page, "derivations.d1.variable")).to_have_value("WTIDX")
    click(page, "Undo")
    expect(cell(page, "variables.bmi.name")).to_have_value("")
    expect(cell(page, "derivations.d1.variable")).to_have_value("BMI")


def test_adjusting_and_exporting_an_esub(open_page, approver, programmer, spec, pango):
    sign(approver, spec)
    page = open_page(programmer, f"/specs/{spec}/")
    click(page, "eSub", "link")
    click(page, "Adjust")
    saved(page)
    page.get_by_label("Dataset label").fill("Pooled PK")
    cell(page, "variables.afrlt.name").fill("TIMEFIRST")
    expect(page.get_by_text("TIMEFIRST has 9 characters")).to_be_visible()
    cell(page, "variables.afrlt.name").fill("TIME")
    for row in ("bmi", "wt"):
        page.locator(f"[data-id={row}] .pick").check()
    page.locator(".variables").get_by_role("button", name="Delete").click()
    click(page, "Dropped variables…")
    page.get_by_label("WT · Body Weight").check()
    cell(page, "variables.wt.comment").fill("At screening")
    page.locator("[data-id=sexn]").get_by_role("button", name="Details").click()
    cell(page, "codelists.sex.terms.f.number").fill("0")
    expect(page.locator("[data-codes=sexn]")).to_have_text("1=Male, 0=Female")
    click(page, "Review and export", "link")

    expect(page.locator("#differences h2")).to_contain_text("3 changed, 2 removed, 1 renamed")
    pdf, define, table = (
        download(page, page.get_by_role("link", name=title, exact=True))[1]
        for title in ("define.pdf", "Define-XML 2.1", "eSub CSV")
    )
    assert "ADPPK: Pooled PK" in reading.pdf_text(pdf)
    assert reading.define(define)("//odm:ItemDef/@Name")[:2] == ["USUBJID", "TIME"]
    assert b'\n"WT","Body Weight[kg]","At screening",""\n' in table
    click(page, "Take back all changes")
    expect(page.locator("#differences h2")).to_contain_text("no changes")


def test_a_directory_from_layout_to_disk(open_page, author, admin, spec, mail, tmp_path):
    Layout.objects.all().delete()
    office = open_page(admin, "/admin/directories/layout/add/")
    office.get_by_label("Name").fill("Modelling")
    office.get_by_label("Path").fill("{compound}/{analysis}")
    office.get_by_label("Folders").fill("data\nmodels/final")
    click(office, "Save")
    expect(office.get_by_text("was added successfully")).to_be_visible()

    page = open_page(author, f"/specs/{spec}/")
    page.get_by_text("More", exact=True).click()
    click(page, "Request a directory", "link")
    click(page, "Modelling", "link")
    page.get_by_label("Analysis").fill("../up")
    click(page, "Send the request")
    expect(page.get_by_text("has the character '/'")).to_be_visible()
    page.get_by_label("Analysis").fill("poppk")
    click(page, "Send the request")
    expect(page.get_by_text("is requested")).to_be_visible()

    office.goto("/")
    click(office, "ABC-123/poppk", "link")
    click(office, "Accept")
    expect(office.get_by_text("Being made")).to_be_visible()
    mail()
    expect(office.locator("tbody .badge")).to_have_text("Created")
    assert (tmp_path / "directories/ABC-123/poppk/models/final").is_dir()


def test_tracking_searching_and_help(open_page, programmer, spec):
    page = open_page(programmer, "/")
    click(page, "Track a study", "link")
    click(page, "ABC-101", "link")
    expect(page.locator("tbody")).to_contain_text("SDTM /abc101/sdtm")
    click(page, "Help", "link")
    expect(page.get_by_role("heading", name="Tracking a study")).to_be_in_viewport()
    click(page, "Search", "link")
    page.get_by_label("Words").fill("body mass")
    page.keyboard.press("Enter")
    click(page, spec.slug, "link")
    expect(page.locator("tr:target")).to_contain_text("Body Mass Index")


def test_a_template_is_cloned_exported_imported_and_followed(open_page, ppk, author, admin):
    spec = submitted(author, examples.load("popk-oral"), template_version=ppk.latest)
    page = open_page(admin, "/admin/templates_lib/template/")
    row = page.get_by_role("row").filter(has_text="PPK-CDISC")
    name, content = download(page, row.get_by_role("link", name="Export"))
    row.get_by_role("link", name="Clone").click()
    page.get_by_label("Name").fill("House")
    click(page, "Clone")
    expect(page.get_by_text("Published House version 1.")).to_be_visible()
    page.get_by_role("link", name="Import a template").click()
    edited = content.replace(b'"ng/mL"', b'"nM"')
    page.get_by_label("File", exact=True).set_input_files(
        {"name": name, "mimeType": "application/json", "buffer": edited}
    )
    page.get_by_label("as its next version").check()
    click(page, "Import")
    expect(page.get_by_text("Published PPK-CDISC version 2.")).to_be_visible()

    page = open_page(author, f"/specs/{spec}/")
    click(page, "See what would change.", "link")
    expect(page.locator("#here ins")).to_have_text("nM")
    click(page, "Apply to the draft")
    expect(cell(page, "variables.dv.unit")).to_have_value("nM")
