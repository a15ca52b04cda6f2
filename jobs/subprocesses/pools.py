"""The site's child processes, their limits, and what users are told when work exceeds one."""

import logging
from collections.abc import Callable
from typing import TypeVar

from django.conf import settings

from jobs.subprocesses import isolation
from pmxspec.readers.errors import ReadError
from pmxspec.writers.errors import RenderError

logger = logging.getLogger(__name__)

T = TypeVar("T")

_NICENESS = 5  # Pages come first.
_READERS = (
    "pmxspec.readers.files",
    "pmxspec.readers.house_style",
    "pmxspec.formats.revision",
    "pmxspec.readers.terminology",
)

# Together, the first two hold at most 10 of the web process's 12 threads.
readers = isolation.Pool(size=2, waiting=2, preload=_READERS)
renderers = isolation.Pool(size=2, waiting=4, niceness=_NICENESS)
jobs = isolation.Pool(size=1, waiting=1, niceness=_NICENESS)


class ReadersBusy(ReadError):
    """Nothing is wrong with the file, and it can be sent again."""


def read(work: Callable[[], T]) -> T:
    """Runs a function that parses an upload. Whatever stops it is raised as a ReadError."""
    try:
        with readers.process() as process:
            return process.run(work, limits("UPLOAD_SECONDS"), (ReadError,))
    except isolation.Busy:
        raise ReadersBusy("Many files are being read just now. Try again in a minute.") from None
    except isolation.Failed as failure:
        remedy = "Remove from the file what is not needed"
        raise ReadError(explain(failure, "Reading the file", remedy, "UPLOAD_SECONDS")) from None


def render(work: Callable[[], T]) -> T:
    """Runs a function that makes a document. Whatever stops it is raised as a RenderError."""
    try:
        with renderers.process() as process:
            return process.run(work, limits(), (RenderError,))
    except isolation.Busy:
        raise RenderError(
            "Many documents are being made just now. Try again in a minute."
        ) from None
    except isolation.Failed as failure:
        remedy = "Download the JSON and make the document with the pmxspec command"
        raise RenderError(explain(failure, "Making it", remedy)) from None


def limits(time_setting: str = "JOB_SECONDS") -> isolation.Limits:
    return isolation.Limits(settings.JOB_MEMORY_MB, getattr(settings, time_setting))


def explain(
    failure: isolation.Failed, work: str, remedy: str, time_setting: str = "JOB_SECONDS"
) -> str:
    """Names the limit and the remedy, or logs a crash. Neither text quotes data."""
    allowed = limits(time_setting)
    match failure:
        case isolation.OverMemoryLimit():
            cause = f"needed more than the limit of {allowed.megabytes:,} MB of memory"
            cure = "raise PMXSPEC_JOB_MEMORY_MB"
        case isolation.OverTimeLimit():
            cause = f"took longer than the limit of {allowed.seconds:,} s"
            cure = f"raise PMXSPEC_{time_setting}"
        case isolation.OutOfMemory():
            cause = "was stopped by the system, most likely for lack of memory"
            cure = "give the site more memory"
        case _:
            logger.error("%s failed.\n%s", work, failure)
            return f"{work} failed unexpectedly. The fault is in the server’s log."
    logger.warning("%s %s.", work, cause)
    return f"{work} {cause}. {remedy}, or ask an admin to {cure}."
