import io
import zipfile

import pytest
from django.core.exceptions import ValidationError
from django.core.files.base import ContentFile
from lxml import etree

from pmxspec.builtin import examples
from pmxspec.document import Study, diff
from specs import findings
from specs.actions import creation, drafts, versions
from specs.actions.guards import Refused
from specs.models import Specification
from studies import actions as studies
from studies import contents
from studies.displays import actions
from studies.displays.models import CallTemplate
from tests.fixtures.specs import batch, edit, revise, sign, started_build
from tests.pmxspec.writers import reading


@pytest.fixture
def study(author):
    study = studies.create(actor=author, details=Study(name="S1"))
    adsl = creation.from_document(actor=author, document=examples.load("pilot-adsl"))
    studies.add(actor=author, study=study, specs=[adsl])
    return study


@pytest.fixture
def displays(author, study):
    source = examples.load("pilot-displays")
    source = source.replace(displays=source.displays[:1])
    spec = actions.start(actor=author, study=study, source=source, origin="x")
    study.refresh_from_db()
    return spec


def submit(author, spec):
    draft = Specification.objects.get(pk=spec.pk).draft
    return versions.submit(actor=author, spec=spec, draft_id=draft.pk, revision=draft.revision)


def test_a_set_is_versioned_compared_signed_and_amended_as_a_specification(
    displays, study, author, approver, as_user
):
    first = submit(author, displays)
    revise(author, displays, displays__disposition__sections__treated__label="Dosed")
    displays.refresh_from_db()
    assert "Dosed" in " ".join(map(str, diff.compare(first.document, displays.latest.document)))
    sign(approver, displays)
    page = as_user(approver).get(f"/specs/{displays}/mock-ups/rtf/?version=2")
    assert (b"Dosed" in page.content, b"version 2, APPROVED" in page.content) == (True, True)
    assert "Dosed" not in as_user(approver).get(f"/specs/{displays}/mock-ups/?version=1").text
    successor = creation.amend(actor=author, spec=displays, reason="More")
    assert contents.study_of_displays(successor) == study
    with pytest.raises(Refused, match="has a display set already"):
        actions.start(actor=author, study=study, source=first.document, origin="")


def test_a_reference_that_does_not_exist_is_a_finding(displays, author):
    edit(
        author,
        displays,
        groups__control__value="Dummy",
        displays__disposition__sections__status__categories="DONE",
    )
    displays = Specification.objects.get(pk=displays.pk)
    found = findings.check(author, displays, displays.current_document)
    assert {each.message for each in found} == {
        "ADSL has no ITTFL.",
        "ADSL has no DCSREAS.",
        "The codelist of ADSL.TRT01P does not have Dummy.",
        "The codelist of ADSL.EOSSTT does not have DONE.",
    }


def test_picking_brings_the_label_the_categories_and_the_type(displays, author):
    edits = [
        {"op": "pick-variable", "display": "disposition", "name": "SEX"},
        {"op": "set", "path": "displays.disposition.where", "value": "AGE > 64"},
        {"op": "take", "table": "displays", "ids": ["events"]},
    ]
    draft, _ = drafts.save(actor=author, spec=displays, batch=batch(displays.draft, *edits))
    section = draft.document.displays[0].sections[-1]
    assert (section.label, section.levels) == ("Sex", {"M": "Male", "F": "Female", "U": "Unknown"})
    assert (len(draft.document.displays), findings.errors(draft.document)) == (2, [])


def test_the_studys_define_has_its_results(displays, study, author, as_user):
    content = as_user(author).get(f"/studies/{study.pk}/export/define-xml/").content
    reading.define(content)
    assert [d.get("Name") for d in etree.fromstring(content).iter("{*}ResultDisplay")] == [
        "Table 14.1.1"
    ]


def test_another_studys_set_is_a_start_for_authors_only(displays, author, programmer, as_user):
    at = f"/studies/{studies.create(actor=author, details=Study(name='S2')).pk}/displays/"
    assert as_user(programmer).post(at, {"source": displays.slug}).status_code == 403
    as_user(author).post(at, {"source": displays.slug})
    copy = Specification.objects.get(compound="S2").current_document
    assert (copy.displays, copy.study_names()) == (displays.current_document.displays, ["S2"])


def test_results_are_made_in_the_worker(displays, author, as_user, run_tasks):
    data = b"USUBJID,TRT01P,ITTFL,SAFFL,EOSSTT,DCSREAS\n1,Placebo,Y,Y,DISCONTINUED,<b>\n"
    build = started_build(author, displays, ContentFile(data, "adsl.csv"), endings=[".rtf"])
    run_tasks()
    page = as_user(author).get(build.get_absolute_url()).text
    assert ("1 of 1 displays" in page, "&lt;b&gt;</td><td>1 (100.0%)" in page) == (True, True)
    file = as_user(author).get(f"{build.get_absolute_url()}{build.products.get().pk}/.rtf/")
    assert b"1 (100.0%)" in file.content


def test_an_admins_call_template_is_tried_and_then_used(displays, admin, as_user):
    with pytest.raises(ValidationError, match="'datset' is undefined"):
        CallTemplate(kind="Disposition", text="{{ datset }}").full_clean()
    given = {"kind": "Disposition", "text": "%dispose({{ dataset }})", "is_active": "on"}
    as_user(admin).post("/admin/displays/calltemplate/add/", given)
    content = as_user(admin).get(f"/specs/{displays}/mock-ups/sas/").content
    assert (
        zipfile.ZipFile(io.BytesIO(content)).read("table-14-1-1.sas").endswith(b"%dispose(ADSL)\n")
    )
