"""What the owner of the database or the disk can do behind the site's back."""

import hashlib
import io
import json
import zipfile
from unittest.mock import Mock

import pytest
from django.core.files.base import ContentFile

from audit import trail
from audit.models import Event
from config.backup import archive, restoring
from config.backup.verification import verify
from exports import actions as exports
from exports import stored
from jobs.checks import actions as checks
from pmxspec.formats import FORMATS
from reviews.actions import signatures
from specs.actions import attachments, locks
from specs.actions.guards import Refused
from specs.storage import StorageFailed
from tests.config.backup.tampering import behind_its_back, commit, undone
from tests.fixtures.specs import revise, sign
from tests.jobs.checks.test_checks import start


@pytest.fixture
def site(spec, author, approver, admin, mail):
    draft = locks.acquire(actor=author, spec=spec)
    attachments.upload(actor=author, spec=spec, draft_id=draft.pk, file=ContentFile(b"a", "a.txt"))
    revise(author, spec, general__title="Second, with “µ” and a \\")
    sign(approver, spec)
    signatures.withdraw(actor=admin, version=spec.latest, reason="Too soon")
    sign(approver, spec)
    exports.deliver(actor=author, version=spec.latest, format_=FORMATS["csv"])
    check = start(author, spec)
    mail()
    check.refresh_from_db()
    checks.waive(actor=author, check=check, finding=check.report().findings[0].id, reason="Known")
    commit()
    return spec


REHASHED = "replace(content, 'Body Weight', 'Body Mass')"
ALTERATIONS = {
    "UPDATE audit_event SET actor_name = 'Eve' WHERE action = 'created'": "(created, ABC-123",
    "UPDATE audit_event SET at = at + '1 microsecond' WHERE action = 'created'": "was altered",
    """UPDATE audit_event SET details = '{"a": 1}' WHERE action = 'created'""": "was altered",
    "DELETE FROM audit_event WHERE action = 'lock taken'": "was removed",
    "DELETE FROM audit_link WHERE position = 2": "1 removed before",
    "DELETE FROM audit_link WHERE position > 3": "is not in the chain",
    f"""UPDATE specs_version SET content = {REHASHED},
        sha256 = encode(sha256(convert_to({REHASHED}, 'UTF8')), 'hex') WHERE number = 1
    """: "version 1 was altered",
    "UPDATE specs_version SET submitted_by_name = 'Eve' WHERE number = 1": "its author or its time",
    "DELETE FROM specs_version WHERE number = 1": "version 1 was removed",
    "UPDATE specs_version SET number = 7 WHERE number = 1": "version 7 is not in the audit trail",
    "UPDATE reviews_signature SET name = 'Eve'": "The signature of Eve on",
    "UPDATE reviews_signature SET meaning = 'Read'": "is not as it was made",
    "UPDATE reviews_signature SET signed_at = signed_at - '1 day'::interval": "not as it was",
    "DELETE FROM reviews_withdrawal": "was removed: Withdrew the approval",
    "UPDATE reviews_withdrawal SET reason = 'None'": "The withdrawal by Adam Admin",
    "DELETE FROM reviews_signature": "was removed: Signed version 2",
    "UPDATE specs_specification SET status = 'submitted'": "its signatures do not bear out",
    "UPDATE checks_check SET content = replace(content, 'error', 'note')": "The report of Check",
    "UPDATE checks_check SET outcome = 'No findings'": "The outcome of Check",
    "TRUNCATE specs_attachment": "was removed: Uploaded a.txt",
    "UPDATE checks_waiver SET reason = 'Agreed'": "The waiver by Ada Author in check",
    "DELETE FROM checks_waiver": "The waiver of audit row",
    "UPDATE reviews_signature SET username = 'eve'": "The signature of Abe Approver on",
    "UPDATE specs_version SET note = 'Typos' WHERE number = 2": "its note is not that in",
    """UPDATE exports_export SET (stored_as, sha256) =
        (SELECT stored_as, sha256 FROM specs_attachment)
    """: ".csv) was altered: sha256, stored_as.",
    "DELETE FROM audit_change WHERE table_name = 'checks_waiver'": "Audit row",
    "UPDATE audit_change SET after = after - 'reason'": "Audit row",
    "UPDATE audit_change SET event_id = -1 WHERE operation = 'update'": "whose audit row is not",
}


