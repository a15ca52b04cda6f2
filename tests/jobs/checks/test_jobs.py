"""Checks and builds that are cancelled, exceed a limit or fail, and who is told what."""

import uuid
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest
from django.db import OperationalError, connections
from django.utils import timezone
from django_tasks_db.models import DBTaskResult

from audit import trail
from config.worker import worker_for
from jobs.builds import tasks as build_tasks
from jobs.builds.models import Build, Product
from jobs.checks import actions, jobs, tasks
from jobs.checks.models import KEPT_FOR, WITHHELD, Check, DraftFromData, Failure
from tests.config.launcher import eventually
from tests.config.test_api import Caller
from tests.fixtures.specs import started_build
from tests.jobs import misbehaving
from tests.jobs.builds.test_builds import csv, drafted, stored
from tests.jobs.checks.test_checks import DATA, start
from tests.pmxspec.building.test_origins import ADSL

SECRET = "HIV-" + "POSITIVE"  # A traceback shows this file's lines.


@pytest.fixture(autouse=True)
def _no_rendering_ahead(monkeypatch):
    monkeypatch.setattr("exports.tasks.FORMATS", {})


@pytest.fixture(params=["check", "build"])
def job(request, author, monkeypatch):
    """Call it to start one, perhaps with other work for its process."""

    def begin(work=None):
        if work:
            monkeypatch.setattr(f"jobs.{request.param}s.in_subprocess.{request.param}", work)
        if request.param == "check":
            return start(author)
        return started_build(author, drafted(author, ADSL), csv("dm"))

    return begin


def last_event(job):
    return trail.about(job.subject).order_by("pk").last()


def test_a_waiting_job_is_cancelled_and_never_runs(job, author, as_user, run_tasks, tmp_path):
    job, client = job(misbehaving.spin), as_user(author)
    assert job.get_cancel_url() in client.get(job.get_absolute_url()).text
    page = client.post(job.get_cancel_url(), follow=True).text
    assert ("was cancelled" in page, job.get_cancel_url() in page) == (True, False)
    assert stored(tmp_path) == []
    run_tasks()
    job.refresh_from_db()
    event = last_event(job)
    assert (job.status, job.attempts, event.actor_id) == ("failed", 0, author.pk)
    assert (event.action.endswith(" cancelled"), event.details["redacted"]) == (True, True)
    assert "has ended already" in client.post(job.get_cancel_url(), follow=True).text


def test_a_running_job_is_cancelled(transactional_db, job, author, run_tasks, tmp_path):
    job = job(misbehaving.spin)

    def cancel_once_it_runs():
        try:
            eventually(type(job).objects.filter(percent=42).exists)
        finally:
            jobs.cancel(actor=author, job=job)
            connections.close_all()

    with ThreadPoolExecutor(1) as pool:
        cancelled = pool.submit(cancel_once_it_runs)
        run_tasks()
    cancelled.result()
    job.refresh_from_db()
    assert (job.state, stored(tmp_path)) == ("Cancelled", [])
    assert last_event(job).action.endswith(" cancelled")


def test_a_build_that_is_cancelled_at_the_last_moment_keeps_nothing(
    author, run_tasks, tmp_path, monkeypatch
):
    build, keep = started_build(author, drafted(author, ADSL), csv("dm")), build_tasks._keep

    def cancel_first(*arguments):
        jobs.cancel(actor=author, job=build)
        keep(*arguments)

    monkeypatch.setattr(build_tasks, "_keep", cancel_first)
    run_tasks()
    assert (Build.objects.get().state, Product.objects.get().preview) == ("Cancelled", [])
    assert stored(tmp_path) == []


def test_only_its_owner_cancels_a_check_in_the_api(spec, author, admin, as_user):
    check = start(author, spec)
    assert check.get_cancel_url() not in as_user(admin).get(check.get_absolute_url()).text
    line = f"POST /checks/{check.pk}/cancel"
    Caller(admin)(line, status=403)
    answer = Caller(author)(line)
    assert (answer["status"], answer["cancelled"]) == ("failed", True)
    Caller(author)(line, status=409)


@pytest.mark.parametrize(
    ("work", "limit", "said"),
    [
        (misbehaving.grow, {"JOB_MEMORY_MB": 200}, "200 MB of memory. Run “pmxspec"),
        (misbehaving.spin, {"JOB_SECONDS": 1}, "ask an admin to raise PMXSPEC_JOB_SECONDS"),
    ],
)
def test_a_job_over_a_limit_fails_once_and_says_so(
    job, work, limit, said, settings, author, as_user, run_tasks, tmp_path
):
    for name, value in limit.items():
        setattr(settings, name, value)
    job = job(work)
    run_tasks()
    job.refresh_from_db()
    assert (job.status, job.attempts, stored(tmp_path)) == ("failed", 1, [])
    assert said in as_user(author).get(job.get_absolute_url()).text
    assert said in last_event(job).summary


