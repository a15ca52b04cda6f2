import pytest
from django.db import DatabaseError, connection, transaction

from audit import trail
from pmxspec.document import Flag
from reviews.actions import signatures
from reviews.models import Signature
from specs.actions import locks, versions
from specs.actions.guards import Refused
from tests import documents
from tests.fixtures.specs import edit, sign, submit, submitted
from tests.fixtures.users import PASSWORD


def post(client, spec, **changes):
    data = {"username": "approver", "password": PASSWORD, "sha256": spec.latest.sha256, **changes}
    return client.post(f"/specs/{spec}/v1/sign/", data, follow=True)


def test_a_signature_keeps_the_name_as_it_was(as_user, approver, spec):
    post(as_user(approver), spec)
    approver.name = "Abe Renamed"
    approver.save()
    assert "Approved: Abe Approver (approver)" in as_user(approver).get(f"/specs/{spec}/").text
    assert trail.about(spec)[0].details["sha256"] == spec.latest.sha256


@pytest.mark.parametrize(
    "changes", [{"password": "wrong"}, {"password": ""}, {"username": "author"}, {"sha256": "0"}]
)
def test_signing_needs_ones_own_password_and_the_hash_shown(as_user, approver, spec, changes):
    assert 'role="alert"' in post(as_user(approver), spec, **changes).text
    assert not Signature.objects.exists()


def test_guessing_is_throttled(as_user, approver, spec):
    client = as_user(approver)
    for _ in range(5):
        post(client, spec, password="wrong")
    assert post(client, spec).status_code == 429
    assert not Signature.objects.exists()


def test_the_submitter_signs_only_if_the_setting_allows(author, spec, settings):
    author.roles.append("approver")
    with pytest.raises(Refused, match="somebody else"):
        sign(author, spec)
    settings.ALLOW_SELF_APPROVAL = True
    assert sign(author, spec).name == "Ada Author"


def test_only_the_latest_version_is_signed_and_then_nothing_changes(author, approver, spec):
    first = spec.latest
    edit(author, spec, general__title="New", info__change_note="Title")
    submit(author, spec)
    with pytest.raises(Refused, match="latest"):
        signatures.sign(actor=approver, version=first, sha256=first.sha256)
    sign(approver, spec)
    with pytest.raises(Refused, match="is approved"):
        versions.restore(actor=author, version=first, note="")


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE specs_version SET note = 'x'",
        "DELETE FROM specs_version",
        "INSERT INTO specs_version (specification_id, number, content, sha256, note, "
        "submitted_by_id, submitted_by_name, submitted_at) SELECT specification_id, 2, content, "
        "sha256, note, submitted_by_id, submitted_by_name, submitted_at FROM specs_version",
        "UPDATE specs_draft SET content = ''",
        "UPDATE specs_specification SET status = 'submitted'",
        "UPDATE specs_specification SET slug = 'x'",
        "DELETE FROM specs_specification",
        "UPDATE reviews_signature SET name = 'x'",
        "DELETE FROM reviews_signature",
        "UPDATE audit_event SET summary = 'x'",
        "DELETE FROM audit_event",
    ],
)
def test_the_database_itself_refuses(author, approver, admin, spec, statement):
    locks.acquire(actor=author, spec=spec)
    locks.break_lock(actor=admin, spec=spec)
    sign(approver, spec)
    with pytest.raises(DatabaseError, match="PL/pgSQL function pgtrigger"), transaction.atomic():
        connection.cursor().execute(statement)


@pytest.mark.parametrize("name", ["BLQFL", "NOSUCH"])
def test_a_condition_that_was_never_checked_is_checked_before_signing(
    author, approver, ppk, monkeypatch, name
):
    """BLQFL is only absent, as in every specification that an earlier PPK-CDISC started."""
    flag = Flag(number=9, comment="Low", condition=f'{name} = "Y"')
    document = documents.complete(flags=(flag,))
    with pytest.raises(Refused, match=f"{name} is not a variable"):
        submitted(author, document)
    monkeypatch.setattr("specs.findings.errors", lambda _: [])
    spec = submitted(author, document, template_version=ppk.latest)
    if name == "BLQFL":
        assert sign(approver, spec).meaning == "Approved"
    else:
        with pytest.raises(Refused, match=r"Flags › 9 › Condition: .* NOSUCH is not a variable"):
            sign(approver, spec)
