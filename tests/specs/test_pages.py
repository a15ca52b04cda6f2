import csv

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from pmxspec.document import IncludedStudy
from reviews.actions import comments, requests
from specs.actions import creation, locks
from tests import documents
from tests.fixtures.specs import batch, edit, sign, submit, submitted


@pytest.fixture
def other(other_author):
    document = documents.complete(studies=[IncludedStudy(study="XYZ-900")])
    info = document.info.replace(compound="Zed", indication="RA", dataset_type="Blank")
    return submitted(other_author, document.replace(info=info))


@pytest.mark.parametrize(
    "query",
    [
        *("id=zed-bl", "compound=ZED", "type=blank", "indication=ra", "study=xyz-9"),
        *("creator=otto", "modifier=otto", "status=approved"),
    ],
)
def test_each_filter(as_user, approver, spec, other, query):
    sign(approver, other)
    assert list(as_user(approver).get(f"/specs/?{query}").context["page"]) == [other.pk]


def test_sorting_and_paging(as_user, author, spec, other, monkeypatch):
    monkeypatch.setattr("specs.views.browsing.PAGE_SIZE", 1)
    client = as_user(author)
    for query, first in {"sort=compound": spec, "sort=-compound": other, "page=2": spec}.items():
        assert list(client.get(f"/specs/?{query}").context["page"]) == [first.pk]
    assert client.get("/specs/?sort=password&status=x&id=%00").status_code == 200


def test_an_old_version_can_be_read(as_user, author, spec):
    edit(author, spec, missing_data="<script>new", info__change_note="Changed")
    submit(author, spec)
    old, new = (as_user(author).get(f"/specs/{spec}/v{number}/").text for number in (1, 2))
    assert "taken from the day before" in old
    assert "&lt;script&gt;new" in new


def test_query_counts_do_not_grow_with_rows(as_user, author, approver):
    client = as_user(author)

    def counts(variables, versions):
        spec = submitted(author, documents.with_variables(variables))
        for number in range(versions):
            edit(author, spec, general__title=f"Title {number}", info__change_note="Title")
            submit(author, spec)
            comments.start(actor=approver, spec=spec, path="variables.wt", text="Why?")
            requests.send_back(actor=approver, version=spec.latest, reason="No")
        other = submitted(author, documents.with_variables(variables))
        requests.ask(actor=author, version=other.latest, approvers=[approver])
        draft = locks.acquire(actor=author, spec=spec)
        save = batch(draft, {"op": "set", "path": "variables.wt.unit", "value": "g"})
        pages = [
            lambda: client.get("/"),
            lambda: client.get("/specs/"),
            lambda: client.get("/specs/search/?q=sex"),
            lambda: client.get("/specs/track/?study=ABC-101"),
            lambda: client.get(f"/specs/compare/?spec={spec}&spec={other}"),
            lambda: client.get(f"/specs/{spec}/changes/?from=1"),
            lambda: client.get(f"/specs/{spec}/threads/"),
            lambda: client.get(f"/specs/{spec}/v1/esub/"),
            lambda: client.get(f"/specs/{spec}/"),
            lambda: client.get(f"/specs/{spec}/audit/"),
            lambda: client.get(f"/specs/{spec}/draft/"),
            lambda: client.get(f"/specs/{spec}/v1/export/csv/"),
            lambda: client.post(
                f"/specs/{spec}/draft/edits/", save.model_dump_json(), "application/json"
            ),
        ]
        for request in pages:
            with CaptureQueriesContext(connection) as queries:
                assert request().status_code == 200
            yield len(queries)

    assert list(counts(10, 2)) == list(counts(300, 5))


def test_the_audit_trail_is_exported_as_text(as_user, author, spec):
    author.name = "=1+1"
    edit(author, spec, general__title="New", info__change_note="Title")
    submit(author, spec)
    content = as_user(author).get(f"/specs/{spec}/audit/csv/").content.decode("utf-8-sig")
    assert [row[1:3] for row in csv.reader(content.splitlines())][1:] == [
        ["Ada Author", "created"],
        ["Ada Author", "submitted"],
        ["'=1+1", "lock taken"],
        ["'=1+1", "submitted"],
    ]


def test_a_draft_is_released_or_discarded_from_its_page(as_user, author):
    spec = creation.from_document(actor=author, document=documents.complete())
    client, quoted = as_user(author), {"draft": spec.draft.pk, "revision": 0}
    assert "Nobody holds" in client.post(f"/specs/{spec}/lock/release/", quoted, follow=True).text
    client.post(f"/specs/{spec}/lock/")
    assert "Archived" in client.post(f"/specs/{spec}/draft/discard/", quoted, follow=True).text
    assert list(client.get("/specs/").context["page"]) == []
    assert list(client.get("/specs/?status=archived").context["page"]) == [spec.pk]


def test_copying_and_restoring_from_the_page(as_user, author, spec):
    client = as_user(author)
    edit(author, spec, general__title="New", info__change_note="Title")
    submit(author, spec)
    restored = client.post(f"/specs/{spec}/v1/restore/", {"note": "Oops"}, follow=True)
    assert "Version 1 is restored as version 3." in restored.text
    copy = client.post(
        f"/specs/{spec}/v2/copy/", {"compound": "N", "indication": "RA"}, follow=True
    )
    assert f"from {spec} version 2" in copy.text


@pytest.mark.parametrize(
    "fault", [{"op": "run"}, {"path": "a\x00"}, {"step": "\x00"}, {"value": 1}]
)
def test_a_malformed_batch_is_refused_whole(as_user, author, spec, fault):
    draft = locks.acquire(actor=author, spec=spec)
    edits = [{"op": "set", "path": "general.title", "value": "New", **fault}]
    body = {"id": "a", "draft": draft.pk, "revision": 0, "edits": edits}
    response = as_user(author).post(f"/specs/{spec}/draft/edits/", body, "application/json")
    draft.refresh_from_db()
    assert (response.status_code, draft.revision) == (400, 0)
