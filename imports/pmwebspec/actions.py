"""Stores a specification from PmWebSpec's dump, with its versions and its draft.

It is history, so no rule stops it and no mail is sent.
"""

import hashlib
from datetime import datetime, time
from enum import Enum
from itertools import count

from django.db import connection, transaction
from django.utils import timezone
from django.utils.text import slugify

from accounts.models import Project, User
from accounts.names import holders_of_username
from audit import trail
from imports.pmwebspec.models import Move
from pmxspec.document import AttachedFile, Confirmation, Document, canonical
from pmxspec.readers.pmwebspec import dump
from specs import storage
from specs.actions.guards import Refused
from specs.models import Attachment, Draft, Specification, Status, Version
from specs.search import index
from templates_lib.models import Template, TemplateVersion

_TEMPLATES = {"Blank Template": "Blank", "ER-ISOP-safety-efficacy": "Exposure-Response"}
_ONE_MOVE_AT_A_TIME = 0x706D77


class Outcome(Enum):
    """What a move did with one specification."""

    MOVED = "moved"
    UPDATED = "brought up to date"
    UNCHANGED = "moved before"


@transaction.atomic
def move(*, source: dump.Specification, project: Project | None, dry_run: bool) -> Outcome:
    """A repeat adds what is new in the dump, unless the specification has been worked on here."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_xact_lock(%s)", [_ONE_MOVE_AT_A_TIME])
    record = Move.objects.filter(original_id=source.original_id).first()
    outcome = Outcome.UPDATED if record else Outcome.MOVED
    record = record or _start(source, project)
    spec = Specification.objects.select_for_update(no_key=True).get(pk=record.specification_id)
    digests = _digests(source)
    changed = digests != record.digests
    if changed:
        _require_untouched(spec, record, digests)
        _write(spec, source, dry_run=dry_run)
    elif record.approved_by == source.approved_by and (spec.archived or not source.removal):
        return Outcome.UNCHANGED
    _record(spec, record, source, changed=changed)
    record.digests, record.approved_by, record.corrupt = digests, source.approved_by, source.corrupt
    record.save()
    transaction.set_rollback(dry_run)
    return outcome


def _digests(source: dump.Specification) -> dict[str, str]:
    """By the number of each version, and `draft`."""
    named = {str(each.info.version): each for each in source.versions} | {"draft": source.draft}
    return {key: canonical.digest(canonical.dumps(each)) for key, each in named.items() if each}


def _start(source: dump.Specification, project: Project | None) -> Move:
    if not source.slug or Specification.objects.filter(slug__iexact=source.slug).exists():
        raise Refused(f"Its ID would be “{source.slug}”, which is taken.")
    first = source.documents[0]
    kind, author = first.info.dataset_type, _account(source.created_by)
    template = Template.objects.filter(name=_TEMPLATES.get(kind, kind)).first()
    spec = Specification.objects.create(
        slug=source.slug,
        project=project,
        template_version=template.latest if template else None,
        created_by=author,
        created_at=_moment(first, "created_on"),
        modified_by=author,
        **Specification.summary_of(first),
    )
    return Move(specification=spec, original_id=source.original_id)


def _require_untouched(spec: Specification, record: Move, digests: dict[str, str]) -> None:
    moved = {key: digest for key, digest in record.digests.items() if key != "draft"}
    if differing := [key for key, digest in moved.items() if digests.get(key) != digest]:
        raise Refused(f"Version {differing[0]} in the dump is not the one that was moved before.")
    draft = spec.open_draft
    edited = draft and (draft.revision or draft.holder or "draft" not in record.digests)
    if edited or spec.approved or spec.versions.count() != len(moved):
        raise Refused("It has changed both in PmWebSpec and here. Copy the changes by hand.")


def _write(spec: Specification, source: dump.Specification, *, dry_run: bool) -> None:
    Draft.objects.filter(specification=spec).delete()
    last = spec.latest.number if spec.latest else 0
    for original in (each for each in source.documents if (each.info.version or 0) > last):
        document = _as_of(original, spec.template_version)
        if original is source.documents[-1]:
            rows = [_confirmation(spec, file, n, dry_run) for n, file in enumerate(source.files, 1)]
            document = document.replace(confirmations=rows)
        content, info = canonical.dumps(document), document.info
        spec.modified_by = _account(info.modified_by or info.author)
        spec.modified_at = _moment(document, "modified_on")
        if original is source.draft:
            Draft.objects.create(specification=spec, content=content)
        else:
            spec.status = Status.SUBMITTED
            spec.latest = Version.objects.create(
                specification=spec,
                number=info.version or 1,
                content=content,
                sha256=canonical.digest(content),
                note=info.change_note,
                submitted_by=spec.modified_by,
                submitted_by_name=spec.modified_by.name,
                submitted_at=spec.modified_at,
            )
    for column, value in Specification.summary_of(
        (source.versions or source.documents)[-1]
    ).items():
        setattr(spec, column, value)
    spec.save()
    if spec.latest:
        index.refresh(spec)


def _record(
    spec: Specification, record: Move, source: dump.Specification, *, changed: bool
) -> None:
    if changed:
        trail.record(
            None,
            "moved from PmWebSpec",
            spec,
            f"Moved from PmWebSpec, where its ID is {source.original_id}",
            versions=[f"{v.number}: {v.sha256}" for v in spec.versions.order_by("number")],
            requests=source.requests,
            corrupt=source.corrupt,
            notes=[note.in_full() for note in source.notes],
        )
    if source.approved_by != record.approved_by:
        said = f"an approval by {source.approved_by}" if source.approved_by else "no approval"
        trail.record(None, "approval in PmWebSpec", spec, f"PmWebSpec records {said}")
    if source.removal and not spec.archived:
        spec.archived = True
        spec.save()
        trail.record(None, "archived", spec, f"Archived: {source.removal}")


def _as_of(document: Document, template: TemplateVersion | None) -> Document:
    info = document.info.replace(template_version=template.number if template else None)
    return document.replace(info=info)


def _confirmation(spec: Specification, file: dump.File, number: int, dry_run: bool) -> Confirmation:
    if not file.content:
        note = "\n".join(filter(None, [file.note, file.name and f"File: {file.name}"]))
        return Confirmation(id=f"c{number}", note=note)
    sha256, name = hashlib.sha256(file.content).hexdigest(), " ".join(file.name.split())
    attached = AttachedFile(name=name or "attachment", size=len(file.content), sha256=sha256)
    if not (dry_run or spec.attachments.filter(sha256=sha256).exists()):
        stored_as = storage.write(f"attachments/{sha256}", file.content)
        Attachment.objects.create(
            specification=spec, stored_as=stored_as, uploaded_by=spec.created_by, **dict(attached)
        )
    return Confirmation(id=f"c{number}", note=file.note, file=attached)


def _account(name: str) -> User:
    """The one user of this name, or else an account that cannot sign in."""
    name = " ".join(name.split())[:200] or "Unknown"
    namesakes = User.objects.filter(name__iexact=name)
    if len(found := namesakes[:2]) == 1:
        return found[0]
    if made := namesakes.filter(username__startswith="pmwebspec-").first():
        return made
    stem = f"pmwebspec-{slugify(name)[:100]}"
    names = (f"{stem}-{number}" if number > 1 else stem for number in count(1))
    username = next(n for n in names if not holders_of_username(n))
    user = User(username=username, name=name, is_active=False)
    user.set_unusable_password()
    user.save()
    trail.record(None, "user saved", user, f"Added {username}, inactive, for PmWebSpec’s {name}")
    return user


def _moment(document: Document, field: str) -> datetime:
    """PmWebSpec records days. Noon is the same day almost everywhere."""
    day = getattr(document.info, field) or document.info.created_on
    return timezone.make_aware(datetime.combine(day, time(12))) if day else timezone.now()
