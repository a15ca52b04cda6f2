from playwright.sync_api import expect

from tests.documents import complete
from tests.fixtures.specs import submitted
from tests.jobs.checks.test_checks import start
from tests.pmxspec.data.adppk import delivered
from tests.pmxspec.data.test_rules import put


def test_upload_wait_read_and_waive(open_page, author, shared, tmp_path, mail, check, settings):
    document, frame = delivered(shared / "corpus/datasets/adppk/adppk.csv")
    filled = {name: getattr(complete(), name) for name in ("info", "general", "pk_sources")}
    general = filled["general"].replace(sort_keys=document.general.sort_keys)
    spec = submitted(author, document.replace(**filled | {"general": general}))
    put(put(frame, [4, 40], BMIBL=13.1), [9], AFRLT=3).write_csv(tmp_path / "adppk.csv")
    (tmp_path / "large").write_bytes(bytes(2**20 + 1))
    settings.MAX_DATASET_MB = 1

    page = open_page(author, spec.get_absolute_url())
    page.get_by_label("This specification").get_by_role("link", name="Checks").click()
    field = page.get_by_label("Dataset", exact=True)
    field.set_input_files(tmp_path / "large")
    assert "limit of 1 MB" in field.evaluate("input => input.validationMessage")
    field.set_input_files(tmp_path / "adppk.csv")
    page.get_by_role("button", name="Check").click()
    expect(page.get_by_role("progressbar")).to_be_visible()
    check(page, "check waiting")
    mail()
    finding = page.locator(".finding", has_text="BMIBL is not what its formula gives.")
    finding.locator("summary").click()
    expect(finding).to_contain_text("13.1, not 31.41")
    finding.get_by_label("Reason").fill("Taken from the case report form")
    finding.get_by_role("button", name="Waive").click()
    expect(finding.get_by_text(f"This error is waived by {author.name}")).to_be_visible()
    check(page, "check report")
    with page.expect_download() as download:
        page.get_by_role("link", name="HTML").click()
    page = open_page(None)
    page.set_content(download.value.path().read_text())
    expect(page.get_by_role("img", name="Concentration against time")).to_be_visible()


def test_roles_are_picked_from_the_files_columns(open_page, author, tmp_path, mail, check):
    (tmp_path / "pk.csv").write_text("Rat,Hours,Dose mg,Result\n1,0,5,.\n1,2,.,3\n1,1,.,4\n")
    page = open_page(author, "/checks/")
    page.get_by_label("Dataset", exact=True).set_input_files(tmp_path / "pk.csv")
    check(page, "check start")
    page.get_by_role("button", name="Check").click()
    expect(page.get_by_role("progressbar")).to_be_visible()
    mail()
    expect(page.get_by_role("alert")).to_contain_text("No record rule ran")
    check(page, "check without roles")
    page.get_by_role("link", name="Pick the columns").click()
    expect(page.get_by_label("Time (time)")).to_have_value("HOURS")
    page.get_by_label("Subject (id)").select_option("RAT")
    page.get_by_label("Dataset", exact=True).set_input_files(tmp_path / "pk.csv")
    check(page, "check roles")
    page.get_by_role("button", name="Check again").click()
    expect(page.get_by_role("progressbar")).to_be_visible()
    mail()
    expect(page.locator(".finding", has_text="time-falls")).to_contain_text("HOURS is less than")
    expect(page.get_by_role("alert")).to_have_count(0)
    check(page, "check with roles")


def test_the_api_is_documented_without_another_host(open_page, pytestconfig):
    page = open_page(None, "/api/v1/docs")
    page.get_by_text("Edit Draft").click()
    expect(page.get_by_text("All of the edits are made, or none.")).to_be_visible()


def test_a_check_is_cancelled_and_another_fails(open_page, spec, author, admin, mail, check):
    page = open_page(author, start(author, spec).get_absolute_url())
    page.get_by_role("button", name="Cancel").click()
    expect(page.get_by_text("The check was cancelled")).to_be_visible()
    check(page, "check cancelled")
    start(author, spec, b"ID,TIME\n1,2\n1")
    mail()
    page = open_page(admin, "/admin/checks/failure/")
    expect(page.get_by_role("cell", name="Line 3 has 1 cell")).to_be_visible()
    check(page, "failed jobs")
