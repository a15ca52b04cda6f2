"""Nobody approves a version that holds their own work."""

from datetime import timedelta

import pytest
from django.core.files.base import ContentFile
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from accounts import tokens
from accounts.models import Identity
from pmxspec.builtin import examples
from pmxspec.document import Confirmation, Study, canonical
from reviews.actions import requests, signatures
from specs.actions import attachments, creation, drafts, locks, versions
from specs.actions.guards import Refused
from specs.models import Draft, Specification
from studies import actions as studies
from studies.displays import actions as displays
from tests import documents
from tests.accounts.site import add, change, person
from tests.fixtures.specs import edit, revise, sign, submit, submitted


@pytest.fixture
def both(db):
    return person("bo", "author", "approver")


def release(actor, spec):
    locks.release(actor=actor, spec=spec, draft_id=Draft.objects.get(specification=spec).pk)


def discard(actor, spec):
    draft = locks.acquire(actor=actor, spec=spec)
    drafts.discard(actor=actor, spec=spec, draft_id=draft.pk, revision=draft.revision)


def apply_file(actor, spec, **parts):
    draft = locks.acquire(actor=actor, spec=spec)
    seen, document = canonical.digest(draft.content), draft.document.replace(**parts)
    drafts.replace(actor=actor, spec=spec, seen=seen, document=document, file="a.xlsx")


def assert_barred(user, spec):
    spec.refresh_from_db()
    assert user not in requests.candidates(spec.latest)
    with pytest.raises(Refused, match="somebody else must approve"):
        sign(user, spec)


def assert_signs(user, spec):
    spec.refresh_from_db()
    assert user in requests.candidates(spec.latest)
    assert sign(user, spec).remarks == []


@pytest.mark.parametrize("handed_over", ["released", "broken", "taken over"])
@pytest.mark.parametrize("edited", [True, False])
def test_whoever_changed_the_draft_cannot_sign_but_whoever_opened_it_can(
    author, both, admin, spec, handed_over, edited
):
    edit(both, spec, **({"general__title": "Bo’s"} if edited else {}))
    if handed_over == "released":
        release(both, spec)
    elif handed_over == "broken":
        locks.break_lock(actor=admin, spec=spec)
    else:
        Draft.objects.update(active_at=timezone.now() - timedelta(days=1))
        locks.acquire(actor=author, spec=spec, take_over=True)
    revise(author, spec, variables__wt__unit="lb")
    (assert_barred if edited else assert_signs)(both, spec)


def test_opening_a_draft_that_another_changed_is_no_edit(author, both, spec):
    edit(author, spec, general__title="Ada’s")
    release(author, spec)
    locks.acquire(actor=both, spec=spec)
    release(both, spec)
    revise(author, spec)
    assert_signs(both, spec)


def test_an_edit_through_the_api_counts(client, author, both, spec):
    secret = tokens.issue(actor=both, name="Script", days=1, read_only=False)
    draft = locks.acquire(actor=both, spec=spec)
    edits = [{"op": "set", "path": "general.title", "value": "Bo’s"}]
    answer = client.patch(
        f"/api/v1/specifications/{spec}/draft",
        {"id": "a", "draft": draft.pk, "revision": draft.revision, "edits": edits},
        content_type="application/json",
        headers={"Authorization": f"Bearer {secret}"},
    )
    assert answer.status_code == 200, answer.text
    release(both, spec)
    revise(author, spec)
    assert_barred(both, spec)


def test_an_imported_file_counts(author, both, spec):
    apply_file(both, spec, general=spec.latest.document.general.replace(title="Bo’s"))
    release(both, spec)
    revise(author, spec)
    assert_barred(both, spec)

    made = creation.from_document(actor=both, document=documents.complete())
    release(both, made)
    locks.acquire(actor=author, spec=made)
    submit(author, made)
    assert_barred(both, made)


@pytest.mark.parametrize("attached", [True, False])
def test_discarded_work_does_not_count_but_a_file_that_outlives_it_does(
    author, both, spec, attached
):
    draft = edit(both, spec, general__title="Bo’s")
    file = attachments.upload(actor=both, spec=spec, draft_id=draft.pk, file=ContentFile(b"1", "a"))
    release(both, spec)
    discard(author, spec)
    if attached:
        apply_file(
            author, spec, confirmations=[Confirmation(id="c", note="Seen", file=file.reference)]
        )
    revise(author, spec, general__title="Ada’s")
    (assert_barred if attached else assert_signs)(both, spec)


def test_earlier_versions_count_as_far_as_their_content_is_carried(author, both, spec):
    first, second = spec.latest, revise(both, spec, general__title="Bo’s")
    revise(author, spec, variables__wt__unit="lb")
    assert_barred(both, spec)
    versions.restore(actor=author, version=second, note="")
    assert_barred(both, spec)
    versions.restore(actor=author, version=first, note="")
    assert_signs(both, spec)


def test_a_note_does_not_pass_for_a_restoring(author, both, spec):
    revise(both, spec, general__title="Bo’s")
    edit(author, spec, variables__wt__unit="lb", info__change_note="Restored version 1.")
    submit(author, spec)
    assert_barred(both, spec)


