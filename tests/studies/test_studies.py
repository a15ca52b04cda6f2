import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from audit import trail
from pmxspec.document import Study as Details
from specs.actions import creation
from specs.actions.guards import Refused
from studies import actions, checking, contents, submitting
from studies.models import StudyExport
from tests.documents import changed, complete
from tests.fixtures.specs import batch, edit, revise, sign, submit, submitted
from tests.pmxspec.writers import reading


def named(author, name, **options):
    return submitted(author, changed(general__dataset_name=name), **options)


@pytest.fixture
def study(author, spec):
    study = actions.create(actor=author, details=Details(name="S1"))
    actions.add(actor=author, study=study, specs=[spec, named(author, "adex")])
    study.refresh_from_db()
    return study


@pytest.fixture
def export(as_user, programmer, study):
    return lambda key, user=programmer: as_user(user).get(f"/studies/{study.pk}/export/{key}/")


def test_the_export_follows_versions_order_approvals_and_amendments(
    study, spec, export, author, approver
):
    def units():
        find = reading.define(export("define-xml").content)
        return [text[12:-1] for text in find("//odm:ItemDef[@Name='WT']/*/*/text()")]

    revise(author, spec, variables__wt__unit="g")
    edit(author, study.members.last().specification, variables__wt__unit="only a draft")
    assert units() == ["g", "kg"]
    actions.move_up(actor=author, member=study.members.last())
    assert units() == ["kg", "g"]
    actions.remove(actor=author, member=study.members.first())
    assert "S1-DRAFT.xml" in export("define-xml")["Content-Disposition"]

    sign(approver, spec)
    successor = creation.amend(actor=author, spec=spec, reason="Pounds")
    edit(author, successor, variables__wt__unit="lb")
    submit(author, successor)
    assert units() == ["g"]
    sign(approver, successor)
    assert units() == ["lb"]
    sign(approver, submitting.submit(actor=author, study=study).specification)
    assert "S1.xml" in export("define-xml")["Content-Disposition"]


def test_an_export_is_rendered_once_and_recorded_each_time(study, export):
    assert export("xlsx").content == export("xlsx").content
    second, first = trail.about(study).filter(action="study exported")
    assert (first.details["draft"], "draft" in second.details) == (study.content, False)
    assert StudyExport.objects.count() == 1
    assert export("sas").status_code == 404


def test_the_worker_renders_define_pdf(study, export, mail, pango):
    assert "being prepared" in export("define-pdf").text
    assert "being prepared" in export("define-pdf/?ready&").text
    mail()
    assert "Download define.pdf" in export("define-pdf/?ready&").text
    assert "ADEX" in reading.pdf_text(export("define-pdf").content)


def test_a_failure_in_the_worker_reaches_the_user(study, export, mail, author, as_user):
    unnamed = creation.from_document(actor=author, document=changed(general__dataset_name="x"))
    actions.add(actor=author, study=study, specs=[unnamed])
    edit(author, unnamed, variables__wt__name="")
    export("define-pdf")
    mail()
    assert "The variable needs a name" in as_user(author).get(export("define-pdf").url).text


def test_a_dataset_joins_once(study, spec, author):
    with pytest.raises(Refused, match="in the study already"):
        actions.add(actor=author, study=study, specs=[spec])
    with pytest.raises(Refused, match="has a dataset ADEX already"):
        actions.add(actor=author, study=study, specs=[named(author, "x"), named(author, "ADEX")])
    assert study.members.count() == 2


def test_a_closed_dataset_is_neither_shown_nor_left_out(study, export, author, secret, as_user):
    hidden = named(author, "adhid", project=secret)
    actions.add(actor=author, study=study, specs=[hidden])
    response = export("json")
    page = response.client.get(response.url).text
    assert "so you cannot export it" in page
    assert "ADHID" not in page
    assert export("json", author).status_code == 200


