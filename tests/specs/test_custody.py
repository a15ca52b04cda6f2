"""Amending, archiving, moving, and following a newer template."""

import csv

import pytest
from django.db import IntegrityError

from audit import trail
from pmxspec.builtin import examples
from specs.actions import creation, custody, drafts, locks
from specs.actions.guards import Refused, Stale
from specs.models import Draft, Specification
from templates_lib import actions as templates
from templates_lib.models import TemplateVariable
from tests.fixtures.specs import batch, edit, revise, sign, submit, submitted


@pytest.fixture
def approved(author, approver, secret):
    spec = submitted(author, project=secret)
    sign(approver, spec)
    return spec


def test_an_amendment_is_a_whole_unsigned_copy(author, approved):
    successor = creation.amend(actor=author, spec=approved, reason="New cut")
    old, new = approved.latest.document, submit(author, successor).document
    assert new.replace(info=old.info) == old
    assert (new.info.origin, new.info.change_note) == (
        f"Amendment of {approved} version 1",
        "New cut",
    )
    assert (successor.amends, successor.project) == (approved, approved.project)
    assert not successor.latest.signatures.exists()
    assert Specification.objects.get(pk=approved.pk).approved


def test_only_what_is_approved_is_amended_and_only_once(author, admin, spec, approved):
    with pytest.raises(Refused, match="Only an approved"):
        creation.amend(actor=author, spec=spec, reason="x")
    first = creation.amend(actor=author, spec=approved, reason="x")
    with pytest.raises(Refused, match="amended already"):
        creation.amend(actor=author, spec=approved, reason="x")

    drafts.discard(actor=author, spec=first, draft_id=first.draft.pk, revision=0)
    second = creation.amend(actor=author, spec=approved, reason="x")
    with pytest.raises(Refused, match=f"{second} now amends"):
        custody.unarchive(actor=admin, spec=first, reason="x")
    with pytest.raises(IntegrityError, match="one_successor"):
        Specification.objects.filter(pk=first.pk).update(archived=False)


def test_archiving_keeps_the_draft_and_restoring_gives_it_back(author, admin, spec):
    edit(author, spec, general__title="Half done")
    custody.archive(actor=admin, spec=spec, reason="Programme stopped")
    with pytest.raises(Refused, match="archived"):
        locks.acquire(actor=author, spec=spec)
    custody.unarchive(actor=admin, spec=spec, reason="It resumed")
    assert locks.acquire(actor=author, spec=spec).document.general.title == "Half done"
    assert [event.summary for event in trail.about(spec)][1:3] == [
        "Restored from the archive: It resumed",
        "Archived: Programme stopped",
    ]


def test_an_approved_specification_is_archived_with_its_signature(as_user, admin, approved):
    page = as_user(admin).post(f"/specs/{approved}/archive/", {"reason": "<b>Old"}, follow=True)
    assert "Archived: &lt;b&gt;Old" in page.text
    assert "Approved: Abe Approver" in page.text


@pytest.mark.parametrize(
    ("reason", "message"),
    [("  ", "required"), ("a\x07b", "U+0007"), ("x" * 10_001, "limit is 10,000")],
    ids=["blank", "control", "long"],
)
def test_a_bad_reason_is_refused_and_kept(as_user, admin, spec, reason, message):
    page = as_user(admin).post(f"/specs/{spec}/archive/", {"reason": reason})
    assert message in page.text
    assert reason in page.text
    assert not Specification.objects.get().archived


def test_an_admin_moves_an_approved_specification(as_user, admin, other_author, approved):
    as_user(admin).post(f"/admin/specs/specification/{approved.pk}/change/", {"project": ""})
    assert as_user(other_author).get(f"/specs/{approved}/").status_code == 200
    assert trail.about(approved)[0].summary == "Moved from Secret to no project"


def test_an_admin_breaks_locks_from_their_list(as_user, author, admin, spec):
    draft = edit(author, spec, general__title="Kept")
    client, form = as_user(admin), {"action": "break_locks", "_selected_action": draft.pk}
    assert "Ada Author" in client.get("/admin/specs/lock/").text
    client.post("/admin/specs/lock/", form)
    draft = Draft.objects.get()
    assert (draft.holder, draft.document.general.title) == (None, "Kept")


