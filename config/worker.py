"""The worker: one of django-tasks-db's for each queue, and the upkeep that they need.

Each queue has a thread of its own, so no task waits for one of another queue. The threads only
talk to the database, the storage and the mail server: heavy work runs in child processes.
"""

import logging
import secrets
import signal
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from datetime import timedelta
from functools import partial

from django.conf import settings
from django.contrib.sessions.backends.db import SessionStore
from django.db import DEFAULT_DB_ALIAS, Error, close_old_connections, connections, transaction
from django.db.models import Q
from django.utils import timezone
from django.utils.module_loading import import_string
from django_tasks import DEFAULT_TASK_QUEUE_NAME
from django_tasks_db.management.commands.db_worker import Worker
from django_tasks_db.models import DBTaskResult

from imports.uploads.models import KEPT_FOR, Upload
from jobs.builds import tasks as builds
from jobs.checks import tasks as checks
from jobs.subprocesses import scratch
from pmxspec_compat import new_path

logger = logging.getLogger(__name__)

_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGQUIT)
_PAUSE_SECONDS = 0.5
_RETRY_SECONDS = 2
_RESCUE_SECONDS = 5
_TIDY_SECONDS = 60
_ATTEMPTS = 10
_RESULTS_KEPT = timedelta(days=14)
_DATABASE_FAULTS = ("django.db.utils.OperationalError", "django.db.utils.InterfaceError")


def work() -> None:
    """Runs tasks until it is told to stop. It outlasts a restart of the database.

    The first signal lets the running tasks end, and a second one does not.
    """
    workers = [worker_for(queue) for queue in settings.TASK_QUEUES]
    stopping = threading.Event()

    def stop(*_: object) -> None:
        for number in _STOP_SIGNALS:
            signal.signal(number, signal.SIG_DFL)
        for worker in workers:
            worker.running = False

    def keep_at(shift: Callable[[], None]) -> None:
        while not stopping.is_set():
            try:
                shift()
            except Error as error:
                logger.warning("The worker waits for the database: %s", str(error).splitlines()[0])
                connections.close_all()
                stopping.wait(_RETRY_SECONDS)
            else:
                break
        connections.close_all()

    for number in _STOP_SIGNALS:
        signal.signal(number, stop)
    shifts = [partial(_keep_up, stopping), *(partial(_run_queue, each) for each in workers)]
    threads = [threading.Thread(target=keep_at, args=[shift], daemon=True) for shift in shifts]
    connections.close_all()
    for thread in threads:
        thread.start()
    while workers[0].running:
        time.sleep(_PAUSE_SECONDS / 2)
        if not all(thread.is_alive() for thread in threads) and workers[0].running:
            raise SystemExit("pmxspec: A thread of the worker has failed, so the worker ends.")
    stopping.set()
    for thread in threads:
        thread.join()


def worker_for(queue: str) -> Worker:
    """Makes a worker whose `run` returns once the queue is empty."""
    return Worker(
        queue_names=[queue],
        excluded_queue_names=[],
        backend_name="default",
        worker_id="",
        interval=0,
        batch=True,
        startup_delay=False,
        max_tasks=None,
    )


def _run_queue(worker: Worker) -> None:
    """A lock in Postgres shows that this worker lives, and is gone the moment that it does not."""
    worker.worker_id, sign = secrets.token_hex(16), connections.create_connection(DEFAULT_DB_ALIAS)
    try:
        cursor = sign.cursor()
        cursor.execute("SELECT pg_advisory_lock(hashtextextended(%s, 0))", [worker.worker_id])
        while worker.running:
            cursor.execute("SELECT")
            route(*worker.queue_names)
            worker.run()
            time.sleep(_PAUSE_SECONDS)
    finally:
        sign.close()


def _keep_up(stopping: threading.Event) -> None:
    tidied = float("-inf")
    while not stopping.is_set():
        scratch.sweep()
        close_old_connections()
        rescue()
        if (now := time.monotonic()) - tidied > _TIDY_SECONDS:
            tidied = now
            tidy()
        stopping.wait(_RESCUE_SECONDS)


def route(queue: str = DEFAULT_TASK_QUEUE_NAME) -> None:
    """Gives the tasks that an earlier release left in a queue their present path and queue.

    Version 0.1 put all in the default queue.
    """
    waiting = DBTaskResult.objects.filter(status="READY", queue_name=queue)
    for stored in set(waiting.values_list("task_path", flat=True)):
        path = _present_path(stored)
        due = _queue_of(path) if queue == DEFAULT_TASK_QUEUE_NAME else queue
        if (path, due) != (stored, queue):
            waiting.filter(task_path=stored).update(task_path=path, queue_name=due)


def _present_path(stored: str) -> str:
    with suppress(ImportError):  # An operator's own app may have one of our old names.
        import_string(path := new_path(stored))
        return path
    return stored


def _queue_of(path: str) -> str:
    with suppress(ImportError, AttributeError):  # Running such a task records what is wrong.
        return import_string(path).queue_name
    return DEFAULT_TASK_QUEUE_NAME


@transaction.atomic
def rescue() -> None:
    """Every task can be run twice without harm, though a mail may then arrive twice."""
    cut_off = Q(status="FAILED", exception_class_path__in=_DATABASE_FAULTS)
    tasks = DBTaskResult.objects.filter(Q(status="RUNNING") | cut_off)
    for task in tasks.select_for_update(skip_locked=True):
        if task.status == "RUNNING" and _lives(task.worker_ids[-1]):
            continue
        if len(task.worker_ids) < _ATTEMPTS:
            task.status, task.exception_class_path = "READY", ""
            task.task_path = _present_path(task.task_path)
            task.queue_name = _queue_of(task.task_path)
            task.save()
        else:
            logger.error("%s is given up after %s attempts", task.task_path, _ATTEMPTS)
            task.set_failed(RuntimeError("Given up"))


def _lives(worker_id: str) -> bool:
    with connections[DEFAULT_DB_ALIAS].cursor() as cursor:
        cursor.execute("SELECT pg_try_advisory_xact_lock(hashtextextended(%s, 0))", [worker_id])
        return not cursor.fetchone()[0]


def tidy() -> None:
    now = timezone.now()
    DBTaskResult.objects.filter(status="SUCCESSFUL", finished_at__lt=now - _RESULTS_KEPT).delete()
    Upload.objects.filter(uploaded_at__lt=now - KEPT_FOR).delete()
    SessionStore.clear_expired()
    checks.sweep()
    builds.sweep()
