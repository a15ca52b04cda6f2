"""What the child process does for a check. Nothing here needs Django."""

from pathlib import Path
from typing import NamedTuple

from jobs.subprocesses import isolation
from pmxspec.checks import checking
from pmxspec.document import Edition

_PERCENT_FOR_READING = 30


class Checked(NamedTuple):
    verdict: str
    report: str
    """As JSON, without the draft."""
    draft: str
    """For data without a specification, the one that is drafted from it, as JSON."""


def check(
    path: Path, edition: Edition | None, options: checking.Options, name: str, subjects: Path | None
) -> Checked:
    report = checking.check(
        path, edition, options, name=name, subjects=subjects, draft=not edition, progress=_progress
    )
    draft, report.draft = report.draft, None
    return Checked(
        report.verdict, report.model_dump_json(), draft.model_dump_json() if draft else ""
    )


def _progress(done: int, total: int) -> None:
    isolation.report(_PERCENT_FOR_READING + (95 - _PERCENT_FOR_READING) * done // total)