def test_whoever_restores_a_version_counts(author, both, spec):
    first = spec.latest
    revise(author, spec, general__title="Ada’s")
    versions.restore(actor=both, version=first, note="")
    revise(author, spec, variables__wt__unit="lb")
    assert_barred(both, spec)


def test_a_copy_carries_its_authors_until_another_has_approved_the_original(
    author, approver, both, admin
):
    original = submitted(both)
    copy = creation.from_version(actor=author, source=original.latest, compound="B", indication="C")
    whole = original.latest.document
    apply_file(
        author, copy, **whole.model_dump(include={"general", "clinical_sources", "libraries"})
    )
    submit(author, copy)
    assert_barred(both, copy)

    sign(approver, original)
    amendment = creation.amend(actor=author, spec=original, reason="More")
    submit(author, amendment)
    assert both in requests.candidates(amendment.latest)
    signatures.withdraw(actor=admin, version=original.latest, reason="Wrong")
    assert_barred(both, Specification.objects.get(pk=amendment.pk))


def test_a_request_does_not_pass_to_an_approver_who_has_edited_since(author, approver, both, spec):
    requests.ask(actor=author, version=spec.latest, approvers=[approver, both])
    edit(both, spec, general__title="Bo’s")
    release(both, spec)
    version = revise(author, spec)
    assert [each.approver for each in version.requests.open()] == [approver]
    with pytest.raises(Refused, match="Bo cannot approve"):
        requests.ask(actor=author, version=version, approvers=[both])


def test_the_setting_relaxes_it_and_the_signature_says_so(author, both, spec, settings):
    revise(both, spec, general__title="Bo’s")
    revise(author, spec, variables__wt__unit="lb")
    settings.ALLOW_SELF_APPROVAL = True
    assert both in requests.candidates(spec.latest)
    assert sign(both, spec).remarks == ["The signer edited this version, which this site allows."]


@pytest.mark.parametrize(
    ("username", "facts"),
    [
        ("author@example.com", {"email": "author@example.com"}),
        ("author@example.com", {"email": ""}),
        ("author@corp.example", {"email": "a.author@corp.example"}),
        ("x1", {"email": "Author+qa@example.com"}),
        ("x1", {"name": "Ada Author"}),
    ],
)
def test_two_accounts_of_one_person_do_not_approve_each_other(author, spec, username, facts):
    double = person(username, "author", "approver", **{"name": "A. Author"} | facts)
    Identity.objects.create(user=double, issuer="https://id.example", subject="1")
    assert_barred(double, spec)
    author.roles = ["approver"]
    author.save()
    assert_barred(author, submitted(double))


def test_a_new_address_does_not_hide_a_second_account(author, admin, spec):
    double = person("x1", "approver", email=author.email)
    change(admin, author, email="other@example.com")
    assert "has shared a name or an address" in str(sign(double, spec))
    Identity.objects.create(user=double, issuer="https://id.example", subject="1")
    assert_barred(double, submitted(author))


def test_the_admin_is_warned_of_a_shared_address(author, admin):
    assert "neither can approve" in add(admin, "x1", "approver", email=author.email)


def test_the_approvers_page_takes_no_more_queries_for_more_versions(
    as_user, author, other_author, approver, spec
):
    client, counts = as_user(approver), []
    for number in range(3):
        edit(other_author, spec, general__title=str(number))
        release(other_author, spec)
        revise(author, spec)
        client.get(spec.get_absolute_url())  # Lays the document out.
        with CaptureQueriesContext(connection) as queries:
            assert "Sign version" in client.get(spec.get_absolute_url()).text
        counts.append(len(queries))
    assert counts[0] == counts[-1] <= 30


def test_a_signer_from_sign_on_may_be_the_editor_who_has_no_address(approver):
    spec = submitted(person("first", "admin", "author", email=""))
    Identity.objects.create(user=approver, issuer="https://id.example.com", subject="1")
    [remark] = sign(approver, spec).remarks
    assert "from an account with no address, which may be the signer’s" in remark


def test_finding_the_editors_leaves_no_draft_behind(author, both, approver, spec, as_user):
    edit(both, spec, general__title="Bo’s")
    release(both, spec)
    revise(author, spec)
    assert "There is a draft" not in as_user(author).get(f"/specs/{spec}/v2/request/").text
    page = as_user(approver).get(spec.get_absolute_url()).text
    assert ("Sign version 2" in page, "There is a draft" in page) == (True, False)


@pytest.mark.parametrize("is_submitted", [True, False])
def test_a_display_set_that_starts_from_another_holds_its_editors_work(
    author, both, as_user, is_submitted
):
    first, second = (studies.create(actor=author, details=Study(name=name)) for name in "AB")
    source = examples.load("pilot-displays")
    source = source.replace(displays=source.displays[:1])
    hers = displays.start(actor=both, study=first, source=source, origin="An example")
    if is_submitted:
        submit(both, hers)
    as_user(author).post(f"/studies/{second.pk}/displays/", {"source": hers.slug})
    second.refresh_from_db()
    submit(author, second.display_set)
    assert_barred(both, second.display_set)
