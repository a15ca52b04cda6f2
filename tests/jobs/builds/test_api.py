import hashlib
import io
import os
import re
import subprocess
import sys
import zipfile

import pytest
from django.core.files.base import ContentFile
from django.utils import timezone

from audit import trail
from config.paths import ROOT
from jobs.builds.models import KEPT_FOR, Build
from pmxspec.builtin import examples
from pmxspec.document import Study
from specs.actions import creation, locks
from studies import actions as studies
from tests.config.test_api import Caller
from tests.fixtures.specs import edit, started_build, submitted
from tests.jobs.builds.test_builds import adsl, csv, drafted, stored, zipped
from tests.pmxspec.building.test_origins import ADAE, ADSL, SOURCES
from tests.studies.displays.test_display_sets import displays, study

__all__ = ["adsl", "displays", "study"]


@pytest.fixture
def call(author):
    return Caller(author)


@pytest.fixture
def build(call, adsl, run_tasks):
    """Runs a build, of the draft of ADSL unless told otherwise, and returns its address."""

    def run(*sources, **given):
        if not given.keys() & {"specification", "study"}:
            given |= {"specification": adsl.slug, "version": "draft"}
        started = call("POST /builds", sources=sources, status=202, **given)
        assert (started["status"], started["notes"]) == ("waiting", [])
        run_tasks()
        return f"/builds/{started['id']}"

    return run


@pytest.fixture
def versioned(author, monkeypatch):
    """Version 1 has the sex as SEX. The draft after it has the arm there."""
    monkeypatch.setattr("exports.tasks.FORMATS", {})
    monkeypatch.setattr("specs.findings.errors", lambda *_, **__: [])
    info = ADSL.info.replace(compound="X", indication="Y", dataset_type="Blank")
    spec = submitted(author, ADSL.replace(info=info))
    locks.acquire(actor=author, spec=spec)
    edit(author, spec, **{f"variables__{ADSL.variables[1].id}__predecessor": "DM.ARM"})
    return spec


def study_of(author, *documents):
    made = studies.create(actor=author, details=Study(name="S"))
    studies.add(actor=author, study=made, specs=[drafted(author, each) for each in documents])
    return made.pk


def unzipped(response):
    with zipfile.ZipFile(io.BytesIO(response.getvalue())) as archive:
        return {each.filename: archive.read(each) for each in archive.infolist()}


def test_a_dataset_with_its_files_log_and_report(call, build, adsl, author, tmp_path):
    dm = csv("dm", {"USUBJID": ["01", "02"], "SEX": ["F", "ZQX"], "ARM": ["A", "B"]})
    sent = zipped("sdtm.zip", dm)
    at = build(sent, csv("vs"))
    done = call(f"GET {at}")
    assert (done["status"], done["specification"], done["study"]) == ("done", adsl.slug, None)
    assert done["formats"] == ["xpt", "csv"]
    digest = hashlib.sha256(sent.file.getvalue()).hexdigest()
    assert done["sources"][0] == {"name": "sdtm.zip", "sha256": digest}
    assert call(f"GET /builds?specification={adsl}")["items"] == [done]
    assert call("GET /builds?specification=other")["count"] == 0

    (product,) = call(f"GET {at}/products")["items"]
    assert [product[k] for k in ("name", "status", "rows", "version")] == ["ADSL", "done", 2, None]
    unbuilt = {each["variable"]: each["reason"] for each in product["unbuilt"]}
    assert unbuilt["ITTFL"] == "SUPPDM.QVAL is not among the sources."
    taken = {"step": "In RECORDS, take the records of DM.", "rows_in": 2, "rows_out": 2}
    assert taken in product["log"]
    here, whole = f"{at}/products/{product['id']}", unzipped(call.send(f"GET {at}/zip"))
    assert set(whole) == {"notes.txt", "adsl.xpt", "adsl.csv", "adsl_check.html"}
    assert whole["adsl.csv"].splitlines()[1] == b"01,F,0,A,,,60,Two,,"
    assert b"ADSL.ITTFL is left empty. SUPPDM.QVAL is not among" in whole["notes.txt"]
    for each in product["files"]:
        content = call.send(f"GET {here}/files/{each['format']}").content
        assert content == whole[each["name"]]
        assert hashlib.sha256(content).hexdigest() == each["sha256"]
    report = call(f"GET {here}/report")
    assert (report["file"], report["verdict"]) == ("adsl.xpt", product["verdict"])
    assert call.send(f"GET {here}/report?format=xlsx").content.startswith(b"PK")
    assert call(f"GET {here}/files/parquet", status=404) == {"detail": "There is no such file."}

    events = list(trail.about(adsl)[:2])
    assert [(e.actor, e.action) for e in events] == [
        (None, "build done"),
        (author, "build started"),
    ]
    assert "ZQX" not in str(list(trail.about(adsl).values()))
    assert stored(tmp_path) == ["builds", "builds"]


