import errno
import resource
from contextlib import contextmanager
from datetime import timedelta
from functools import partial

import pytest
from django.core.files.base import ContentFile
from django.db import OperationalError, connections
from django.test import Client
from django.utils import timezone
from django_tasks_db.models import DBTaskResult
from psycopg.errors import DiskFull

from accounts import mail
from config import worker
from exports import actions as exports
from imports.uploads.models import Upload
from pmxspec.formats import FORMATS
from specs.actions import locks


@contextmanager
def no_room_beyond(size):
    """The system itself then stops each write part of the way, as it does on a full disk."""
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


def test_a_write_that_stops_half_way_leaves_no_file_and_can_be_repeated(
    spec, author, as_user, tmp_path, mail
):
    draft = locks.acquire(actor=author, spec=spec)

    def upload():
        given = {"draft": draft.pk, "file": ContentFile(bytes(2**21), "a")}
        return as_user(author).post(f"/specs/{spec}/files/", given)

    with no_room_beyond(2**20):
        assert "could not be written to storage" in upload().json()["message"]
    assert (list(tmp_path.glob("files/*/*")), spec.attachments.count()) == ([], 0)
    assert upload().status_code == 200
    assert [path.stat().st_size for path in tmp_path.glob("files/*/*")] == [2**21]


def test_a_delivery_waits_out_s3_and_arrives_once(s3, spec, author, mail):
    client, bucket = s3
    client.delete_bucket(Bucket=bucket)
    delivery = exports.deliver(actor=author, version=spec.latest, format_=FORMATS["csv"])
    mail()
    delivery.refresh_from_db()
    assert (delivery.status, "storage" in delivery.error) == ("failed", True)
    client.create_bucket(Bucket=bucket)
    exports.retry(actor=author, delivery=delivery)
    mail()
    DBTaskResult.objects.update(status="READY")
    mail()
    assert client.list_objects_v2(Bucket=bucket, Prefix="deliveries")["KeyCount"] == 2


def postgres_has_no_room():
    raise OperationalError from DiskFull()


def raises(error):
    raise error


@pytest.mark.parametrize(
    ("fault", "status", "words"),
    [
        (postgres_has_no_room, 503, "disk is full"),
        (partial(raises, OSError(errno.ENOSPC, "")), 503, "disk is full"),
        (partial(raises, OperationalError()), 503, "The database does not answer"),
        (lambda: 1 / 0, 500, "the fault is in the server’s log"),
    ],
)
def test_a_failed_request_says_why(author, monkeypatch, fault, status, words):
    monkeypatch.setattr("accounts.tokens.use", lambda _: fault())
    monkeypatch.setattr("accounts.mail.delayed", fault)
    client = Client(raise_request_exception=False, headers={"Authorization": "Bearer a"})
    client.force_login(author, backend="django.contrib.auth.backends.ModelBackend")
    page, answer = client.get("/"), client.get("/api/v1/me")
    assert (page.status_code, answer.status_code) == (status, status)
    assert (words in page.text, words in answer.json()["detail"]) == (True, True)


def test_only_the_tasks_of_a_worker_that_is_gone_are_taken_up(author):
    states = {
        "alive": {"status": "RUNNING", "worker_ids": ["gone", "alive"]},
        "orphan": {"status": "RUNNING", "worker_ids": ["gone"]},
        "killer": {"status": "RUNNING", "worker_ids": ["gone"] * 10},
        "cut off": {"status": "FAILED", "exception_class_path": "django.db.utils.OperationalError"},
        "faulty": {"status": "FAILED", "exception_class_path": "builtins.KeyError"},
    }
    for name, state in states.items():
        mail.send(to=[author], subject=name, body="")
        DBTaskResult.objects.filter(args_kwargs__args__1=name).update(**state)
    other = connections.create_connection("default")
    other.cursor().execute("SELECT pg_advisory_lock(hashtextextended('alive', 0))")
    worker.rescue()
    other.close()
    assert {each.args_kwargs["args"][1]: each.status for each in DBTaskResult.objects.all()} == {
        "alive": "RUNNING",
        "orphan": "READY",
        "killer": "FAILED",
        "cut off": "READY",
        "faulty": "FAILED",
    }


def test_tidying_removes_what_has_had_its_time(author):
    for days in (0, 2):
        Upload.objects.create(owner=author, name=days, uploaded_at=timezone.now() - timedelta(days))
    worker.tidy()
    assert [each.name for each in Upload.objects.all()] == ["0"]
