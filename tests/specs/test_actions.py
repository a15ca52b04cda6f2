import hashlib
from datetime import timedelta
from unittest import mock

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from audit import trail
from specs.actions import attachments, creation, drafts, locks, versions
from specs.actions.guards import Refused, Stale
from specs.models import Draft
from tests import documents
from tests.fixtures.specs import batch, edit, sign, submit, submitted

TITLE = {"op": "set", "path": "general.title", "value": "New"}


def test_ids_are_safe_and_unique(ppk, author):
    today = timezone.localdate()
    slugs = [
        creation.from_template(actor=author, source=ppk, compound=name, indication="Рак/../é").slug
        for name in ("ABC 1", "abc_1")
    ]
    assert slugs == [f"ABC-1-PPK-CDISC-Rak-e-{today}", f"abc-1-PPK-CDISC-Rak-e-{today}-2"]


def test_the_id_follows_corrections_until_the_first_version(author):
    spec = creation.from_document(actor=author, document=documents.complete())
    edit(author, spec, info__compound="XYZ")
    assert submit(author, spec).document.info.spec_id == spec.slug
    edit(author, spec, info__compound="Other", info__change_note="Renamed")
    submit(author, spec)
    assert spec.slug.startswith("XYZ-PPK-CDISC-NSCLC-")


def test_a_submission_needs_no_errors_a_note_and_a_change(author, spec):
    edit(author, spec, info__change_note="Nothing")
    with pytest.raises(Refused, match="Nothing has changed"):
        submit(author, spec)
    edit(author, spec, info__change_note="", general__title="New")
    with pytest.raises(Refused, match="Change note is required"):
        submit(author, spec)
    edit(author, spec, info__change_note="Title")
    version = submit(author, spec)
    assert (version.number, version.note, version.document.general.title) == (2, "Title", "New")
    assert version.sha256 == hashlib.sha256(version.content.encode()).hexdigest()
    assert not Draft.objects.exists()


def test_a_failed_audit_write_undoes_the_submission(author, spec):
    edit(author, spec, info__change_note="Title", general__title="New")
    with (
        mock.patch.object(trail, "record", side_effect=OSError("full")),
        pytest.raises(OSError, match="full"),
    ):
        submit(author, spec)
    assert (spec.versions.count(), Draft.objects.get().document.general.title) == (1, "New")


def test_a_save_quotes_its_revision_and_may_be_repeated(author, spec):
    draft = locks.acquire(actor=author, spec=spec)
    first = batch(draft, TITLE)
    _, outcome = drafts.save(actor=author, spec=spec, batch=first)
    again, repeated = drafts.save(actor=author, spec=spec, batch=first)
    assert (again.revision, repeated) == (1, outcome)
    with pytest.raises(Stale):
        drafts.save(actor=author, spec=spec, batch=batch(draft, TITLE))
    for action in (versions.submit, drafts.discard):
        with pytest.raises(Stale):
            action(actor=author, spec=spec, draft_id=draft.pk, revision=0)


def test_a_tab_of_an_earlier_draft_cannot_write_to_the_next(author, spec):
    old = locks.acquire(actor=author, spec=spec)
    drafts.discard(actor=author, spec=spec, draft_id=old.pk, revision=0)
    locks.acquire(actor=author, spec=spec)
    with pytest.raises(Refused, match="submitted or discarded"):
        drafts.save(actor=author, spec=spec, batch=batch(old, TITLE))


def test_only_an_idle_lock_is_taken_over_and_the_draft_is_kept(author, other_author, spec):
    draft = edit(author, spec, general__title="Half done")
    with pytest.raises(Refused, match="Ada Author is editing"):
        locks.acquire(actor=other_author, spec=spec, take_over=True)
    Draft.objects.update(active_at=timezone.now() - timedelta(minutes=31))
    taken = locks.acquire(actor=other_author, spec=spec, take_over=True)
    assert taken.document.general.title == "Half done"
    assert trail.about(spec)[0].summary == "Took over the idle lock of Ada Author"
    with pytest.raises(Refused, match="Otto Other holds it now"):
        drafts.save(actor=author, spec=spec, batch=batch(draft, TITLE))


def test_a_broken_lock_is_audited_and_the_draft_is_kept(author, other_author, admin, spec):
    edit(author, spec, general__title="Half done")
    locks.break_lock(actor=admin, spec=spec)
    assert (trail.about(spec)[0].actor, trail.about(spec)[0].action) == (admin, "lock broken")
    assert locks.acquire(actor=other_author, spec=spec).document.general.title == "Half done"


def test_a_discarded_draft_stays_in_the_audit_trail(author, spec):
    draft = edit(author, spec, general__title="Dropped")
    drafts.discard(actor=author, spec=spec, draft_id=draft.pk, revision=draft.revision)
    assert not Draft.objects.exists()
    assert "Dropped" in trail.about(spec)[0].details["draft"]


def test_an_old_version_is_restored_as_a_new_one_but_never_over_a_draft(author, spec):
    first = spec.latest
    edit(author, spec, general__title="New", info__change_note="Title")
    with pytest.raises(Refused, match="submitted or discarded first"):
        versions.restore(actor=author, version=first, note="")
    submit(author, spec)
    third = versions.restore(actor=author, version=first, note="Mistake")
    assert (third.number, third.note) == (3, "Restored version 1. Mistake")
    assert third.document.general == first.document.general


def test_a_copy_has_its_origin_and_files_but_no_paths_or_signature(author, approver, spec, as_user):
    draft = edit(author, spec, info__change_note="File")
    upload = SimpleUploadedFile("a.txt", b"yes")
    file = attachments.upload(actor=author, spec=spec, draft_id=draft.pk, file=upload)
    attach = {"op": "attach", "id": "n1", "file": file.pk}
    drafts.save(actor=author, spec=spec, batch=batch(draft, attach))
    submit(author, spec)
    sign(approver, spec)

    copy = creation.from_version(actor=author, source=spec.latest, compound="N", indication="RA")
    document = copy.draft.document
    assert (copy.status, document.info.origin) == ("draft", f"{spec} version 2")
    assert (document.general.description, document.info.change_note) == ("", "")
    assert "/abc" not in copy.draft.content
    assert document.variables == spec.latest.document.variables
    response = as_user(author).get(f"/specs/{copy}/files/{file.sha256}/")
    assert (response.content, response["Content-Disposition"][:10]) == (b"yes", "attachment")


def test_a_file_of_another_specification_or_over_the_limit_is_refused(author, spec, settings):
    settings.MAX_ATTACHMENT_MB = 1
    other, draft = submitted(author), locks.acquire(actor=author, spec=spec)
    big, small = SimpleUploadedFile("a", bytes(2**20 + 1)), SimpleUploadedFile("a", b"x")
    with pytest.raises(Refused, match="at most 1 MB"):
        attachments.upload(actor=author, spec=spec, draft_id=draft.pk, file=big)
    file = attachments.upload(actor=author, spec=spec, draft_id=draft.pk, file=small)
    attach = batch(
        locks.acquire(actor=author, spec=other), {"op": "attach", "id": "n1", "file": file.pk}
    )
    assert "not uploaded" in drafts.save(actor=author, spec=other, batch=attach)[1]["refused"]["0"]
