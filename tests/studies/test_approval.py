"""A study's details are signed like any document, and an export is approved only as a whole."""

import io
import json

import openpyxl
import pytest
from lxml import html

from audit import trail
from config.backup import verification
from exports.esub import actions as esub
from exports.stored import File
from pmxspec import validation
from pmxspec.builtin import examples
from pmxspec.document import Document, Edition, StudyEdition, canonical
from pmxspec.document import Study as Details
from pmxspec.formats import FOR_STUDIES
from pmxspec.readers import formats
from pmxspec.readers.reading import Source
from reviews.actions import comments, requests, signatures
from specs.actions import creation, custody, locks
from specs.actions.guards import Refused
from specs.models import Specification
from studies import actions, contents, submitting
from studies.displays import actions as displays
from studies.models import StudyExport
from tests import documents
from tests.config.test_api import Caller
from tests.fixtures.specs import batch, edit, sign, submit, submitted
from tests.pmxspec.writers import reading


@pytest.fixture
def study(author, approver, spec):
    """Its one dataset is approved, and its details have never been submitted."""
    sign(approver, spec)
    study = actions.create(actor=author, details=Details(name="S1", protocol="P-1"))
    actions.add(actor=author, study=study, specs=[spec])
    return study


@pytest.fixture
def approve(study, author, approver):
    def submit_and_sign(note=""):
        spec = submitting.submit(actor=author, study=study, note=note).specification
        sign(approver, spec)
        return spec

    return submit_and_sign


@pytest.fixture
def export(as_user, programmer, study):
    return lambda key: as_user(programmer).get(f"/studies/{study.pk}/export/{key}/")


@pytest.fixture
def unapproved(export, study, programmer):
    """What define.xml names as not approved. Its file name and the API must agree."""
    call = Caller(programmer)

    def named():
        response, shown = export("define-xml"), call(f"GET /studies/{study.pk}")
        (description,) = reading.define(response.content)("//odm:MetaDataVersion/@Description")
        facts = dict(line.rstrip(";").split(": ", 1) for line in description.splitlines())
        listed = [f"{x['name']} ({x['reason']})" for x in shown["parts"] if not x["approved"]]
        assert ", ".join(listed) == facts.get("Not approved", "")
        assert facts["Status"] == shown["status"].upper() == ("DRAFT" if listed else "APPROVED")
        assert ("-DRAFT" in response["Content-Disposition"]) == bool(listed)
        return listed

    return named


def change(actor, study, **cells):
    study.refresh_from_db()
    edits = [{"op": "set", "path": path, "value": value} for path, value in cells.items()]
    actions.save(actor=actor, study=study, batch=batch(study, *edits))


def another(author, name="adex", **options):
    return submitted(author, documents.changed(general__dataset_name=name), **options)


def start_displays(author, study):
    source = examples.load("pilot-displays")
    source = source.replace(displays=source.displays[:1])
    return displays.start(actor=author, study=study, source=source, origin="")


def text_of(key, content):
    if key == "define-pdf":
        return reading.pdf_text(content)
    if key == "xlsx":
        rows = openpyxl.load_workbook(io.BytesIO(content))["Versions and signatures"].values
        return " ".join(" ".join(row) for row in rows)
    if key == "json":
        return " ".join(" ".join(pair) for pair in json.loads(content)["approval"].items())
    if key == "define-html":
        return " ".join(html.fromstring(content).text_content().split())
    return content.decode()


@pytest.mark.parametrize("key", FOR_STUDIES)
def test_every_format_names_the_unsigned_parts_until_there_are_none(
    key, study, export, approve, author, approver, mail, request
):
    if key == "define-pdf":
        request.getfixturevalue("pango")

    def exported():
        if FOR_STUDIES[key].slow:
            export(key)
            mail()
        response = export(key)
        text = text_of(key, response.content).replace(":", "")
        return "-DRAFT" in response["Content-Disposition"], text, response.content

    display_set = start_displays(author, study)
    is_draft, text, _ = exported()
    assert is_draft
    assert "Status DRAFT" in text
    assert "Not approved Study details (not submitted), Display set (not submitted)" in text

    submit(author, display_set)
    sign(approver, display_set)
    details = approve()
    is_draft, text, content = exported()
    assert (is_draft, "DRAFT" in text, "Not approved" in text) == (False, False, False)
    for spec in (details, display_set):
        assert spec.latest.sha256 in reading.squeezed(text)
    assert "Written by pmxspec 0." in text

    if key not in ("define-pdf", "define-html"):
        read = formats.read(Source(f"a.{FOR_STUDIES[key].extension}", content))
        assert (read.package.study.protocol, read.package.names()[0].upper()) == ("P-1", "ADPPK")
        assert "APPROVED" not in read.package.model_dump_json()
        assert not [note for note in read.notes if "not read" in repr(note)]


