import re

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from audit import trail
from audit.models import Event
from imports.uploads.models import Upload
from pmxspec.document import canonical, unread
from specs.models import Draft, Specification
from studies import actions as studies
from studies.models import Study
from tests import documents
from tests.fixtures.specs import edit, sign
from tests.pmxspec.readers.facts import facts
from tests.pmxspec.readers.reading import workbook
from tests.pmxspec.readers.test_define import DEFINE
from tests.pmxspec.readers.test_yspec import LOOKUPS, SPEC
from tests.pmxspec.writers import reading


@pytest.fixture
def upload(as_user, author):
    def post(content, beside=(), to="/import/", **form):
        content = content.encode() if isinstance(content, str) else content
        form["file"] = SimpleUploadedFile("ours.txt", content)
        form["companions"] = [SimpleUploadedFile(k, v.encode()) for k, v in dict(beside).items()]
        return as_user(author).post(to, form, follow=True)

    return post


def confirm(page, **form):
    return page.client.post(page.request["PATH_INFO"], form, follow=True)


def test_a_define_becomes_a_study_that_exports_the_same_facts(upload, shared, mail):
    content = (shared / "corpus/define/v21_adam_arm_cdisc_example.xml").read_bytes()
    preview = upload(content)
    assert "A study with 3 draft specifications" in preview.text
    assert not Specification.objects.exists()

    page = confirm(preview, compound="X1", study_name="Pilot")
    study = Study.objects.get()
    assert (
        "Submitted as version 1: 3."
        in page.client.post(f"/studies/{study.pk}/submit/", follow=True).text
    )
    exported = page.client.get(f"/studies/{study.pk}/export/define-xml/").content
    reading.define(exported)
    assert facts(exported) == facts(content)
    assert (Upload.objects.count(), mail()) == (0, {})
    assert confirm(preview, compound="X1", study_name="Pilot").status_code == 404


def test_yspec_with_its_lookups_becomes_one_draft(upload):
    preview = upload(SPEC, LOOKUPS)
    assert "Line 9, DV" in preview.text
    confirm(preview, compound="X1", indication="Y")
    spec = Specification.objects.get()
    assert spec.draft.document.variables[1].full_label == "time[day]"
    assert "unit.tex" in trail.about(spec).get(action="imported").details["notes"][0]
    assert not Study.objects.exists()


def test_a_house_style_goes_through_its_columns(upload):
    page = upload("Feld;Bedeutung\nWT;Größe".encode("cp1250"), encoding="cp1250")
    assert '<option value="dataset">Dataset</option>' in page.text
    assert "Say which column" in confirm(page, **{"column-1": "label"}).text
    assert "Two columns" in confirm(page, **{"column-0": "name", "column-1": "name"}).text
    confirm(confirm(page, **{"column-0": "name", "column-1": "label"}), compound="X1")
    (variable,) = Draft.objects.get().document.variables
    assert (variable.name, variable.label) == ("WT", "Größe")
    assert list(map(str, unread.of(variable))) == ["The specification gives it no type."]


def test_the_columns_of_a_sheet_of_codes_are_chosen_too(upload):
    variables = ["Variable|Type|Codelist", "SEX|Num|G"]
    page = upload(workbook(PK=variables, Codelists=["Codelist|Wert|Wort", "G|1|Male"]))
    assert page.text.count("Leave out") == 2
    fields = enumerate(["name", "data_type", "codelist", "code", "decode"])
    confirm(confirm(page, **{f"column-{n}": field for n, field in fields}), compound="X1")
    assert Draft.objects.get().document.codes() == {"sex": {"1": "Male"}}


def test_json_gives_up_its_identity_and_attachments(upload):
    preview = upload(canonical.dumps(documents.awkward()))
    assert "Attach it again" in preview.text
    confirm(preview, compound="New")
    document = Draft.objects.get().document
    assert (document.info.author, document.info.spec_id[:4]) == ("Ada Author", "New-")
    assert document.confirmations[0].file is None
    assert "письмо.txt" in document.confirmations[0].note


def test_a_failed_import_leaves_nothing(upload, monkeypatch):
    assert "ours.txt: The file ends too early" in upload(DEFINE[:900]).text
    assert not Upload.objects.exists()

    def refuse(**_):
        raise studies.Refused("No room.")

    monkeypatch.setattr(studies, "add", refuse)
    assert "No room." in confirm(upload(DEFINE), compound="X", study_name="S").text
    assert [m.objects.count() for m in (Study, Specification, Upload)] == [0, 0, 1]
    assert not Event.objects.exclude(subject_type="accounts.user").exists()


@pytest.fixture
def changes(upload, spec):
    table = "\n".join(f"{v.name},{v.label},{v.unit}" for v in documents.complete().variables)
    content = "Name,Label,Unit\n" + table.replace(",kg\n", ",lb\n")
    columns = {"column-0": "name", "column-1": "label", "column-2": "unit"}
    page = confirm(upload(content, to=f"/specs/{spec}/draft/import/"), **columns)
    assert "1 changed" in page.text
    return lambda: confirm(page, seen=re.search(r'name="seen" value="(\w+)"', page.text)[1])


def test_differences_are_applied_as_one_step(changes, spec):
    assert not Draft.objects.exists()
    changes()
    draft = Draft.objects.get()
    assert (draft.document.variables[4].unit, len(draft.undo)) == ("lb", 1)
    recorded = trail.about(spec).get(action="file applied").details["changes"]
    assert recorded == ["Variables › WT: Unit “kg” → “lb”"]


def test_what_was_not_shown_is_not_applied(changes, spec, author):
    edit(author, spec, variables__bmi__label="Meanwhile")
    assert "changed since these differences were shown" in changes().text
    assert Draft.objects.get().document.variables[4].unit == "kg"
    assert Upload.objects.exists()


def test_a_lock_or_a_signature_stops_it(changes, spec, other_author, approver):
    draft = edit(other_author, spec)
    assert "Otto Other is editing" in changes().text
    draft.delete()
    sign(approver, spec)
    assert "is approved" in changes().text
