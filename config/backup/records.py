"""Compares the main records with what their audit rows say, and with each other.

Unlike the digests of rows, this also shows what was altered before a site was upgraded to 0.2.0.
"""

import json
from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import datetime, timedelta

from accounts.models import User
from audit.models import Event
from jobs.checks.models import Check, Waiver
from pmxspec.document import canonical
from reviews.models import Signature, Withdrawal
from specs.models import Attachment, Specification, Version

_MOMENTS_APART = timedelta(minutes=1)


def _events(*actions: str) -> Iterator[Event]:
    return Event.objects.filter(action__in=actions).order_by("pk").iterator()


def _versions() -> Iterator[str]:
    recorded: dict[tuple[str, int], tuple[str, Event]] = {}
    for event in _events("submitted", "restored", "moved from PmWebSpec"):
        said = dict(each.split(": ") for each in event.details.get("versions", ()))
        if "version" in event.details:
            said[event.details["version"]] = event.details.get("sha256")
        recorded |= {(event.subject_key, int(n)): (sha256, event) for n, sha256 in said.items()}
    for version in Version.objects.select_related("specification").order_by("pk").iterator(100):
        if (key := (str(version.specification_id), version.number)) not in recorded:
            yield f"{version} is not in the audit trail."
            continue
        sha256, event = recorded.pop(key)
        if {canonical.digest(version.content), version.sha256} != {sha256}:
            yield f"{version} was altered: it does not have the hash that it was submitted with."
        elif event.actor_id and not _agrees(event, version.submitted_by_name, version.submitted_at):
            yield f"{version} was altered: its author or its time is not that in the audit trail."
        elif version.note != json.loads(version.content)["info"].get("change_note", ""):
            yield f"{version} was altered: its note is not that in its content."
    for (_, number), (_, event) in recorded.items():
        yield f"{event.subject_name} version {number} was removed."


def _agrees(event: Event, name: str, at: datetime) -> bool:
    return event.actor_name == name and abs(event.at - at) < _MOMENTS_APART


def _signatures() -> Iterator[str]:
    """Pairs signatures and withdrawals with their audit rows in order, and says which differ."""
    recorded = defaultdict(list)
    for row in _events("signed", "approval withdrawn"):
        recorded[row.action, row.subject_key, row.details.get("version")].append(row)

    def take(action: str, version: Version) -> Event | None:
        waiting = recorded[action, str(version.specification_id), version.number]
        return waiting.pop(0) if waiting else None

    names = set(User.history.values_list("id", "username"))
    names.update(User.objects.values_list("id", "username"))
    signatures = Signature.objects.select_related("version__specification", "withdrawal")
    for each in signatures.defer("version__content"):
        event, version = take("signed", each.version), each.version
        if not (
            event
            and _agrees(event, each.name, each.signed_at)
            and event.actor_id == each.signer_id
            and (each.signer_id, each.username) in names
            and event.summary.endswith(f": {each.meaning}")
            and event.details.get("sha256") == each.sha256 == version.sha256
        ):
            yield f"The signature of {each.name} on {version} is not as it was made."
        gone: Withdrawal | None = getattr(each, "withdrawal", None)
        if gone and not (
            (event := take("approval withdrawn", version))
            and _agrees(event, gone.name, gone.withdrawn_at)
            and event.summary.endswith(f": {gone.reason}")
        ):
            yield f"The withdrawal by {gone.name} on {version} is not as it was made."
    for row in (row for left in recorded.values() for row in left):
        yield f"What {row.actor_name} did to {row.subject_name} was removed: {row.summary}"


def _states() -> Iterator[str]:
    standing = set(Signature.objects.filter(withdrawal=None).values_list("version", flat=True))
    newest = dict(Version.objects.order_by("number").values_list("specification", "pk"))
    for spec in Specification.objects.only("slug", "status", "latest").iterator():
        if spec.latest_id != newest.get(spec.pk):
            yield f"{spec} does not point at its latest version."
        elif spec.approved != (spec.latest_id in standing):
            yield f"{spec} has the status {spec.status}, which its signatures do not bear out."


def _attachments() -> Iterator[str]:
    stored = {
        (str(key), sha) for key, sha in Attachment.objects.values_list("specification", "sha256")
    }
    for event in _events("file uploaded"):
        if (event.subject_key, event.details.get("sha256")) not in stored:
            yield f"An attachment of {event.subject_name} was removed: {event.summary}"


def _reports() -> Iterator[str]:
    done = list(_events("check done"))
    recorded = Counter((e.details.get("sha256"), e.details.get("report")) for e in done)
    said = {event.summary for event in done}
    for check in Check.objects.filter(status=Check.Status.DONE).iterator(20):
        if f"{check}: {check.outcome}" not in said:
            yield f"The outcome of {check} was altered."
        recorded[key := (check.sha256, canonical.digest(check.content))] -= 1
        if recorded[key] < 0:
            yield f"The report of {check} was altered."
    if (lacking := recorded.total()) > 0:
        yield f"Reports of checks were removed: {lacking}."


def _waivers() -> Iterator[str]:
    recorded = defaultdict(list)
    for row in _events("waived", "waiver withdrawn"):
        recorded[row.details.get("finding"), row.action != "waived", row.actor_id].append(row)
    for each in Waiver.objects.order_by("pk"):
        waiting = recorded[each.finding, each.withdraws, each.by_id]
        ending = f" check {each.made_on_id}: {each.reason}"
        said = (e for e in waiting if _agrees(e, each.by_name, each.at))
        if event := next((e for e in said if e.summary.endswith(ending)), None):
            waiting.remove(event)
        else:
            yield f"The waiver by {each.by_name} in check {each.made_on_id} is not as it was made."
    for row in (row for left in recorded.values() for row in left):
        yield f"The waiver of audit row {row.pk} ({row.subject_name}) was altered or removed."


COMPARISONS = {
    "The versions": _versions,
    "The signatures": _signatures,
    "The statuses": _states,
    "The attachments": _attachments,
    "The check reports": _reports,
    "The waivers": _waivers,
}
