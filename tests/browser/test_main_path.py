"""From a new PPK-CDISC, changed only where it must be, to its signed exports and its dataset."""

import io

import polars as pl
import pytest
from playwright.sync_api import expect

from pmxspec.editing import template
from pmxspec.validation.guidance import INSTRUCTIONS
from tests.browser.editor import cell, click, download, saved
from tests.fixtures.users import PASSWORD
from tests.pmxspec.writers import reading

MANDATORY = {
    "title": "Population PK of PMX-240",
    "project": "First in human",
    "pk_scientist": "Noor",
    "pharmacometrician": "Ada",
    "statistician": "Sam",
    "description": "Daily tablets",
    "inclusion_criteria": "All dosed subjects",
    "delivery_date": "2030-01-31",
}


def test_a_new_ppk_is_right_with_no_adjustment(
    open_page, ppk, author, approver, mail, check, pango
):
    page = open_page(author, "/")
    click(page, "New specification", "link")
    page.get_by_label("PPK-CDISC").check()
    page.get_by_label("Compound").fill("PMX-240")
    page.get_by_label("Indication").fill("Healthy")
    click(page, "Create and edit")
    saved(page)
    for field, text in MANDATORY.items():
        cell(page, f"general.{field}").fill(text)

    click(page, "Dataset structure", "link")
    cell(page, "variables.dv.unit").fill("ug/mL")
    expect(page.locator("[data-id=race] .guidance")).to_contain_text("all of CDISC's races")
    page.get_by_role("button", name="Optional variables").click()
    page.get_by_label("CMT · Compartment").check()
    expect(page.locator("[data-id=dvidn] + [data-id=cmt] .guidance")).to_have_text(
        "List the codes of the model."
    )
    check(page, "editor guidance")
    click(page, "Mappings", "link")
    click(page, "Start from SDTM for population PK")
    expect(cell(page, "mappings.dv.value")).to_have_value("PCSTRESN")
    saved(page)
    expect(page.locator(".problem:visible")).to_have_count(0)
    click(page, "Submit…", "link")
    click(page, "Submit version 1")
    expect(page.get_by_text("Version 1 is submitted.")).to_be_visible()

    review = open_page(approver, page.url)
    review.get_by_label("User name").fill("approver")
    review.get_by_label("Password").fill(PASSWORD)
    click(review, "Sign version 1")
    expect(review.locator("#signatures")).to_contain_text("Approved: Abe Approver")

    pdf, word, define, record = (
        download(review, review.get_by_role("link", name=title, exact=True))[1]
        for title in ("PDF", "Word", "Define-XML 2.1", "JSON")
    )
    click(review, "eSub", "link")
    esub = review.locator("#definitions").inner_text()
    texts = ["".join(reading.pdf_pages(pdf)), reading.docx_text(word), define.decode(), esub]
    guidance = [*INSTRUCTIONS, *template.guidance(ppk.latest.document).values()]
    for text in map(reading.squeezed, [*texts, record.decode()]):
        assert "ug/mL" in text
        assert [each for each in guidance if reading.squeezed(each) in text] == []
    assert "Dependent Variable Result (ug/mL)" in define.decode()

    click(page, "Build", "link")
    page.get_by_label("Use the simulated study").check()
    click(page, "Build")
    expect(page.get_by_role("progressbar")).to_be_visible()
    mail()
    expect(page.get_by_role("heading", name="ADPPK: 528 records")).to_be_visible()
    expect(page.get_by_text("No findings").first).to_be_visible()
    check(page, "build of a new PPK-CDISC")
    content = download(page, page.get_by_role("link", name="CSV", exact=True))[1]
    built = pl.read_csv(io.BytesIO(content), infer_schema_length=None)
    assert built["DV"][2] == pytest.approx(0.2587)  # The source has 258.7 ng/mL.
    assert set(built.filter(EVID=1).select("DVID", "DVIDN").rows()) == {("PMX-240 dose", 0)}
    # Each of the 24 subjects has one sample before the first dose.
    assert built.filter(FLGREAS=3)["AFRLT"].to_list() == [-0.5] * 24
    below = built.filter(pl.col("AFRLT") > 0, BLQFL="Y")
    assert below.height
    assert below.equals(built.filter(FLGREAS=2))