def test_details_are_edited_undone_and_kept_when_they_change_hands(study, author, other_author):
    def save(actor, *edits):
        study.refresh_from_db()
        return actions.save(actor=actor, study=study, batch=batch(study, *edits))

    add = {"op": "add", "table": "documents", "id": "d"}
    saved, outcome = save(author, {"op": "set", "path": "name", "value": "S2"}, add)
    assert (saved.name, outcome["added"]) == ("S2", ["documents.d"])
    assert save(author, {"op": "undo"})[0].document == Details(name="S2")
    _, outcome = save(other_author, {"op": "undo"}, {"op": "renew", "name": "bmi", "version": 1})
    assert outcome["refused"] == {"1": "This cannot be changed here."}
    assert '"S2"' in trail.about(study).get(action="study taken over").details["draft"]
    with pytest.raises(Refused, match="another tab"):
        actions.save(actor=author, study=study, batch=batch(saved, add))


def test_findings_on_results_and_documents():
    read = {
        "id": "a",
        "name": "adppk",
        "variables": ["WT", "HT"],
        "conditions": [{"variable": "Q"}],
    }
    result = {"id": "r", "description": "x", "reason": "y", "code_links": [{"document": "SAP"}]}
    result["datasets"] = [read, {"id": "b", "name": "ADSL"}]
    details = Details(name="S", displays=[{"id": "d", "name": "T1", "results": [result]}])
    found = checking.check(details, [complete()])
    assert {f.path.removeprefix("displays.d.results.r."): f.message for f in found} == {
        "purpose": "Purpose is required.",
        "code_links": "SAP is not the ID of one of the study’s documents.",
        "datasets.a.variables": "The study has no ADPPK.HT.",
        "datasets.a.conditions": "The study has no ADPPK.Q.",
        "datasets.b.name": "The study has no dataset ADSL.",
    }


def test_conflicts_are_on_the_page(study, spec, author, as_user):
    revise(author, spec, codelists__sex__terms__f__decode="Woman")
    assert "of ADEX conflicts" in as_user(author).get(f"/studies/{study.pk}/warnings/").text


def test_first_drafts_are_submitted_together_but_for_those_with_errors(study, author):
    good, bad = (
        creation.from_document(actor=author, document=changed(general__dataset_name=name))
        for name in ("good", "far too long")
    )
    actions.add(actor=author, study=study, specs=[good, bad])
    count, (refusal,) = actions.submit_drafts(actor=author, study=study)
    assert (count, refusal[:13]) == (1, "FAR TOO LONG:")
    assert [bool(each.spec.latest) for each in contents.datasets(study)] == [True] * 3 + [False]


def test_an_archived_study_cannot_change(study, admin, author, as_user):
    as_user(admin).post(f"/studies/{study.pk}/archive/", {"reason": "Stopped"})
    assert "S1" not in as_user(author).get("/studies/").text
    with pytest.raises(Refused, match="archived"):
        actions.remove(actor=author, member=study.members.first())
    as_user(admin).post(f"/studies/{study.pk}/archive/", {"reason": "Again", "restore": ""})
    assert "S1" in as_user(author).get("/studies/").text


def test_the_page_asks_no_more_for_more_datasets(study, author, as_user):
    def queries():
        client = as_user(author)
        with CaptureQueriesContext(connection) as captured:
            assert client.get(study.get_absolute_url()).status_code == 200
        return len(captured)

    few = queries()
    drafts = [changed(general__dataset_name=f"d{number}") for number in range(3)]
    specs = [creation.from_document(actor=author, document=each) for each in drafts]
    actions.add(actor=author, study=study, specs=[*specs, named(author, "more")])
    assert queries() == few


def test_an_admin_moves_a_study_into_a_project_and_out(study, admin, secret, export, as_user):
    for project, status in {secret.pk: 404, "": 200}.items():
        as_user(admin).post(f"/admin/studies/study/{study.pk}/change/", {"project": project})
        assert export("json").status_code == status
    assert trail.about(study).filter(action="moved").count() == 2