def test_each_step_of_the_details_shows_in_the_export(study, unapproved, author, approver, admin):
    assert unapproved() == ["Study details (not submitted)"]
    first = submitting.submit(actor=author, study=study)
    assert unapproved() == ["Study details (version 1 is not signed)"]
    change(author, study, description="Phase 3")
    with pytest.raises(Refused, match="Write a change note"):
        submitting.submit(actor=author, study=study)
    sign(approver, first.specification)
    assert unapproved() == ["Study details (changed since version 1)"]

    amended = submitting.submit(actor=author, study=study, note="The phase")
    assert (amended.specification.amends, amended.note) == (first.specification, "The phase")
    assert unapproved() == ["Study details (version 1 is not signed)"]
    sign(approver, amended.specification)
    assert unapproved() == []
    with pytest.raises(Refused, match="Nothing has changed"):
        submitting.submit(actor=author, study=study, note="Again")

    change(author, study, description="")  # As in the signed version that has been replaced.
    assert unapproved() == ["Study details (changed since version 1 of amendment 1)"]
    change(author, study, description="Phase 3")
    signatures.withdraw(actor=admin, version=amended, reason="Too soon")
    assert unapproved() == ["Study details (the approval of version 1 was withdrawn)"]


def test_the_signature_covers_which_parts_belong_and_their_order(
    study, approve, unapproved, author, approver, admin
):
    changed = ["Study details (the list of parts has changed since version 1)"]
    approve()
    sign(approver, adex := another(author))
    actions.add(actor=author, study=study, specs=[adex])
    assert unapproved() == changed
    approve("ADEX")
    changed = ["Study details (the list of parts has changed since version 1 of amendment 1)"]
    actions.move_up(actor=author, member=study.members.last())
    assert unapproved() == changed
    actions.move_up(actor=author, member=study.members.last())
    assert unapproved() == []

    actions.remove(actor=author, member=study.members.last())
    sign(approver, namesake := another(author))
    actions.add(actor=author, study=study, specs=[namesake])
    assert unapproved() == changed

    display_set = start_displays(author, study)
    approve("Displays")
    assert unapproved() == ["Display set (not submitted)"]
    custody.archive(actor=admin, spec=display_set, reason="Its results go with it")
    assert unapproved() == [changed[0].replace("amendment 1", "amendment 2")]


def test_a_dataset_and_its_amendment_are_signed_by_themselves(
    study, spec, approve, unapproved, author, approver, admin
):
    approve()
    successor = creation.amend(actor=author, spec=spec, reason="Pounds")
    edit(author, successor, variables__wt__unit="lb")
    submit(author, successor)
    sign(approver, successor)
    assert unapproved() == []
    for each in (successor, spec):
        signatures.withdraw(actor=admin, version=each.latest, reason="Wrong")
    assert unapproved() == ["ADPPK (the approval of version 1 was withdrawn)"]


def test_a_study_without_a_name_does_not_pass_for_its_one_dataset(study, unapproved, author):
    change(author, study, name="", protocol="")
    assert unapproved() == ["Study details (not submitted)"]
    with pytest.raises(Refused, match="Study name is required"):
        submitting.submit(actor=author, study=study)


def test_details_from_a_file_are_never_approved():
    dataset = documents.signed(documents.complete())
    assert StudyEdition.alone(dataset).approved
    assert not StudyEdition(Details(name="S"), (dataset,)).approved


def test_what_the_release_stored_as_approved_is_kept_and_not_served(study, spec, export):
    study.refresh_from_db()
    digest, dataset = canonical.digest, contents.edition(study, None).editions[0]
    sha256 = digest(f"{study.document.model_dump_json()}\n{dataset.sha256}")
    state = digest(repr((sha256, study.modified_at, [dataset.signatures])))
    wrong = File("S1.xml", b"APPROVED")
    columns = {"filename": wrong.name, "sha256": wrong.sha256, "stored_as": wrong.store()}
    kept = StudyExport.objects.create(study=study, format="define-xml", state=state, **columns)
    assert b"Status: DRAFT" in export("define-xml").content
    assert StudyExport.objects.filter(pk=kept.pk, **columns).exists()


