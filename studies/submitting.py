"""From a study's details to a version of them, and back."""

from django.db import transaction

from accounts.models import User
from accounts.rights import Right
from audit import trail
from pmxspec.document import Document, Information, canonical, cells
from pmxspec.document.study_details import STUDY_DETAILS
from pmxspec.validation import Finding
from reviews.editors import take_in
from specs.actions import creation, guards, locks, saving, versions
from specs.actions.guards import Refused, Stale
from specs.models import Draft, Specification, Version
from studies import actions, checking, contents, details
from studies.contents import Contents
from studies.models import Member, Study


def findings(found: Contents) -> list[tuple[str, Finding]]:
    """Each with its place in words. An error stands in the way of submitting."""
    own = found.study.document
    said = checking.check(own, [each.document for each in found.datasets])
    return [(cells.describe(own, each.path), each) for each in said]


@transaction.atomic
def submit(*, actor: User, study: Study, note: str = "", seen: str | None = None) -> Version:
    """Make the details and the list of parts the next version, or an amendment if one is signed.

    `seen` is the SHA-256 of the details that the actor was shown.
    """
    found = _claim(study, actor, seen, "submit its details")
    study, current = found.study, found.details
    if current.latest and current.is_held_by(current.latest):
        raise Refused(f"Nothing has changed since {details.called(current.latest)}.")
    for place, finding in findings(found):
        if finding.severity == "error":
            raise Refused(f"A version cannot have errors. {place}: {finding.message}")
    if current.newest or note.strip():
        note = guards.require_text(note, "a change note")
    editors, draft = current.editors(), _next_draft(actor, current, note)
    document, spec = current.written_into(draft.document), draft.specification
    draft.document = document.replace(info=document.info.replace(change_note=note.strip()))
    draft.holder = actor
    draft.save()
    take_in(actor, spec, f"Took the details from the study {study}", editors)
    version = versions.submit(actor=actor, spec=spec, draft_id=draft.pk, revision=draft.revision)
    if not current.newest:
        study.specification = spec
    study.save()
    _record(actor, details.SUBMITTED, study, version, "Submitted the details as")
    return version


@transaction.atomic
def restore(*, actor: User, study: Study, version: Version, seen: str | None = None) -> None:
    """Give the study the details and datasets of one of its versions. The trail keeps its own."""
    found = _claim(study, actor, seen, "restore its details")
    study, document = found.study, version.document
    if contents.study_of_details(version.specification) != study:
        raise Refused(f"{version} is no version of this study’s details.")
    keys = [int(row.id) for row in document.members]
    specs = Specification.objects.visible_to(actor).in_bulk(keys)
    if len(specs) < len(keys):
        raise Refused("That version has parts that you may not see, so you cannot restore it.")
    before = {"draft": study.content, "datasets": [each.name for each in found.datasets]}
    saving.replace(study, document.details)
    study.name = document.details.name
    study.save()
    study.members.all().delete()
    Member.objects.bulk_create(
        Member(study=study, specification=specs[key], position=position)
        for position, key in enumerate(keys, 1)
        if specs[key].is_dataset
    )
    action = details.DISCARDED if version == found.details.latest else details.RESTORED
    _record(actor, action, study, version, "Took the details back to", **before)


def _claim(study: Study, actor: User, seen: str | None, deed: str) -> Contents:
    found = Contents(actions.claim(study, actor))
    found.require_open(actor, deed)
    if seen not in (None, found.details.sha256):
        raise Stale("The study has changed since this page showed it. Read it again.")
    return found


def _next_draft(actor: User, current: details.Details, note: str) -> Draft:
    """It lasts only until the version is written, since the study itself is what people edit."""
    if not current.newest:
        study = current.study
        code = study.document.protocol or study.name
        info = Information(
            compound=code, dataset_type=STUDY_DETAILS, origin=f"The study {study}"[:200]
        )
        spec = creation.from_document(
            actor=actor, document=Document(info=info), project=study.project, announce=False
        )
        return spec.draft
    spec = guards.claim(current.newest, actor, Right.WRITE)
    if spec.approved:
        spec = creation.amend(actor=actor, spec=spec, reason=note)
    return spec.open_draft or locks.next_draft(spec.versions.latest("number"))


def _record(
    actor: User, action: str, study: Study, version: Version, deed: str, **more: object
) -> None:
    facts = {"version_key": version.pk, "details": canonical.digest(study.content)}
    trail.record(actor, action, study, f"{deed} {version}", **facts, **more)
