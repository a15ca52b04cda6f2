"""The tasks in `frozen/site-3.zip` are rows as 0.1.0 wrote them."""

import sys
import zipfile
from pathlib import Path
from types import ModuleType

import pytest
from django.db import connection
from django_tasks_db.models import DBTaskResult

from config import worker
from config.backup.archive import Manifest, copying
from jobs.checks import tasks
from tests.jobs.checks.test_checks import start

TABLE = DBTaskResult._meta.db_table


@pytest.fixture
def released(db, monkeypatch):
    """The release's tasks, while other packages hold the names of its apps."""
    for name in ("builds", "checks", "directories"):
        monkeypatch.setitem(sys.modules, name, ModuleType(name))
    with zipfile.ZipFile(Path(__file__).parents[1] / "frozen/site-3.zip") as archive:
        table = Manifest.model_validate_json(archive.read("manifest.json")).tables[TABLE]
        with connection.cursor().copy(copying(TABLE, table, "FROM STDIN")) as copy:
            copy.write(archive.read(f"tables/{TABLE}"))
    return DBTaskResult.objects


@pytest.mark.parametrize(("status", "step"), [("READY", worker.route), ("RUNNING", worker.rescue)])
def test_waiting_and_interrupted_tasks_get_their_path_and_queue(released, status, step):
    released.update(status=status)
    step()
    assert set(released.filter(status="READY").values_list("task_path", "queue_name")) == {
        ("accounts.tasks.mail_password_link", "default"),
        ("accounts.tasks.mail_user", "default"),
        ("exports.directories.tasks.make_directory", "deliveries"),
        ("exports.tasks.carry_out_delivery", "deliveries"),
        ("exports.tasks.render_slow_formats", "jobs"),
        ("jobs.builds.tasks.run", "jobs"),
        ("jobs.checks.tasks.run", "jobs"),
    }


@pytest.mark.parametrize("queue", ["default", "jobs"], ids=["0.1.0", "0.2.0"])
def test_a_check_that_a_release_queued_is_run(released, author, run_tasks, queue):
    check, row = start(author), released.filter(task_path="checks.tasks.run").first()
    released.exclude(pk=row.pk).delete()
    arguments = row.args_kwargs | {"args": [check.pk]}
    released.update(status="READY", queue_name=queue, args_kwargs=arguments)
    worker.route(queue)
    run_tasks()
    check.refresh_from_db()
    assert (check.status, released.get().status) == ("done", "SUCCESSFUL")


def test_a_task_of_an_operators_own_app_called_checks_keeps_its_path(db):
    tasks.run.enqueue(0)
    DBTaskResult.objects.update(task_path="checks.tasks.theirs", queue_name="jobs")
    worker.route("jobs")
    assert DBTaskResult.objects.get().task_path == "checks.tasks.theirs"
