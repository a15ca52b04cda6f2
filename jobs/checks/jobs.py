"""Admits, runs, cancels and ends a job, whether it is a check or a build."""

import logging
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from django.conf import settings
from django.core.exceptions import PermissionDenied
from django.core.files import File
from django.db import InterfaceError, OperationalError, transaction
from django.db.models import F, Model, QuerySet

from accounts.models import User
from accounts.rights import Right, require
from audit import trail
from jobs.checks.models import WITHHELD, Failure, Job
from jobs.subprocesses import isolation, pools, tracebacks
from pmxspec.readers.errors import ReadError
from pmxspec.writers.errors import RenderError
from specs.actions.guards import Refused

logger = logging.getLogger(__name__)

MAX_WAITING = 10
_ATTEMPTS = 2
_FIRST_PERCENT = 5
_MAX_MESSAGE = 20_000

J = TypeVar("J", bound=Job)
T = TypeVar("T")


@dataclass(frozen=True)
class Outcome:
    """How a job ended, and what to save with it."""

    outcome: str
    """It goes into the audit trail, so it must quote no data."""
    status: Job.Status = Job.Status.DONE
    failure: str = ""
    """Why the job or a part of it failed. It may quote data."""
    fields: Mapping[str, Any] = field(default_factory=dict)
    """Other fields of the job to set."""
    rows: Sequence[Model] = ()
    """Other rows to save with it."""


class _Cancelled(Exception):
    """Raised in the worker when the job's owner has cancelled it."""


@dataclass(frozen=True)
class Runner:
    """The child process that is lent to a job."""

    process: isolation.Process
    unfinished: QuerySet[Any]

    @property
    def folder(self) -> Path:
        """The place for the job's files. It is emptied however the job ends."""
        return self.process.folder

    def run(self, work: Callable[[], T]) -> T:
        """Runs a function within the limits. It may pass a percentage to `isolation.report`."""
        return self.process.run(work, pools.limits(), (ReadError, RenderError), self._watch)

    def _watch(self, percent: int | None) -> None:
        if not self.unfinished.exists():
            raise _Cancelled
        if percent:
            self.unfinished.exclude(percent=percent).update(percent=percent)


def admit(kind: type[Job], actor: User, files: Sequence[File]) -> None:
    name, limit = kind._meta.model_name, settings.MAX_DATASET_MB
    if sum(each.size for each in files) > limit * 2**20:
        raise Refused(f"The limit is {limit} MB. `pmxspec {name}` takes more.")
    waiting = kind._default_manager.filter(requested_by=actor, status__in=Job.UNFINISHED)
    if waiting[MAX_WAITING - 1 :]:
        raise Refused(f"You have {MAX_WAITING} {name}s waiting. Let one end first, or cancel it.")


def run(kind: type[J], key: int, work: Callable[[J, Runner], Outcome]) -> None:
    """Runs a job to its end. Only a lost database raises, and the worker then tries again."""
    try:
        row = _unfinished(kind, key)
        row.update(status=Job.Status.RUNNING, percent=_FIRST_PERCENT, attempts=F("attempts") + 1)
        if job := kind._default_manager.filter(pk=key).first():
            if job.is_unfinished:
                _attempt(job, work)
            job.drop_files()  # Even if it had ended: a worker may have died just before this.
    except (OperationalError, InterfaceError) as error:
        # The task's row keeps the traceback, and Postgres may quote what it was sent.
        raise type(error)(f"The database failed during {kind._meta.model_name} {key}.") from None


def cancel(*, actor: User, job: Job) -> None:
    """Ends a job that waits or runs. The worker notices, and stops its process."""
    require(actor, Right.READ)
    if job.requested_by_id != actor.pk:
        raise PermissionDenied(f"Only whoever started a {job._meta.model_name} may cancel it.")
    ending = Outcome("It was cancelled.", Job.Status.FAILED, fields={"cancelled": True})
    if not _end(job, ending, actor):
        raise Refused(f"{job} has ended already.")
    job.drop_files()


def _attempt(job: J, work: Callable[[J, Runner], Outcome]) -> None:
    name = job._meta.model_name
    try:
        if job.attempts > _ATTEMPTS:
            raise Refused(f"The worker died twice while it ran this {name}. Start it again.")
        with pools.jobs.process() as process:
            ending = work(job, Runner(process, _unfinished(type(job), job.pk)))
        _end(job, ending)
    except (OperationalError, InterfaceError):
        raise
    except _Cancelled:
        job.status = Job.Status.FAILED
    except Refused as refusal:
        _end(job, Outcome(str(refusal), Job.Status.FAILED))
    except (ReadError, RenderError) as error:
        _end(job, Outcome(WITHHELD, Job.Status.FAILED, str(error)))
    except Exception as error:
        if not isinstance(failure := error, isolation.Failed):
            failure = isolation.Crashed(tracebacks.without_messages(error))
        remedy = f"Run “pmxspec {name}” on your own machine"
        outcome = pools.explain(failure, f"{name} {job.pk}".capitalize(), remedy)
        detail = getattr(failure, "detail", "")
        _end(job, Outcome(outcome, Job.Status.FAILED, detail and f"{outcome} {detail}"))


@transaction.atomic
def _end(job: Job, ending: Outcome, actor: User | None = None) -> bool:
    """Returns False, and changes nothing, if the job has ended already."""
    fields = {"status": ending.status, "outcome": ending.outcome, "percent": 100, "redacted": True}
    if not _unfinished(type(job), job.pk).update(**fields, **ending.fields):
        ended = type(job)._default_manager.filter(pk=job.pk).values_list("status", flat=True)
        job.status = ended.first() or Job.Status.FAILED
        return False
    for row in ending.rows:
        row.save()
    if ending.failure:
        message = ending.failure[:_MAX_MESSAGE].replace("\0", " ").encode(errors="replace").decode()
        Failure.objects.create(
            parcel=job.parcel, job=str(job), owner_id=job.requested_by_id, message=message
        )
    job.refresh_from_db()
    action = f"{job._meta.model_name} {'cancelled' if job.cancelled else job.status}"
    summary = f"{job} failed. {WITHHELD}" if job.outcome == WITHHELD else f"{job}: {job.outcome}"
    trail.record(actor, action, job.subject, summary, redacted=True, **job.facts())
    return True


def _unfinished(kind: type[J], key: int) -> QuerySet[J]:
    return kind._default_manager.filter(pk=key, status__in=Job.UNFINISHED)