def test_the_version_the_formats_and_the_encoding_are_those_asked_for(call, build, versioned):
    def first(**given):
        dm = ContentFile("USUBJID,SEX,ARM\n01,F,Ж\n".encode("cp1251"), "dm.csv")
        at = build(dm, specification=versioned.slug, encoding="cp1251", **given)
        (product,) = call(f"GET {at}/products")["items"]
        text = call.send(f"GET {at}/products/{product['id']}/files/csv").content.decode()
        names = [each["name"] for each in product["files"]]
        return product["version"], text.splitlines()[1].split(",")[1], names

    assert first(formats="parquet, csv,csv", version="", study="") == (
        1,
        "F",
        ["adsl.csv", "adsl.parquet"],
    )
    assert first(version="draft", formats=["csv", "nonmem"])[:2] == (None, "Ж")


def test_a_study_in_which_one_dataset_fails_says_so_everywhere(
    call, build, author, django_assert_num_queries
):
    sources = [{"name": "XX", "texts": "USUBJID"}]
    key = study_of(
        author, ADAE, ADAE.replace(general={"dataset_name": "ADX"}, sources=sources), ADSL
    )
    at = build(*map(csv, SOURCES), study=key, formats="csv")
    (listed,) = call(f"GET /builds?study={key}")["items"]
    assert (listed["status"], listed["outcome"]) == ("done", "2 of 3 datasets were built.")
    with django_assert_num_queries(5):
        products = {each["name"]: each for each in call(f"GET {at}/products")["items"]}
    statuses = {name: each["status"] for name, each in products.items()}
    assert statuses == {"ADSL": "done", "ADAE": "done", "ADX": "failed"}
    assert "The source XX is not there" in products["ADX"]["failure"]
    call(f"GET {at}/products/{products['ADX']['id']}/report", status=404)
    page = call(f"GET {at}/products?limit=1")
    assert ([each["name"] for each in page["items"]], page["count"]) == (["ADSL"], 3)
    notes = unzipped(call.send(f"GET {at}/zip"))["notes.txt"].decode()
    assert "ADX could not be built. " in notes
    assert f"The check of ADAE: {products['ADAE']['verdict']}" in notes


def test_no_file_in_the_zip_replaces_another_or_leaves_its_folder(call, build, author):
    copy = ADSL.replace(
        variables=ADSL.variables[:2],
        derivations=[],
        sources=[{"name": "DM", "texts": "USUBJID SEX"}],
        mappings=[{"id": "m", "table": "OUT", "step": "take", "source": "DM"}],
    )
    named = [copy.replace(general={"dataset_name": name}) for name in ("A", "A_NM", "../B")]
    at = build(csv("dm"), study=study_of(author, *named), formats="csv,nonmem")
    assert call(f"GET {at}")["outcome"] == "3 of 3 datasets were built."
    names = [name for name in unzipped(call.send(f"GET {at}/zip")) if name.endswith(".csv")]
    expected = "a.csv a_nm.csv a_nm.csv a_nm_nm.csv .._b.csv .._b_nm.csv".split()
    assert sorted(re.sub(r"^\d+/", "", name) for name in names) == sorted(expected)


