"""The part of a check that runs in a subprocess, without Django."""

from pathlib import Path
from typing import NamedTuple

import pmxspec
from jobs.subprocesses import isolation
from pmxspec.checks import checking
from pmxspec.document import Edition


class Checked(NamedTuple):
    """The result of a check, as it is sent back to the worker."""

    verdict: str
    report: str
    """As JSON, without the draft."""
    draft: str
    """For data without a specification, the one that is drafted from it, as JSON."""


def check(
    path: Path, edition: Edition | None, options: checking.Options, name: str, subjects: Path | None
) -> Checked:
    report = pmxspec.check(
        path,
        pmxspec.Specification.of(edition) if edition else None,
        **vars(options),
        subjects=subjects,
        title=name,
        draft=not edition,
        progress=lambda part: isolation.report(int(95 * part)),
    )
    draft, report.draft = report.draft, None
    return Checked(
        report.verdict, report.model_dump_json(), draft.model_dump_json() if draft else ""
    )
