"""What a program that comes from an admin's template says of the signature on its display set."""

import hashlib
import io
import zipfile

import pytest
from django.core.files.base import ContentFile

from pmxspec.builtin import examples
from specs.actions import attachments, creation, drafts
from specs.actions.guards import Refused
from studies.displays import actions
from studies.displays.models import CallTemplate
from tests.fixtures.specs import batch, sign, submit

TEXT = "%dispose({{ dataset }},\r\n  total={{ total }})"
FILE = b"%dispose({{ dataset }},\n  total={{ total }})\n"


@pytest.fixture
def template(admin):
    template = CallTemplate(kind="Disposition", text=TEXT)
    actions.save_call_template(actor=admin, template=template)
    return template


@pytest.fixture
def displays(author):
    source = examples.load("pilot-displays")
    return creation.from_document(
        actor=author, document=source.replace(displays=source.displays[:2])
    )


@pytest.fixture
def download(displays, as_user, author):
    def get(key="sas"):
        """The name of the archive, and its programs with each run of white space as one space."""
        response = as_user(author).get(f"/specs/{displays}/mock-ups/{key}/?version=1")
        archive = zipfile.ZipFile(io.BytesIO(response.content))
        programs = (" ".join(archive.read(name).decode().split()) for name in archive.namelist())
        return response["Content-Disposition"], *programs

    return get


def attach(author, spec, content):
    file = ContentFile(content, "Disposition.sas")
    stored = attachments.upload(actor=author, spec=spec, draft_id=spec.draft.pk, file=file)
    edits = [
        {"op": "add", "table": "confirmations", "id": "c"},
        {"op": "set", "path": "confirmations.c.note", "value": "Our macro"},
        {"op": "attach", "id": "c", "file": stored.pk},
    ]
    drafts.save(actor=author, spec=spec, batch=batch(spec.draft, *edits))


def test_a_template_is_named_and_takes_the_approval_from_its_program_alone(
    displays, template, download, author, approver, as_user
):
    submit(author, displays)
    sign(approver, displays)
    name, called, standalone = download()
    assert "-sas-DRAFT.zip" in name
    assert "Status: DRAFT Not approved: the call template Disposition" in called
    assert f"SHA-256 of that version: {displays.latest.sha256}" in called
    assert f"SHA-256 of the call template: {hashlib.sha256(FILE).hexdigest()}" in called
    assert "Signature covers the call template: No." in called
    assert ("Status: APPROVED" in standalone, "call template" in standalone) == (True, False)
    assert "DRAFT" not in download("r")[0]
    client = as_user(approver)
    assert "no signature covers it" in client.get(displays.get_absolute_url()).text
    assert client.get(f"/specs/{displays}/call-templates/{template.pk}/").content == FILE


@pytest.mark.parametrize("content", [FILE, TEXT.encode("utf-8-sig")], ids=["as given", "Notepad"])
def test_a_signature_covers_an_attached_template_until_the_admin_changes_it(
    content, displays, template, download, author, approver, admin
):
    attach(author, displays, content)
    submit(author, displays)
    assert "call template: No. The version holds it, but is not signed" in download()[1]
    sign(approver, displays)
    name, called, _ = download()
    assert ("DRAFT" in name + called, "Status: APPROVED" in called) == (False, True)
    assert "Signature covers the call template: Yes." in called

    template.text = "%other"
    actions.save_call_template(actor=admin, template=template)
    name, called, _ = download()
    assert ("DRAFT" in name, "Status: DRAFT" in called, called[-6:]) == (True, True, "%other")
    assert hashlib.sha256(b"%other\n").hexdigest() in called

    template.is_active = False
    actions.save_call_template(actor=admin, template=template)
    assert "DRAFT" not in " ".join(download())


def test_the_admin_who_wrote_an_attached_template_does_not_approve_it(
    displays, template, author, admin
):
    admin.roles.append("approver")
    admin.save()
    attach(author, displays, FILE)
    submit(author, displays)
    with pytest.raises(Refused, match="holds edits of yours"):
        sign(admin, displays)
