import hashlib
import io
import json
import os
import uuid
from pathlib import Path

import openpyxl
import pytest
from django.core.files.base import ContentFile
from django.db import DatabaseError, connections, transaction

from audit import trail
from jobs import staged_files
from jobs.checks import actions, in_subprocess, tasks
from jobs.checks.forms import RolesForm
from jobs.checks.models import Check
from jobs.subprocesses import isolation
from pmxspec.checks import checking
from pmxspec.data.pharmacometric import roles
from specs.actions.guards import Refused
from specs.models import Specification
from tests.config.launcher import eventually
from tests.fixtures.specs import revise, sign

DATA = b"USUBJID,AFRLT,SEX,SEXN,WT,BMI,FLGREAS\n001,0,M,1,70.1,22.1,\n001,1,X,1,70.1,22.1,\n"


@pytest.fixture(autouse=True)
def _no_rendering_ahead(monkeypatch):
    monkeypatch.setattr("exports.tasks.FORMATS", {})


def start(actor, spec=None, content=DATA, **options):
    file = ContentFile(content, "adppk.csv")
    version = spec and spec.latest
    return actions.start(
        actor=actor, version=version, file=file, options=checking.Options(**options)
    )


@pytest.fixture
def checked(run_tasks):
    def run(*arguments, **options):
        check = start(*arguments, **options)
        run_tasks()
        return Check.objects.get(pk=check.pk)

    return run


def kept(tmp_path):
    return list(tmp_path.glob("files/checks/*"))


def test_a_check_is_recorded_against_the_version_and_the_hash_and_the_data_is_deleted(
    spec, approver, programmer, as_user, run_tasks, tmp_path
):
    sign(approver, spec)
    client, subjects = as_user(programmer), ContentFile(b"USUBJID\n002\n", "adsl.csv")
    given = {"file": ContentFile(DATA, "<b>.csv"), "subjects": subjects}
    page = client.post(f"/specs/{spec}/v1/checks/", given, follow=True)
    assert ("Waiting for the worker" in page.text, len(kept(tmp_path))) == (True, 2)
    run_tasks()
    check, digest = Check.objects.get(), hashlib.sha256(DATA).hexdigest()
    assert (check.version, check.sha256, kept(tmp_path)) == (spec.latest, digest, [])
    event = trail.about(spec).first()
    assert (event.action, event.details["sha256"]) == ("check done", digest)
    report = client.get(f"/checks/{check.pk}/report/json/").json()
    assert report["specification"]["Status"] == "APPROVED"
    assert report["specification"]["SHA-256"] == spec.latest.sha256
    found = [(each["rule"], each["rows"]) for each in report["findings"]]
    assert ("codelist", [2]) in found
    assert ("subject-unknown", [1, 2]) in found
    page = client.get(check.get_absolute_url()).text
    assert ("&lt;b&gt;.csv" in page, "<b>.csv" in page, ">Waive<" in page) == (True, False, False)
    with pytest.raises(DatabaseError), transaction.atomic():
        Check.objects.update(outcome="No findings")


def test_the_data_passes_through_s3(s3, spec, author, run_tasks):
    client, bucket = s3
    start(author, spec)
    assert client.list_objects_v2(Bucket=bucket, Prefix="files/checks")["KeyCount"] == 1
    run_tasks()
    assert Check.objects.get().report().rows == 2
    assert client.list_objects_v2(Bucket=bucket, Prefix="files/checks")["KeyCount"] == 0