def test_discarding_brings_back_the_very_file_that_was_approved(
    study, approve, export, author, other_author, as_user
):
    version = approve().latest
    approved = export("define-xml").content
    change(other_author, study, name="Slip")
    actions.remove(actor=author, member=study.members.get())
    actions.add(actor=author, study=study, specs=[another(author)])
    client = as_user(author)
    page = client.get(f"/studies/{study.pk}/details/submit/")
    assert {(c.section, c.name, *c.kinds) for c in page.context["changes"]} == {
        ("Study details", "", "changed"),
        ("Parts of the study", "ADEX", "added"),
        ("Parts of the study", "ADPPK", "removed"),
    }
    assert "The study now differs" in client.get(version.get_absolute_url()).text
    client.post(
        f"/studies/{study.pk}/details/restore/{version.pk}/", {"seen": page.context["seen"]}
    )
    assert export("define-xml").content == approved
    assert "Slip" in trail.about(study).get(action="details discarded").details["draft"]
    assert "The study now differs" not in client.get(version.get_absolute_url()).text


def test_only_what_was_shown_is_submitted(study, author, other_author, as_user):
    client, address = as_user(author), f"/studies/{study.pk}/details/submit/"
    seen = client.get(address).context["seen"]
    change(other_author, study, comment="Meanwhile")
    again = client.post(address, {"seen": seen, "note": "My note"})
    assert ("has changed since" in again.text, "My note" in again.text) == (True, True)
    review = client.post(address, {"seen": again.context["seen"]}, follow=True)
    assert "Meanwhile" in review.text

    change(author, study, comment="Later")
    call, line = Caller(author), f"POST /studies/{study.pk}/submit"
    call(line, {"sha256": seen, "note": "x"}, status=409)
    current = call(f"GET /studies/{study.pk}")["sha256"]
    assert call(line, {"sha256": current, "note": "x"}, status=201)["number"] == 2


@pytest.mark.parametrize("work", ["typing", "a dataset", "a display set"])
@pytest.mark.parametrize("signed_before", [False, True], ids=["first", "amendment"])
def test_whoever_worked_on_the_study_cannot_approve_its_details(
    work, signed_before, study, approve, author, other_author, approver, settings
):
    if signed_before:
        approve()
    approver.roles = ["author", "approver"]
    approver.save()
    {
        "typing": lambda: change(approver, study, comment="Mine"),
        "a dataset": lambda: actions.add(actor=approver, study=study, specs=[another(author)]),
        "a display set": lambda: start_displays(approver, study),
    }[work]()
    spec = submitting.submit(actor=other_author, study=study, note="Theirs").specification
    with pytest.raises(Refused, match="holds edits of yours"):
        sign(approver, spec)
    settings.ALLOW_SELF_APPROVAL = True
    sign(approver, spec)


def test_the_editors_are_those_whose_work_is_still_there(
    study, approve, author, other_author, admin
):
    def editors():
        study.refresh_from_db()
        return contents.Contents(study).details.editors()

    first = approve().latest
    change(other_author, study, comment="Second")
    assert editors() == [other_author.pk]
    submitting.restore(actor=author, study=study, version=first)
    assert editors() == []
    change(author, study, comment="Without taking over")
    change(other_author, study, language="en")
    assert editors() == [author.pk, other_author.pk]
    abandoned = submitting.submit(actor=other_author, study=study, note="x").specification
    assert editors() == []
    custody.archive(actor=admin, spec=abandoned, reason="Its content is still in the study")
    assert editors() == [author.pk, other_author.pk]


def test_the_signer_reads_all_of_it_and_can_comment_and_return(author, approver, spec, as_user):
    markers = {}
    details = documents.marked(Details, markers)
    study = actions.create(actor=author, details=details)
    actions.add(actor=author, study=study, specs=[spec])
    with pytest.MonkeyPatch.context() as patch:  # The markers refer to nothing.
        patch.setattr("studies.checking.check", lambda *_: [])
        version = submitting.submit(actor=author, study=study)
    requests.ask(actor=author, version=version, approvers=[approver])
    client = as_user(approver)
    assert version.specification.slug in client.get("/").text
    page = html.fromstring(client.get(version.get_absolute_url()).content)
    (body,) = page.xpath("//*[@id='section-details']")
    text = " ".join(body.itertext())
    assert len(markers) > 50
    assert [field for field, marker in markers.items() if marker not in text] == []
    assert spec.slug in text
    comments.start(actor=approver, spec=version.specification, path="section-details", text="Why?")
    requests.send_back(actor=approver, version=version, reason="See the comment")