def test_each_alteration_is_named(site):
    verdict = verify()
    assert verdict.faults == []
    assert verdict.counts == {
        "versions": 2,
        "signatures": 2,
        "audit rows": Event.objects.count(),
        "files": 4,
    }
    for sql, expected in ALTERATIONS.items():
        with undone():
            behind_its_back(sql)
            assert expected in "\n".join(verify().faults), sql


def test_what_was_altered_beyond_reading_hides_no_other_fault(site):
    behind_its_back("UPDATE specs_attachment SET name = 'b.txt'")
    for sql in (
        "UPDATE exports_delivery SET location = '/etc'",
        "UPDATE reviews_signature SET signed_at = 'infinity'",
        "UPDATE audit_event SET details = '[1]'",
        "UPDATE audit_change SET before = '[1]' WHERE table_name = 'checks_waiver'",
        "ALTER TABLE checks_waiver RENAME TO gone",
        "ALTER TABLE checks_waiver RENAME reason TO cause",
    ):
        with undone():
            behind_its_back(sql)
            faults = "\n".join(verify().faults)
            assert "could not be checked to the end" in faults, sql
            assert "(b.txt) was altered: name." in faults, sql


def test_only_an_earlier_head_shows_that_the_end_was_cut_off(site, author):
    trail.record(author, "signed in", author, "Signed in")
    commit()
    head = verify().head
    assert verify(head).faults == []
    behind_its_back(
        "DELETE FROM audit_event WHERE action = 'signed in';"
        "DELETE FROM audit_link WHERE position = (SELECT max(position) FROM audit_link)"
    )
    assert verify().faults == []
    assert "cut short" in verify(head).faults[0]


def test_files_that_are_altered_or_missing_are_named_by_verify_and_backup(site, tmp_path):
    next(tmp_path.glob("files/attachments/*")).write_bytes(b"b")
    next(tmp_path.glob("files/exports/*")).unlink()
    faults = verify().faults
    assert [each.split()[-1] for each in faults] == ["missing.", "altered."]
    assert "a.txt" in faults[1]
    assert archive.write(io.BytesIO())[1] == faults


@pytest.mark.parametrize("storage_works", [True, False])
def test_a_signed_export_that_is_made_again_with_other_bytes_gets_an_audit_row(
    site, tmp_path, monkeypatch, storage_works
):
    def made_again():
        for path in tmp_path.glob("files/exports/*"):
            path.unlink()
        file = stored.fetch(site.latest, FORMATS["csv"])
        commit()
        return file, [e.details for e in trail.about(site).filter(action="export made again")]

    first, rows = made_again()
    assert rows == []
    monkeypatch.setattr(stored, "render", lambda *_: stored.File(first.name, b"By a later release"))
    if not storage_works:
        monkeypatch.setattr(stored.File, "store", Mock(side_effect=StorageFailed("Down")))
    assert made_again()[1] == [
        {
            "earlier": hashlib.sha256(first.content).hexdigest(),
            "new": hashlib.sha256(b"By a later release").hexdigest(),
        }
    ]
    assert (verify().faults == []) == storage_works


@pytest.mark.parametrize(
    ("member", "change", "message"),
    [
        (
            "tables/specs_version",
            lambda b: b[1:],
            "tables/specs_version does not have its checksum",
        ),
        ("manifest.json", lambda b: b.replace(b"0001_initial", b"9999_later"), "newer pmxspec"),
        ("manifest.json", lambda b: b[:-9], "no backup of pmxspec, or is damaged"),
        ("manifest.json", lambda b: b, "in use"),
    ],
)
def test_a_backup_that_cannot_be_restored_changes_nothing(spec, tmp_path, member, change, message):
    archive.write(whole := io.BytesIO())
    with zipfile.ZipFile(whole) as old, zipfile.ZipFile(tmp_path / "a", "w") as new:
        assert "django_session" not in json.loads(old.read("manifest.json"))["tables"]
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name == member else old.read(name))
    with pytest.raises(Refused, match=message):
        restoring.restore(tmp_path / "a")
    assert spec.versions.count() == 1