def test_progress_is_told(tmp_path, monkeypatch):
    seen = []
    monkeypatch.setattr(isolation, "report", seen.append)
    (path := tmp_path / "data").write_bytes(DATA)
    in_subprocess.check(path, None, checking.Options(), "adppk.csv", None)
    assert (seen == sorted(seen), len(set(seen)) > 3, seen[-1] < 100) == (True, True, True)


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [(DATA + b"001,2", {}, "Line 4 has 2 cells"), (DATA, {"roles": {"time": "T"}}, "no column T")],
)
def test_a_failure_is_explained_and_the_data_is_deleted(
    author, checked, as_user, tmp_path, content, options, cause
):
    check = checked(author, None, content, **options)
    assert (check.status, kept(tmp_path)) == ("failed", [])
    assert cause in as_user(author).get(check.get_absolute_url()).text
    assert as_user(author).get(f"/checks/{check.pk}/report/html/").status_code == 404


def test_data_that_changed_in_storage_or_kills_the_worker_is_not_checked(
    author, run_tasks, tmp_path
):
    start(author)
    kept(tmp_path)[0].write_bytes(DATA.replace(b"X", b"M"))
    Check.objects.filter(pk=start(author).pk).update(attempts=2, status="running")
    run_tasks()
    killer, changed = Check.objects.all()
    assert ("checksum" in changed.outcome, "died twice" in killer.outcome) == (True, True)
    tasks.run.call(changed.pk)
    assert trail.about(changed).count() == 2


def test_limits_and_a_failed_start_leave_nothing(author, settings, tmp_path, monkeypatch):
    settings.MAX_DATASET_MB = 1
    with pytest.raises(Refused, match="limit is 1 MB"):
        start(author, None, b"x" * (2**20 + 1))
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):  # noqa: PT012
        patch.setattr(trail, "record", lambda *_, **__: 1 / 0)
        start(author)
    assert (Check.objects.count(), kept(tmp_path)) == (0, [])
    for _ in range(10):
        start(author)
    with pytest.raises(Refused, match="10 checks waiting"):
        start(author)


def test_the_sweep_takes_only_what_no_check_waits_for(transactional_db, author, tmp_path):
    tasks.sweep()
    waiting = start(author)
    Check.parcels.put(uuid.uuid4(), "data", ContentFile(b"left behind"))
    for path in kept(tmp_path):
        os.utime(path, (0, 0))
    Check.parcels.put(arriving := uuid.uuid4(), "data", ContentFile(b"about to be recorded"))
    web = connections.create_connection("default")
    web.cursor().execute(
        "SELECT pg_advisory_lock_shared(hashtextextended(%s, 0))", [staged_files._LOCK]
    )
    tasks.sweep()
    assert {Path(path).stem for path in kept(tmp_path)} == {str(waiting.parcel), str(arriving)}
    web.close()
    eventually(lambda: tasks.sweep() or len(kept(tmp_path)) == 1)
    assert kept(tmp_path)[0].stem == str(waiting.parcel)


def codelist(check):
    return next(each for each in check.report().findings if each.rule == "codelist")


def test_a_waiver_holds_for_the_same_finding_against_the_same_version(
    spec, author, checked, as_user
):
    first = checked(author, spec)
    waive = {"actor": author, "check": first, "finding": codelist(first).id}
    with pytest.raises(Refused, match="Write a reason"):
        actions.waive(**waive, reason=" ")
    actions.waive(**waive, reason="=As collected")
    assert "As collected" in trail.about(spec).first().summary
    with pytest.raises(Refused, match="waived already"):
        actions.waive(**waive, reason="Twice")
    book = as_user(author).get(f"/checks/{first.pk}/report/xlsx/").content
    rows = openpyxl.load_workbook(io.BytesIO(book))["Issue Summary"].values
    assert ("=As collected", author.name) in [row[6:8] for row in rows]

    same, other = checked(author, spec), checked(author, spec, DATA.replace(b",X,", b",Y,"))
    revise(author, spec, general__title="Another")
    later = checked(author, spec)
    assert [bool(codelist(each).waiver) for each in (same, other, later)] == [True, False, False]
    actions.waive(**waive | {"check": same}, reason="It was a typing error", withdraw=True)
    assert codelist(first).waiver is None