@pytest.mark.parametrize("work", [misbehaving.quote_and_raise, misbehaving.quote_and_abort])
def test_a_crash_is_logged_without_its_words(job, work, author, as_user, run_tasks, caplog):
    job = job(partial(work, SECRET))
    run_tasks()
    assert ("failed." in caplog.text, SECRET in caplog.text) == (True, False)
    assert SECRET not in str(list(trail.about(job.subject).values()))
    assert SECRET in as_user(author).get(job.get_absolute_url()).text


@pytest.mark.parametrize(
    ("fault", "status"), [(ValueError, "failed"), (OperationalError, "running")]
)
def test_the_workers_own_faults_quote_nothing_either(author, monkeypatch, caplog, fault, status):
    def fail(*_):
        raise fault(SECRET)

    monkeypatch.setattr(tasks, "_checked", fail)
    start(author)
    worker_for("jobs").run_task(task := DBTaskResult.objects.get())
    assert (Check.objects.get().status, fault.__name__ in caplog.text) == (status, True)
    assert SECRET not in caplog.text + task.traceback + Check.objects.get().outcome


def test_the_reason_is_for_the_owner_and_admins_for_a_week(
    spec, author, admin, programmer, as_user, run_tasks
):
    check = start(author, spec, f"ID,{SECRET}\n1,2\n".encode(), roles={"time": SECRET[::-1]})
    run_tasks()
    reason = Failure.objects.get().message

    def told(user):
        page = as_user(user).get(check.get_absolute_url()).text
        listed = Caller(user)("GET /checks")["items"][0]["outcome"]
        assert listed == Caller(user)(f"GET /checks/{check.pk}")["outcome"]
        assert (WITHHELD in page) == (listed == WITHHELD)
        return listed

    assert [told(each) for each in (author, admin, programmer)] == [reason, reason, WITHHELD]
    assert reason in as_user(admin).get("/admin/checks/failure/").text
    assert as_user(programmer).get("/admin/checks/failure/").status_code != 200
    assert last_event(check).summary.endswith(WITHHELD)
    Failure.objects.update(created_at=timezone.now() - KEPT_FOR)
    assert told(author) == WITHHELD
    tasks.sweep()
    assert not Failure.objects.exists()


def test_an_outcome_from_the_last_release_is_for_the_owner_and_admins(
    spec, author, admin, programmer, as_user
):
    old = {"status": "failed", "outcome": SECRET, "options": {}, "parcel": uuid.uuid4()}
    check = Check.objects.create(version=spec.latest, requested_by=author, **old)
    for user in (author, admin, programmer):
        pages = (check.get_absolute_url(), "/checks/", f"/specs/{spec}/v1/checks/")
        seen = "".join(as_user(user).get(each).text for each in pages)
        listed = Caller(user).send("GET /checks").text
        assert [SECRET in each for each in (seen, listed)] == [user != programmer] * 2


def test_a_waiver_names_the_rule_and_no_unspecified_column(spec, author, run_tasks):
    start(author, spec, DATA.replace(b"FLGREAS", SECRET.encode()))
    run_tasks()
    check = Check.objects.get()
    for finding in check.report().findings:
        actions.waive(actor=author, check=check, finding=finding.id, reason="Known")
    summaries = str(list(trail.about(spec).values()))
    assert (SECRET in check.content, SECRET in summaries) == (True, False)
    assert "Waived a finding of the rule codelist for SEX" in summaries


def test_the_draft_from_data_is_no_part_of_the_record_and_expires(author, run_tasks):
    start(author, None, b"ID,STATUS\n" + "".join(f"{n},{SECRET}\n" for n in range(9)).encode())
    run_tasks()
    check = Check.objects.get()
    assert check.report().draft.document.codelists[0].terms[0].text == SECRET
    assert SECRET not in check.content
    DraftFromData.objects.update(created_at=timezone.now() - KEPT_FOR)
    tasks.sweep()
    assert check.report().draft is None


def test_data_that_a_dying_worker_left_is_deleted_by_the_next(author, run_tasks, tmp_path):
    Check.objects.filter(pk=start(author).pk).update(status="done")
    run_tasks()
    assert stored(tmp_path) == []
