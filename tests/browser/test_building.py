from playwright.sync_api import expect

from pmxspec.builtin import examples
from specs.actions import creation
from tests.browser.editor import cell, click, download, saved


def test_from_the_offered_mappings_to_a_checked_dataset(open_page, author, ppk, mail, check):
    document = examples.load("simulated-adppk").replace(sources=(), mappings=())
    spec = creation.from_document(actor=author, document=document, template_version=ppk.latest)
    page = open_page(author, f"/specs/{spec}/draft/#mappings")
    saved(page)
    click(page, "Start from SDTM for population PK")
    row, value = page.locator("#mappings [data-id=dv]"), cell(page, "mappings.dv.value")
    value.fill("")
    page.keyboard.type("2 * PCSTRESX")
    expect(row).to_contain_text("PCSTRESX is not a column of SAMPLES")
    page.keyboard.press("Backspace")
    page.get_by_role("option", name="PCSTRESN number in SAMPLES").click()
    row.get_by_role("button", name="Explain").click()
    expect(page.locator("#panel")).to_contain_text(
        "In SAMPLES, DV is 2 × PCSTRESN where BLQFL is “N”."
    )
    check(page, "editor mappings")
    click(page, "Lineage")
    click(page, "WTBL needs VS.VSSTRESN", "link")
    expect(cell(page, "mappings.weight.table")).to_be_focused()

    click(page, "Build…", "link")
    page.get_by_label("Use the simulated study").check()
    check(page, "build start")
    click(page, "Build")
    expect(page.get_by_role("progressbar")).to_be_visible()
    mail()
    # 24 subjects, each with 15 samples and 7 doses.
    expect(page.get_by_role("heading", name="ADPPK: 528 records")).to_be_visible()
    expect(page.get_by_text("No findings.")).to_be_visible()
    check(page, "build result")
    name, content = download(page, page.get_by_role("link", name="CSV", exact=True))
    assert (name, len(content.splitlines())) == ("adppk.csv", 529)