def test_a_check_without_a_specification_is_private_and_can_become_one(
    author, admin, checked, as_user
):
    check = checked(author)
    assert as_user(admin).get(check.get_absolute_url()).status_code == 404
    assert "adppk.csv" not in as_user(admin).get("/checks/").text
    preview = as_user(author).post(f"/checks/{check.pk}/draft/").url
    as_user(author).post(preview, {"compound": "ABC"})
    variables = Specification.objects.get().draft.document.variables
    assert [(each.name, each.type) for each in variables][:2] == [
        ("USUBJID", "Char"),
        ("AFRLT", "Num"),
    ]
    assert "draft" not in json.loads(
        as_user(author).get(f"/checks/{check.pk}/report/json/").content
    )


def test_the_list_takes_as_many_queries_however_long(
    spec, author, as_user, django_assert_num_queries
):
    client = as_user(author)
    for _ in range(4):
        start(author, spec)
    with django_assert_num_queries(4):
        assert client.get("/checks/").text.count("adppk.csv") == 4


def test_a_wrong_role_is_refused_before_anything_is_stored(author, as_user):
    page = as_user(author).post("/checks/", {"file": ContentFile(DATA, "a"), "roles": "dose=AMT"})
    assert ("“dose” is no role" in page.text, Check.objects.count()) == (True, 0)


def test_a_check_is_repeated_with_picked_roles_and_no_data_is_kept(
    spec, author, admin, checked, as_user, run_tasks, tmp_path
):
    content = b"Animal,Hours,AMT,Result,FLAG\n1,0,5,.,1\n1,2,.,3,1\n1,1,.,4,1\n"
    first = checked(author, spec, content, baseline=["flag"])
    assert first.outcome.endswith("and the records were not checked")
    assert kept(tmp_path) == []
    client, address = as_user(author), first.get_roles_url()
    assert '<option value="FLAG">' in client.get(address).text
    picked = {"role_id": "ANIMAL", "role_time": "HOURS", "role_exclusion": " none"}
    refused = client.post(address, {"file": ContentFile(content, "a"), "role_dv": "NOSUCH"})
    assert ("NOSUCH is not one of" in refused.text, Check.objects.count()) == (True, 1)
    client.post(address, {"file": ContentFile(content, "a"), "role_dv": "RESULT", **picked})
    run_tasks()
    second = Check.objects.first()
    assert (second.version, second.report().alerts, kept(tmp_path)) == (spec.latest, [], [])
    assert ("time-falls", [3]) in [(each.rule, each.rows) for each in second.report().findings]
    page = client.get(second.get_roles_url()).text
    assert ('"HOURS" selected' in page, '" none" selected' in page) == (True, True)
    private = checked(author, None, content).get_roles_url()
    for wrong in (private, "/checks/?again=x", f"/checks/?again={'9' * 30}"):
        assert as_user(admin).get(wrong).status_code == 404


def test_every_role_can_be_picked(author, checked):
    form = RolesForm(earlier=checked(author))
    names = {each.name for each in (*form.main_roles(), *form.other_roles())}
    assert names == {f"role_{role}" for role in roles.NAMES}


def test_the_sheet_and_the_tool_can_be_chosen(author, as_user, run_tasks):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for value in ("LAB", *range(9)):
        book.active.append([value])
    sheet = book.create_sheet("PK")
    sheet.append(["ID", "TIME", "AMT", "DV"])
    sheet.append([1, 0, 5, 3])
    book.save(file)
    given = {"file": ContentFile(file.getvalue(), "a.xlsx"), "sheet": "pk", "tool": "monolix"}
    as_user(author).post("/checks/", given)
    run_tasks()
    report = Check.objects.get().report()
    assert (report.rows, report.coverage.observations, report.findings) == (1, 1, [])


def test_a_check_whose_data_is_gone_as_after_a_restore_says_what_to_do(author, run_tasks, tmp_path):
    start(author)
    kept(tmp_path)[0].unlink()
    run_tasks()
    assert "Start again with the data" in Check.objects.get().outcome