def test_the_simulated_study(call, build, author):
    spec = creation.from_document(actor=author, document=examples.load("simulated-adppk"))
    at = build(specification=spec.slug, version="draft", simulated=True, formats="nonmem")
    assert [call(f"GET {at}")[key] for key in ("status", "sources")] == ["done", []]
    whole = unzipped(call.send(f"GET {at}/zip"))
    assert ("adppk_nm.csv" in whole, b"the simulated study" in whole["notes.txt"]) == (True, True)


def test_a_display_set(call, build, displays):
    data = b"USUBJID,TRT01P,ITTFL,SAFFL,EOSSTT,DCSREAS\n1,Placebo,Y,Y,DISCONTINUED,Moved\n"
    given = {"specification": displays.slug, "version": "draft"}
    at = build(ContentFile(data, "adsl.csv"), **given)
    assert call(f"GET {at}")["outcome"] == "1 of 1 displays were made."
    (product,) = call(f"GET {at}/products")["items"]
    assert ([each["format"] for each in product["files"]], product["verdict"]) == (
        ["rtf", "csv"],
        None,
    )
    assert b"1 (100.0%)" in call.send(f"GET {at}/products/{product['id']}/files/rtf").content
    refusal = call("POST /builds", sources=csv("dm"), formats="xpt", status=422, **given)
    assert refusal["detail"].endswith("written as xpt. Use rtf, docx, pdf, csv.")


def test_bad_requests_are_explained_and_nothing_is_kept(call, adsl, author, settings, tmp_path):
    settings.MAX_DATASET_MB, key = 1, study_of(author)
    for given, status, said in [
        ({"specification": ""}, 422, "Give either a specification or a study"),
        ({"study": key}, 422, "Give either a specification or a study"),
        ({"specification": "", "study": key}, 422, "version: A study is built from"),
        ({"specification": "", "study": key, "version": "latest"}, 409, "has no datasets"),
        ({"version": "latest"}, 404, "has no version yet"),
        ({"version": "0x"}, 422, "version: "),
        ({"sources": []}, 422, "sources: Choose the files."),
        ({"sources": [], "simulated": True}, 422, "The simulated study has no SUPPDM."),
        ({"simulated": True}, 422, "The simulated study has no SUPPDM."),
        ({"sources": [csv("dm"), csv("dm")]}, 422, "Two files are called dm.csv"),
        ({"sources": ContentFile(b"x", "dm.pdf")}, 422, "dm.pdf is not XPT"),
        ({"sources": ContentFile(b"", "dm.csv")}, 422, "dm.csv is empty"),
        ({"sources": ContentFile(bytes(2**20 + 1), "dm.csv")}, 409, "The limit is 1 MB"),
        ({"sources": ContentFile(bytes(11 * 2**20), "dm.csv")}, 413, "The limit here is 1 MB"),
        ({"sources": [ContentFile(b"x", f"{n}.csv") for n in range(101)]}, 400, "number of files"),
        ({"formats": "rtf"}, 422, "written as rtf. Use xpt, csv, json, parquet, nonmem."),
        ({"formats": "sas"}, 422, "Input should be"),
        ({"encoding": "morse"}, 422, "encoding: "),
    ]:
        form = {"specification": adsl.slug, "version": "draft", "sources": csv("dm")} | given
        assert said in call("POST /builds", status=status, **form)["detail"]
    assert (Build.objects.count(), stored(tmp_path)) == (0, [])


def test_the_draft_of_another_cannot_be_built(versioned, programmer):
    given = {"specification": versioned.slug, "version": "draft", "sources": csv("dm")}
    assert "You hold no draft" in Caller(programmer)("POST /builds", status=409, **given)["detail"]


def test_a_failure_is_told_to_its_owner(call, build):
    at = build(ContentFile(b"x", "a.zip"))
    assert "a.zip cannot be unpacked" in call(f"GET {at}")["outcome"]
    assert [each["status"] for each in call(f"GET {at}/products")["items"]] == ["failed"]
    assert "Its outcome says why" in call(f"GET {at}/products")["items"][0]["failure"]
    assert "made nothing" in call(f"GET {at}/zip", status=404)["detail"]


