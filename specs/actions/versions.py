from uuid import UUID

from django.db import transaction
from django.utils import timezone

from accounts.models import User
from accounts.rights import Right
from audit import trail
from pmxspec.document import Document, canonical, cells
from specs import findings, signals
from specs.actions import identifiers
from specs.actions.guards import Refused, claim, held_draft, require_changeable, require_revision
from specs.models import Specification, Status, Version
from specs.search import index


@transaction.atomic
def submit(*, actor: User, spec: Specification, draft_id: UUID, revision: int) -> Version:
    """Turn the draft, as the actor last saw it, into the next version, and release the lock."""
    spec = claim(spec, actor, Right.WRITE)
    draft = held_draft(spec, actor, draft_id)
    require_revision(draft.revision, revision)
    document = draft.document
    if not spec.latest_id:
        _correct_id(actor, spec, document)
    draft.delete()
    return _write(actor, spec, document, "submitted")


@transaction.atomic
def restore(*, actor: User, version: Version, note: str) -> Version:
    """Submit the content of an old version as the next one."""
    spec = claim(version.specification, actor, Right.WRITE)
    require_changeable(spec)
    if draft := spec.open_draft:
        state = f"{draft.holder} is editing a draft" if draft.holder else "There is a draft"
        raise Refused(f"{state}. It must be submitted or discarded first.")
    note = f"Restored version {version.number}. {note}".strip()
    document = version.document.replace(info=version.document.info.replace(change_note=note))
    return _write(actor, spec, document, "restored")


def _correct_id(actor: User, spec: Specification, document: Document) -> None:
    """Until the first version, the ID follows a corrected compound or indication."""
    stem = identifiers.stem(document.info)
    if not f"{spec.slug}-".startswith(f"{stem}-"):
        earlier, spec.slug = spec.slug, identifiers.reserve(document.info)
        trail.record(actor, "renamed", spec, f"The ID changed from {earlier}", earlier=earlier)


def _write(actor: User, spec: Specification, document: Document, action: str) -> Version:
    now, previous = timezone.now(), spec.latest
    number = previous.number + 1 if previous else 1
    if previous and _substance(previous.document) == _substance(document):
        raise Refused(f"Nothing has changed since version {previous.number}.")
    info = document.info.replace(
        spec_id=spec.slug,
        version=number,
        modified_by=actor.name,
        modified_on=timezone.localdate(now),
    )
    document = document.replace(info=info)
    if errors := findings.errors(document):
        first = f"{cells.describe(document, errors[0].path)}: {errors[0].message}"
        others = f" There are {len(errors)} errors in all." if len(errors) > 1 else ""
        raise Refused(f"A version cannot have errors. {first}{others}")
    content = canonical.dumps(document)
    version = Version.objects.create(
        specification=spec,
        number=number,
        content=content,
        sha256=canonical.digest(content),
        note=info.change_note,
        submitted_by=actor,
        submitted_by_name=actor.name,
        submitted_at=now,
    )
    for column, value in Specification.summary_of(document).items():
        setattr(spec, column, value)
    spec.template_version = spec.template_version_of(document)
    spec.latest, spec.status = version, Status.SUBMITTED
    spec.modified_by, spec.modified_at = actor, now
    spec.save()
    index.refresh(spec)
    summary = f"Submitted version {number}" + (f": {version.note}" if version.note else "")
    trail.record(actor, action, spec, summary, version=number, sha256=version.sha256)
    signals.version_written.send(Version, version=version, actor=actor)
    return version


def _substance(document: Document) -> Document:
    stamps = {"version": None, "modified_by": "", "modified_on": None, "change_note": ""}
    return document.replace(info=document.info.replace(**stamps))
