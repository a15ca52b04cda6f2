import csv
from pathlib import Path

import pytest

from audit import trail
from exports import actions as exports
from exports import stored
from exports.esub import actions, document
from exports.models import Delivery
from pmxspec.formats import FORMATS
from specs.actions import custody
from specs.actions.guards import Refused, Stale
from tests.documents import changed, complete
from tests.fixtures.specs import batch, sign
from tests.pmxspec.writers import reading


@pytest.fixture
def version(approver, spec):
    sign(approver, spec)
    return spec.latest


@pytest.fixture
def adjust(programmer, version):
    def save(*edits, actor=programmer, **cells):
        sets = [{"op": "set", "path": k.replace("__", "."), "value": v} for k, v in cells.items()]
        esub = actions.begin(actor=actor, version=version)
        return actions.save(actor=actor, version=version, batch=batch(esub, *sets, *edits))

    return save


@pytest.fixture
def download(as_user, approver, spec):
    return lambda key: as_user(approver).get(f"/specs/{spec}/v1/esub/export/{key}/", follow=True)


def test_adjustments_reach_the_files_and_not_the_version(
    adjust, download, version, as_user, author
):
    _, outcome = adjust(
        {"op": "renamed", "variable": "afrlt", "earlier": "AFRLT"},
        {"op": "remove", "table": "variables", "ids": ["bmi", "usubjid"]},
        {"op": "move", "table": "variables", "ids": ["wt"], "before": "afrlt"},
        general__dataset_label="Pooled PK",
        general__sort_keys="AFRLT",
        variables__afrlt__name="time",
        variables__wt__comment="At screening",
        codelists__sex__terms__f__number="0",
    )
    assert outcome["refused"] == {}
    rows = list(csv.reader(download("esub-csv").text.splitlines()))
    assert rows[3:6] == [
        ["DSLABEL", "Pooled PK"],
        ["WT", "Body Weight[kg]", "At screening", ""],
        ["TIME", "Time from First Dose[h]", "", ""],
    ]
    assert rows[7][3] == "1=Male, 0=Female"

    response = download("define-xml")
    assert "-v1-adjusted-DRAFT.xml" in response["Content-Disposition"]
    find = reading.define(response.content)
    assert find("//odm:ItemRef[@KeySequence]/@ItemOID") == ["IT.ADPPK.TIME"]
    (stamp,) = find("//odm:MetaDataVersion/@Description")
    assert f"SHA-256 of that version: {version.sha256}" in stamp
    assert "No signature covers the adjustments" in stamp

    own = as_user(author).get(f"{version.get_absolute_url()}export/json/")
    assert own.text == version.content


def test_errors_stop_the_export(adjust, download):
    adjust(variables__wt__name="BODYWEIGHT")
    assert "BODYWEIGHT has 10 characters; the limit is 8." in download("esub-csv").text
    assert "Content-Disposition" not in download("define-xml")


def test_without_adjustments_the_file_is_the_versions_own(adjust, download):
    adjust()
    assert download("esub-csv")["Content-Disposition"].endswith('-v1-esub.csv"')


def test_only_definitions_can_be_adjusted(adjust, version):
    esub, outcome = adjust(
        {"op": "remove", "table": "studies", "ids": ["s1"]},
        {"op": "attach", "id": "n1", "file": None},
        info__compound="Other",
    )
    assert list(outcome["refused"].values()) == ["This cannot be changed here."] * 3
    assert esub.document == document.start(version.document)


def test_prose_that_names_what_is_gone_is_a_warning():
    version = changed(derivations__d1__algorithm="WT / HT, not VS.SEX", variables__bmi__notes="SEX")
    adjusted = changed(document.start(version), variables__wt__name="BW")
    adjusted = adjusted.replace(variables=[v for v in adjusted.variables if v.name != "SEX"])
    assert [f.message for f in document.check(adjusted, version) if f.rule == "stale-mention"] == [
        "This mentions WT, which is now BW.",
        "This mentions SEX, which has been dropped.",
    ]


def test_notes_are_never_lost_in_the_comment():
    assert document.start(changed(variables__bmi__comment="C")).variables[5].comment == (
        "C\nAt baseline."
    )
    long = changed(variables__bmi__comment="x" * 50_000)
    assert document.start(long).variables[5].notes == complete().variables[5].notes


def test_two_people_cannot_overwrite_or_undo_each_other(adjust, author, version, spec):
    opened = actions.begin(actor=author, version=version)
    adjust(variables__wt__unit="lb")
    with pytest.raises(Stale):
        actions.save(actor=author, version=version, batch=batch(opened, {"op": "undo"}))
    esub, _ = adjust({"op": "undo"}, actor=author)
    assert esub.document.variables[4].unit == "lb"
    assert '"unit": "lb"' in trail.about(spec)[0].details["draft"]


def test_the_trail_keeps_each_exported_state_once(adjust, download, programmer, version, spec):
    esub, _ = adjust(variables__wt__unit="lb")
    download("esub-csv")
    download("define-xml")
    exported = trail.about(spec).filter(action="eSub exported")
    assert [event.details.get("draft") for event in exported] == [None, esub.content]
    actions.reset(actor=programmer, version=version, revision=esub.revision)
    assert "[kg]" in download("esub-csv").text


def test_what_is_delivered_is_what_was_there_when_asked(adjust, as_user, programmer, spec, mail):
    adjust(variables__wt__unit="lb")
    as_user(programmer).post(f"/specs/{spec}/v1/esub/export/esub-csv/deliver/")
    adjust(variables__wt__unit="g")
    mail()
    assert "Body Weight[lb]" in Path(Delivery.objects.get().location).read_text()


def test_adjusted_definitions_are_not_approved(adjust, download, pango):
    assert "DRAFT" not in download("define-xml")["Content-Disposition"]
    adjust(variables__wt__unit="lb")
    find = reading.define(download("define-xml").content)
    (description,) = find("//odm:MetaDataVersion/@Description")
    assert "Status: DRAFT;\nNot approved: the adjustments for submission;" in description
    assert find("@FileOID")[0].endswith(".DRAFT")
    cover, *others = reading.pdf_pages(download("define-pdf").content)
    assert "the adjustments for submission" in cover
    assert {("DRAFT" in page, "APPROVED" in page) for page in others} == {(True, False)}


def test_an_adjusted_file_that_was_stored_as_approved_is_not_delivered(
    programmer, version, spec, mail
):
    file = stored.File(f"{spec}-v1-adjusted.xml", b"APPROVED")
    exports.deliver(actor=programmer, version=version, format_=FORMATS["define-xml"], file=file)
    mail()
    delivery = Delivery.objects.get()
    assert (delivery.status, "Deliver it again" in delivery.error) == ("failed", True)


def test_an_archived_esub_is_frozen(adjust, admin, spec):
    custody.archive(actor=admin, spec=spec, reason="Old")
    with pytest.raises(Refused, match="archived"):
        adjust(variables__wt__unit="lb")
