import pytest
from django.core.exceptions import PermissionDenied

from accounts.models import User
from audit import trail
from exports import stored
from pmxspec.formats import FORMATS
from reviews import baseline
from reviews.actions import requests, signatures
from reviews.models import ApprovalRequest, Return
from reviews.waiting import Waiting
from specs.actions import creation, custody
from specs.actions.guards import Refused
from tests import documents
from tests.fixtures.specs import revise, sign, submit, submitted


@pytest.fixture
def second(db):
    return User.objects.create_user(
        username="second",
        name="Sue Second",
        roles=["approver"],
        password=None,
        email="second@x.org",
    )


@pytest.fixture
def asked(author, approver, second, spec, mail):
    requests.ask(actor=author, version=spec.latest, approvers=[approver, second], message="a\nb")
    return mail()


def outcomes():
    return list(ApprovalRequest.objects.values_list("version__number", "outcome"))


def test_creation_is_mailed_to_programmers_or_to_the_project(author, programmer, secret, mail):
    creation.from_document(actor=author, document=documents.complete())
    assert set(mail()) == {"author", "programmer"}
    creation.from_document(actor=author, document=documents.complete(), project=secret)
    assert set(mail()) == {"author", "approver"}


def test_the_link_in_a_mail_outlives_a_corrected_id(as_user, author, mail):
    spec = creation.from_document(actor=author, document=documents.complete())
    address = mail()["author"].body.split()[-1]
    revise(author, spec, info__compound="NEW")
    assert as_user(author).get(address).url.startswith("/specs/NEW-")


def test_a_request_is_mailed_and_waits(asked, approver, author, spec):
    assert asked["approver"].subject == f"Approval requested: {spec}"
    assert "Ada Author asks you to approve version 1.\n\n> a\n> b" in asked["second"].body
    assert [row.version for row in Waiting(approver).to_approve()] == [spec.latest]
    assert (len(Waiting(author).with_approvers()), len(Waiting(author).not_yet_requested())) == (
        2,
        0,
    )


def test_one_signature_answers_every_request(asked, approver, second, spec, mail):
    sign(approver, spec)
    assert outcomes() == [(1, "approved")] * 2
    assert {to: m.subject for to, m in mail().items()} == dict.fromkeys(
        ["author", "second"], f"Approved: {spec}"
    )
    assert not Waiting(second).to_approve()


def test_a_return_waits_for_the_author_until_there_is_a_new_version(
    asked, author, approver, spec, mail
):
    requests.send_back(actor=approver, version=spec.latest, reason="Wrong unit")
    assert outcomes() == [(1, "returned")] * 2
    assert "> Wrong unit" in mail()["author"].body
    assert [row.reason for row in Waiting(author).returned()] == ["Wrong unit"]
    revise(author, spec, variables__wt__unit="lb")
    assert not Waiting(author).returned()
    assert list(Waiting(author).not_yet_requested()) == [spec]


def test_open_requests_pass_to_a_new_version_but_not_to_its_submitter(asked, second, spec, mail):
    second.roles = ["approver", "author"]
    second.save()
    revise(second, spec, variables__wt__unit="lb")
    assert outcomes() == [(1, "superseded"), (1, "superseded"), (2, "")]
    assert list(mail()) == ["approver"]


def test_cancelling(asked, author, approver, mail):
    request = ApprovalRequest.objects.get(approver=approver)
    requests.cancel(actor=author, request=request)
    assert list(mail()) == ["approver"]
    with pytest.raises(Refused, match="no longer open"):
        requests.cancel(actor=author, request=request)


def test_who_cannot_be_asked(author, approver, second, programmer, secret, mail):
    author.roles = ["author", "approver"]
    author.save()
    version = submitted(author, project=secret).latest
    mail()
    for user in (author, second, programmer):
        with pytest.raises(Refused, match=f"{user} cannot approve"):
            requests.ask(actor=author, version=version, approvers=[approver, user])
    assert (outcomes(), mail()) == ([], {})


def test_nobody_is_asked_twice(asked, author, approver, spec):
    with pytest.raises(Refused, match="asked already"):
        requests.ask(actor=author, version=spec.latest, approvers=[approver])


def test_only_the_latest_unapproved_version_is_returned(author, approver, spec):
    first = spec.latest
    revise(author, spec, variables__wt__unit="lb")
    with pytest.raises(Refused, match="no longer the latest"):
        requests.send_back(actor=approver, version=first, reason="x")
    sign(approver, spec)
    with pytest.raises(Refused, match="is approved"):
        requests.send_back(actor=approver, version=spec.latest, reason="x")


def test_a_return_without_its_audit_row_does_not_happen(asked, approver, spec, mail, monkeypatch):
    monkeypatch.setattr(trail, "record", lambda *_, **__: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        requests.send_back(actor=approver, version=spec.latest, reason="x")
    assert (Return.objects.count(), outcomes(), mail()) == (0, [(1, "")] * 2, {})


def test_nothing_waits_from_what_one_may_no_longer_see(asked, admin, second, spec, secret, mail):
    custody.move(actor=admin, spec=spec, project=secret)
    assert not Waiting(second).to_approve()
    requests.send_back(
        actor=secret.members.get(username="approver"), version=spec.latest, reason="x"
    )
    assert list(mail()) == ["author"]


def test_changes_are_shown_since_ones_own_last_review(author, approver, second, spec):
    assert baseline.before(spec.latest, approver) is None
    requests.send_back(actor=approver, version=spec.latest, reason="One")
    requests.send_back(actor=second, version=revise(author, spec, missing_data="2"), reason="Two")
    third = revise(author, spec, missing_data="3")
    assert [baseline.before(third, user).title for user in (approver, second, author)] == [
        "you returned version 1",
        "you returned version 2",
        "Sue Second returned version 2",
    ]


def test_an_amendment_is_shown_against_what_it_amends(author, approver, spec):
    sign(approver, spec)
    version = submit(author, creation.amend(actor=author, spec=spec, reason="x"))
    assert baseline.before(version, approver).version == spec.latest


def test_a_withdrawn_signature_stays_visible(as_user, author, approver, admin, spec, mail):
    sign(approver, spec)
    first = spec.latest
    assert "DRAFT" not in stored.fetch(first, FORMATS["csv"]).name
    mail()
    with pytest.raises(PermissionDenied):
        signatures.withdraw(actor=approver, version=first, reason="x")
    signatures.withdraw(actor=admin, version=first, reason="Wrong cut")
    assert set(mail()) == {"author", "approver"}
    with pytest.raises(Refused, match="not approved"):
        signatures.withdraw(actor=admin, version=first, reason="x")

    file = stored.fetch(first, FORMATS["csv"])
    assert "DRAFT" in file.name
    assert b"withdrawn by Adam Admin" in file.content
    revise(author, spec, missing_data="New")
    sign(approver, spec)
    page = as_user(author).get(f"/specs/{spec}/").text
    assert "Version 1: Approved: Abe Approver" in page
    assert "Wrong cut" in page


def test_the_same_version_can_be_signed_again(approver, admin, spec):
    sign(approver, spec)
    signatures.withdraw(actor=admin, version=spec.latest, reason="By mistake")
    sign(approver, spec)
    assert (spec.approved, spec.latest.signatures.count()) == (True, 2)