def test_the_details_stay_out_of_lists_and_have_no_second_draft(study, approve, author, as_user):
    version = submitting.submit(actor=author, study=study)
    spec, client = version.specification, as_user(author)
    for path in ("", "?compound=P-1", "track/?study=P-1", "search/?q=S1"):
        assert spec.slug not in client.get(f"/specs/{path}").text
    assert spec.slug in client.get("/specs/?type=study+details").text
    assert Caller(author)("GET /specifications")["count"] == 1
    with pytest.raises(Refused, match="describes no dataset"):
        actions.add(actor=author, study=study, specs=[spec])
    with pytest.raises(Refused, match="on the study’s page"):
        locks.acquire(actor=author, spec=spec)
    for path in ("amend", "v1/copy", "v1/restore"):
        assert client.post(f"/specs/{spec}/{path}/", {"reason": "x"}).status_code == 404
    for path in ("v1/esub", "v1/checks", "builds", "draft/import", "changes", "warnings", "audit"):
        assert client.get(f"/specs/{spec}/{path}/").status_code < 500


def test_a_version_of_the_details_is_read_back_as_a_study(study, approve):
    content = approve().latest.content
    assert json.loads(content)["schema_version"] == 5
    assert formats.read(Source("a.json", content.encode())).package.study.name == "S1"


def test_no_other_document_gains_or_may_hold_details():
    assert not {"details", "members"} & set(json.loads(Edition.of(Document()).content))
    stray = documents.complete().replace(details=Details(name="S"))
    assert [each.rule for each in validation.errors(stray)] == ["study-details"]


def test_a_closed_dataset_is_not_named_to_outsiders(
    study, approve, author, approver, programmer, other_author, secret, as_user
):
    hidden = another(author, "adhid", project=secret)
    actions.add(actor=author, study=study, specs=[hidden])
    with pytest.raises(Refused, match="may not see"):
        submitting.submit(actor=other_author, study=study)
    details = approve()
    review = as_user(programmer).get(details.get_absolute_url()).text
    assert hidden.slug not in details.latest.content + review
    assert f"Number {hidden.pk}, in a restricted project" in review
    page = as_user(programmer).get(study.get_absolute_url()).text
    assert ("A part that is closed to you" in page, "ADHID" in page) == (True, False)
    assert hidden.slug not in str(Caller(programmer)(f"GET /studies/{study.pk}"))
    sign(approver, hidden)
    assert Caller(programmer)(f"GET /studies/{study.pk}")["status"] == "approved"


def test_the_versions_follow_the_study_into_a_project(study, approve, admin, programmer, secret):
    details = approve()
    actions.move(actor=admin, study=study, project=secret)
    assert details not in Specification.objects.visible_to(programmer)


def test_archived_details_count_for_nothing_and_start_afresh(study, approve, unapproved, admin):
    custody.archive(actor=admin, spec=(old := approve()), reason="By mistake")
    assert unapproved() == ["Study details (not submitted)"]
    assert approve() != old
    assert unapproved() == []


def test_the_page_says_that_adjustments_are_not_exported(study, spec, programmer, as_user):
    adjusted = esub.begin(actor=programmer, version=spec.latest)
    address = f"/studies/{study.pk}/warnings/"
    assert "eSub" not in as_user(programmer).get(address).text
    pounds = {"op": "set", "path": "variables.wt.unit", "value": "lb"}
    esub.save(actor=programmer, version=spec.latest, batch=batch(adjusted, pounds))
    assert "ADPPK has been adjusted" in as_user(programmer).get(address).text


def test_verify_finds_no_fault_in_the_life_of_a_study(
    transactional_db, study, approve, export, author
):
    first = approve().latest
    export("json")
    actions.add(actor=author, study=study, specs=[another(author)])
    change(author, study, name="S2")
    submitting.submit(actor=author, study=study, note="More")
    submitting.restore(actor=author, study=study, version=first)
    export("xlsx")
    assert verification.verify().faults == []
