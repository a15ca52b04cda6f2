"""The actions that start checks and waive their findings."""

import uuid
from dataclasses import asdict

from django.core.files import File
from django.db import transaction

from accounts.models import User
from accounts.rights import Right, require
from audit import trail
from jobs.checks import jobs, tasks
from jobs.checks.models import Check, Waiver
from jobs.staged_files import arriving
from pmxspec.checks.checking import Options
from pmxspec.checks.report import Finding
from pmxspec.document.base import NOT_IN_LINE
from specs.actions.guards import Refused, claim, require_text
from specs.models import Version


def start(
    *,
    actor: User,
    version: Version | None,
    file: File,
    options: Options,
    subjects: File | None = None,
) -> Check:
    """Queues a check. Its data is stored first, so that no row is locked during the transfer."""
    require(actor, Right.READ)
    jobs.admit(Check, actor, [file, *filter(None, [subjects])])
    name, key = NOT_IN_LINE.sub("_", file.name or "data"), uuid.uuid4()
    check = Check(
        version=version, file_name=name, parcel=key, options=asdict(options), requested_by=actor
    )
    try:
        with arriving():
            check.sha256 = check.parcels.put(key, "data", file)
            if subjects:
                check.subjects_sha256 = check.parcels.put(key, "subjects", subjects)
            _queue(actor, check)
    except BaseException:
        check.drop_input()
        raise
    return check


def _queue(actor: User, check: Check) -> None:
    if check.version:
        claim(check.version.specification, actor, Right.READ)
    check.save()
    against = f" against version {check.version.number}" if check.version else ""
    summary = f"Started check {check.pk} of {check.file_name}{against}"
    trail.record(actor, "check started", check.subject, summary, redacted=True, sha256=check.sha256)
    tasks.run.enqueue(check.pk)


def right_to_waive(check: Check) -> Right:
    return Right.WAIVE if check.version_id else Right.READ


@transaction.atomic
def waive(*, actor: User, check: Check, finding: str, reason: str, withdraw: bool = False) -> None:
    require(actor, right_to_waive(check))
    if check.version:
        claim(check.version.specification, actor, Right.WAIVE)
    done = Check.objects.visible_to(actor).filter(status=Check.Status.DONE, pk=check.pk)
    findings = [each for row in done for each in row.report().findings]
    if not (found := next((each for each in findings if each.id == finding), None)):
        raise Refused("The report has no such finding.")
    if bool(found.waiver) != withdraw:
        raise Refused(f"This finding is {'not waived' if withdraw else 'waived already'}.")
    reason = require_text(reason, "a reason")
    Waiver.objects.create(
        made_on=check,
        finding=finding,
        withdraws=withdraw,
        reason=reason,
        by=actor,
        by_name=actor.name,
    )
    action, verb = (
        ("waiver withdrawn", "Withdrew the waiver of") if withdraw else ("waived", "Waived")
    )
    summary = f"{verb} {_without_data(found, check)} in check {check.pk}: {reason}"
    facts = {"rule": found.rule, "finding": finding}
    trail.record(actor, action, check.subject, summary, redacted=True, **facts)


def _without_data(finding: Finding, check: Check) -> str:
    """Names a finding. Its message may quote a value, and an unspecified column may be one."""
    specified = check.version.document.variables if check.version else ()
    names = (each.name for each in specified if each.name.upper() == finding.variable.upper())
    name = next(names, "")
    return f"a finding of the rule {finding.rule}{f' for {name}' * bool(name)}"