def test_usage_figures(as_user, author, admin, spec, approved):
    revise(author, spec, general__title="Two")
    creation.amend(actor=author, spec=approved, reason="x")
    tables = as_user(admin).get("/admin/specs/usage/").context["tables"]
    assert tables[0].rows[-1] == ["All", 3, 1]
    assert tables[1].rows == [["PPK-CDISC", 1, 1, 1, 0, 3], ["All", 1, 1, 1, 0, 3]]
    assert tables[-1].rows[0][1:] == [3, 3, 0, 0, 1, 0]


def test_the_site_trail_is_filtered_and_exported(as_user, admin, approved):
    client = as_user(admin)
    assert [e.action for e in client.get("/specs/trail/?who=abe").context["page"]] == ["signed"]
    assert not client.get("/specs/trail/?until=2001-01-01").context["page"]
    content = b"".join(client.get("/specs/trail/csv/?what=version+1").streaming_content)
    rows = list(csv.DictReader(content.decode("utf-8-sig").splitlines()))
    assert [(row["Action"], row["Subject"]) for row in rows] == [
        ("submitted", approved.slug),
        ("signed", approved.slug),
    ]
    assert client.get("/specs/trail/csv/?since=1/2/2026").status_code == 400


@pytest.fixture
def outdated(ppk, author, admin):
    spec = submitted(author, examples.load("popk-oral"), template_version=ppk.latest)
    for name in ("DV", "ALTBL"):
        row = TemplateVariable.objects.get(template=ppk, name=name)
        row.unit = "nM"
        templates.save(actor=admin, changed=row)
    return spec


def test_a_newer_template_is_shown_and_taken_up(as_user, author, outdated):
    client = as_user(author)
    assert "has a newer version" in client.get(f"/specs/{outdated}/").text
    update = client.get(f"/specs/{outdated}/template/").context["update"]
    assert [change.name for change in update.changes_here()] == ["DV"]
    assert {change.name for change in update.changes_in_the_template()} == {"DV", "ALTBL"}

    with pytest.raises(Refused, match="changed since"):
        drafts.take_up_template(actor=author, spec=outdated, number=2)
    draft = drafts.take_up_template(actor=author, spec=outdated, number=3)
    take = {"op": "take", "table": "variables", "ids": ["altbl"]}
    drafts.save(actor=author, spec=outdated, batch=batch(draft, take))
    document = revise(author, outdated).document
    assert [v.name for v in document.variables if v.unit == "nM"] == ["DV", "ALTBL"]
    assert outdated.template_version.number == document.info.template_version == 3
    assert "has a newer version" not in client.get(f"/specs/{outdated}/").text

    first = outdated.versions.get(number=1)
    copy = creation.from_version(actor=author, source=first, compound="A", indication="B")
    assert copy.template_version.number == 1


def test_taking_it_up_makes_open_tabs_stale_and_can_be_undone(author, outdated):
    before = locks.acquire(actor=author, spec=outdated)
    after = drafts.take_up_template(actor=author, spec=outdated, number=3)
    with pytest.raises(Stale):
        drafts.save(actor=author, spec=outdated, batch=batch(before, {"op": "undo"}))
    undone, _ = drafts.save(actor=author, spec=outdated, batch=batch(after, {"op": "undo"}))
    assert undone.document == before.document


def test_amendments_move_with_what_they_amend(author, admin, approved):
    successor = creation.amend(actor=author, spec=approved, reason="x")
    custody.move(actor=admin, spec=successor, project=None)
    assert list(Specification.objects.values_list("project", flat=True)) == [None, None]


def test_what_is_replaced_says_so_everywhere(as_user, author, approver, approved):
    successor = creation.amend(actor=author, spec=approved, reason="x")
    submit(author, successor)
    pages = ["/", "/specs/", "/specs/track/?study=ABC-101", f"/specs/{approved}/v1/esub/"]
    assert not any("Replaced" in as_user(author).get(page).text for page in pages)
    sign(approver, successor)
    assert [as_user(author).get(page).text.count("Replaced") for page in pages] == [1] * 4