def test_only_the_owner_reaches_it_and_only_for_a_week(call, build, author, adsl, admin):
    at, reader = build(csv("dm")), Caller(author, read_only=True)
    here = f"{at}/products/{call(f'GET {at}/products')['items'][0]['id']}"
    paths = (at, f"{at}/products", f"{at}/zip", f"{here}/report", f"{here}/files/csv")
    reads, writes = [f"GET {path}" for path in paths], [f"POST {at}/cancel", f"DELETE {at}"]

    def statuses(caller, lines):
        answers = [caller.send(line) for line in lines]
        assert all(each.getvalue() and "no-store" in each["Cache-Control"] for each in answers)
        return {each.status_code for each in answers}

    assert (statuses(reader, reads), statuses(reader, writes)) == ({200}, {403})
    other = Caller(admin)
    assert (statuses(other, reads + writes), other("GET /builds")["count"]) == ({404}, 0)
    own = f"/builds/{started_build(admin, adsl, csv('dm')).pk}"
    assert statuses(other, [line.replace(at, own) for line in reads[3:]]) == {404}
    Build.objects.update(requested_at=timezone.now() - KEPT_FOR)
    assert (statuses(call, reads + writes), call("GET /builds")["count"]) == ({404}, 0)


def test_cancelling_and_deleting(
    call, build, author, adsl, tmp_path, django_capture_on_commit_callbacks
):
    at = f"/builds/{started_build(author, adsl, csv('dm')).pk}"
    assert "has not ended yet" in call(f"GET {at}/zip", status=404)["detail"]
    call(f"DELETE {at}", status=409)
    ended = call(f"POST {at}/cancel")
    assert (ended["status"], ended["cancelled"], stored(tmp_path)) == ("failed", True, [])
    call(f"POST {at}/cancel", status=409)
    at = build(csv("dm"))
    with django_capture_on_commit_callbacks(execute=True):
        call(f"DELETE {at}", status=204)
    call(f"GET {at}", status=404)
    assert (trail.about(adsl).first().action, stored(tmp_path)) == ("build deleted", [])


def test_a_file_that_was_changed_in_storage_is_not_handed_out(call, build, tmp_path):
    at = build(csv("dm"), formats="csv")
    (path,) = tmp_path.glob("files/builds/*")
    path.unlink()
    path.write_bytes(b"USUBJID\n")
    product = call(f"GET {at}/products")["items"][0]["id"]
    for line in (f"GET {at}/zip", f"GET {at}/products/{product}/files/csv"):
        assert "no longer matches" in call(line, status=503)["detail"]


def test_the_list_takes_as_many_queries_however_long(call, author, django_assert_num_queries):
    keys = [started_build(author, drafted(author, ADSL)).pk for _ in range(3)]
    with django_assert_num_queries(4):
        page = call("GET /builds?limit=2&offset=1")
    assert ([each["id"] for each in page["items"]], page["count"]) == ([keys[1], keys[0]], 3)


def test_the_example_in_the_manual_runs(
    live_server, transactional_db, call, versioned, run_tasks, tmp_path
):
    manual = (ROOT / "docs/api.md").read_text("utf-8")
    checking, building = re.findall(r"```python\n(.*?)```", manual, re.S)
    code = checking.partition("with open")[0] + building.replace("sleep(2)", "sleep(0.1)")
    code = code.replace("https://pmxspec.example.com", live_server.url)
    code = code.replace("ABC-123-PPK-CDISC-NSCLC-2026-01-15", versioned.slug)
    (tmp_path / "sdtm.zip").write_bytes(zipped("sdtm.zip", csv("dm"), csv("vs")).read())
    env = os.environ | {"no_proxy": "localhost", "PMXSPEC_TOKEN": call.token}
    command = [sys.executable, "-c", code]
    with subprocess.Popen(command, stdout=subprocess.PIPE, cwd=tmp_path, env=env) as python:
        while python.poll() is None:
            run_tasks()
        assert b"ITTFL is empty. SUPPDM.QVAL is not among the sources." in python.stdout.read()
    assert (tmp_path / "adsl.csv").read_text().splitlines()[1] == "01,F,0,A,,,60,Two,,"
