import hashlib
import json

from playwright.sync_api import expect

from tests.browser.editor import cell, download, saved
from tests.documents import AWKWARD, NON_LATIN
from tests.fixtures.users import PASSWORD
from tests.pmxspec.writers import reading


def test_from_a_template_to_a_signed_file_in_s3(
    open_page, ppk, author, other_author, approver, programmer, s3, run_tasks, pango
):
    page = open_page(None, "/")
    page.get_by_label("User name").fill("author")
    page.get_by_label("Password").fill(PASSWORD)
    page.get_by_role("button", name="Sign in").click()
    page.get_by_role("link", name="New specification").click()
    page.get_by_label("PPK-CDISC").check()
    page.get_by_label("Compound").fill("ABC-123")
    page.get_by_label("Indication").fill("NSCLC")
    page.get_by_role("button", name="Create and edit").click()

    saved(page)
    expect(page.get_by_text("Analysis title is required.")).to_be_visible()
    for field, text in {
        "title": "Population PK of ABC-123",
        "project": "Lung",
        "pk_scientist": NON_LATIN,
        "pharmacometrician": "Ada",
        "statistician": "Sam",
        "description": AWKWARD,
        "inclusion_criteria": "All dosed subjects",
        "delivery_date": "2020-01-31",
    }.items():
        cell(page, f"general.{field}").fill(text)
    page.get_by_role("button", name="Add study").click()
    page.keyboard.type("ABC-101")

    page.get_by_role("link", name="Dataset structure").click()
    page.get_by_role("button", name="Optional variables").click()
    page.get_by_label("ARACE · Analysis Race").check()
    expect(cell(page, "variables.aracen.name")).to_have_value("ARACEN")
    page.get_by_label("BMIBL").check()
    cell(page, "variables.bmibl.notes").fill(AWKWARD)
    page.get_by_role("link", name="Confirmations").click()
    page.get_by_role("button", name="Add confirmation").click()
    page.keyboard.type("Agreed by mail")
    letter = {"name": "письмо.html", "mimeType": "text/html", "buffer": b"<b>yes</b>"}
    page.locator("tbody").get_by_label("Attach a file").set_input_files(letter)
    page.get_by_role("link", name="Submit…").click()
    page.get_by_role("button", name="Submit version 1").click()
    expect(page.get_by_text("Version 1 is submitted.")).to_be_visible()
    address = page.url
    assert download(page, page.get_by_role("link", name="письмо.html")) == (
        "письмо.html",
        b"<b>yes</b>",
    )

    page.get_by_role("button", name="Edit").click()
    saved(page)
    second = open_page(other_author, address)
    expect(second.locator("#lock")).to_contain_text("Ada Author holds the lock")
    second.get_by_role("button", name="Edit").click()
    expect(second.get_by_role("alert")).to_contain_text("Ada Author is editing")

    page.get_by_role("link", name="Dataset structure").click()
    cell(page, "variables.dv.unit").fill("µg/mL")
    cell(page, "variables.dv.rounding").select_option("0.01")
    page.get_by_role("link", name="Submit…").click()
    expect(page.get_by_text("Change note is required.")).to_be_visible()
    page.get_by_label("Change note").fill("Unit of DV")
    page.get_by_role("button", name="Submit version 2").click()
    expect(page.get_by_text("Version 2 is submitted.")).to_be_visible()

    review = open_page(approver, address)
    expect(review.locator("#section-general")).to_contain_text(AWKWARD)
    review.get_by_label("User name").fill("approver")
    review.get_by_label("Password").fill(PASSWORD)
    review.get_by_role("button", name="Sign version 2").click()
    expect(review.locator("#signatures")).to_contain_text("Approved: Abe Approver")
    signed_hash = review.locator("#signatures code").inner_text()

    page = open_page(programmer, address)
    files = {
        title: download(page, page.get_by_role("link", name=title, exact=True))
        for title in ("PDF", "Word", "CSV", "Define-XML 2.1", "SAS program", "JSON")
    }
    pdf, word, table, define, sas, record = (content for _, content in files.values())
    for text in ("".join(reading.pdf_pages(pdf)), reading.docx_text(word)):
        for wanted in (AWKWARD, NON_LATIN, "µg/mL", "Abe Approver", "Unit of DV", signed_hash):
            assert reading.squeezed(wanted) in reading.squeezed(text)
        assert "DRAFT" not in text
    assert reading.csv_rows(table)["BMIBL"]["notes"] == AWKWARD
    assert reading.define(define)("//odm:ItemDef[@Name='DV']/odm:Description/*/text()") == [
        "Dependent Variable Result (µg/mL)"
    ]
    assert "DV = round(DV, 0.01);" in sas.decode()
    assert hashlib.sha256(record).hexdigest() == signed_hash
    assert json.loads(record)["studies"][0]["study"] == "ABC-101"

    page.get_by_role("button", name="Deliver PDF").click()
    expect(page.locator("#deliveries")).to_contain_text("Waiting")
    run_tasks()
    expect(page.locator("#deliveries")).to_contain_text(hashlib.sha256(pdf).hexdigest())
    client, bucket = s3
    key = f"deliveries/{address.split('/')[-2]}/{files['PDF'][0]}"
    assert client.get_object(Bucket=bucket, Key=key)["Body"].read() == pdf
