import hashlib
import json
import re
from datetime import timedelta

import pytest
from django.core.files.base import ContentFile
from django.test import Client
from django.utils import timezone

from accounts import actions as accounts
from accounts import tokens
from accounts.models import Token
from audit import trail
from config.api import api
from imports.uploads.models import Upload
from pmxspec.document import Study
from specs.models import Specification
from studies import actions as studies
from templates_lib.terminology import actions as terminology
from tests.fixtures.specs import finished_check, revise, sign, started_build, submitted
from tests.jobs.checks.test_checks import DATA
from tests.templates_lib.terminology.releases import RELEASE


class Caller:
    def __init__(self, user, *, read_only=False):
        self.token = tokens.issue(actor=user, name="Test", days=1, read_only=read_only)
        headers = {"Authorization": f"Bearer {self.token}"}
        self.client = Client(enforce_csrf_checks=True, headers=headers)

    def send(self, line, body=None, **form):
        method, path = line.split()
        if form:
            return self.client.post(f"/api/v1{path}", form)
        content = "" if body is None else json.dumps(body)
        return self.client.generic(method, f"/api/v1{path}", content, "application/json")

    def __call__(self, line, body=None, *, status=200, **form):
        response = self.send(line, body, **form)
        assert response.status_code == status, response.content
        return response.json() if response.content else None


OPERATIONS = {
    f"{method.upper()} {path.removeprefix('/api/v1')}": operation["operationId"]
    for path, methods in api.get_openapi_schema(path_prefix="/api/v1/")["paths"].items()
    for method, operation in methods.items()
}
ONLY = {
    "author": "create_specification take_lock release_lock edit_draft submit_draft discard_draft "
    "submit_details "
    "import_file cancel_check",
    "author approver": "waive_finding",
}


def test_every_operation_as_every_role(
    author, approver, programmer, admin, other_author, secret, client
):
    secret.members.add(programmer)
    spec, nothing = submitted(author, project=secret), "00000000-0000-0000-0000-000000000000"
    study = studies.create(actor=author, details=Study(name=spec.slug), project=secret)
    check, seen = finished_check(author, spec), {"draft": nothing, "revision": 0}
    keys = {"studies": study.pk, "checks": check.pk, "builds": started_build(author, spec).pk}
    bodies = {
        "create_specification": {"template": "x", "compound": "x"},
        "edit_draft": seen | {"id": "a", "edits": []},
        "submit_details": {"sha256": "0" * 64},
        "waive_finding": {"finding": "x", "reason": "x"},
    }
    callers = {user.username: Caller(user) for user in (author, approver, programmer, admin)}
    other_author.roles = ["author", "approver"]
    other_author.save()
    outsider, reader = Caller(other_author), Caller(author, read_only=True)
    client.force_login(author, backend="django.contrib.auth.backends.ModelBackend")
    for pattern, name in OPERATIONS.items():
        named = {"slug": spec, "key": keys.get(pattern.split("/")[1]), "name": "x", "product": 1}
        line = pattern.format(**named, number=1, format="json", release=1)
        line += f"?q=sex&old=1&draft={nothing}"

        def answer(caller, line=line, name=name):
            if name in ("import_file", "start_check"):
                return caller.send(line, file=ContentFile(b"{", "a"), compound="x")
            return caller.send(line, bodies.get(name, seen))

        statuses = {user: answer(caller).status_code for user, caller in callers.items()}
        allowed = next((roles for roles, names in ONLY.items() if name in names.split()), "")
        assert {u for u, code in statuses.items() if code != 403} == set(allowed.split() or callers)
        assert (answer(reader).status_code == 403) == (not line.startswith("GET")), line
        theirs = answer(outsider)
        assert spec.slug not in theirs.text, line
        assert theirs.status_code == 404 or not re.search("{(slug|key)}", pattern), line
        method, path = line.split()
        assert client.generic(method, f"/api/v1{path}").status_code == 401  # A session is no token.


def test_a_token_is_shown_once_and_ends_when_it_should(author, admin, as_user, settings):
    page = as_user(author).post("/accounts/tokens/", {"name": "QC", "days": 2})
    secret = re.search(r"pmx_[\w-]+", page.text)[0]
    assert Token.objects.get().sha256 == hashlib.sha256(secret.encode()).hexdigest()
    assert secret not in as_user(author).get("/accounts/tokens/").text + str(
        list(trail.about(author).values())
    )

    def status(token=secret):
        return Client().get("/api/v1/me", headers={"Authorization": f"Bearer {token}"}).status_code

    assert (status(), status(secret[:-1])) == (200, 401)
    revoke = f"/accounts/tokens/{Token.objects.get().pk}/revoke/"
    assert as_user(admin).post(revoke).status_code == 404
    as_user(author).post(revoke)
    assert (status(), trail.about(author).first().action) == (401, "token revoked")

    expired = Caller(author).token
    Token.objects.update(expires_at=timezone.now() - timedelta(seconds=1))
    deactivated = Caller(author).token
    for author.is_active in (False, True):
        accounts.save_user(actor=admin, user=author)
    assert (status(expired), status(deactivated)) == (401, 401)


def test_a_token_is_slowed_down_until_the_next_minute(author, settings, monkeypatch):
    settings.API_REQUESTS_PER_MINUTE, call = 2, Caller(author)
    moment = timezone.now().replace(second=45)
    monkeypatch.setattr(timezone, "now", lambda: moment)
    answers = [call.send("GET /me") for _ in range(3)]
    assert [each.status_code for each in answers] == [200, 200, 429]
    assert answers[-1]["Retry-After"] == "15"
    moment += timedelta(seconds=15)
    assert call("GET /me")["username"] == "author"


def test_reading_searching_comparing_and_exporting(spec, author, approver, programmer):
    revise(author, spec, variables__wt__unit="lb")
    sign(approver, spec)
    call, at = Caller(programmer, read_only=True), f"/specifications/{spec}"
    (listed,) = call("GET /specifications?compound=abc&status=approved")["items"]
    assert listed == call(f"GET {at}")
    assert (listed["id"], listed["latest_version"], listed["locked_by"]) == (spec.slug, 2, None)
    assert call("GET /specifications?compound=other")["count"] == 0
    assert [each["number"] for each in call(f"GET {at}/versions")["items"]] == [1, 2]
    version, signed = (
        call(f"GET {at}/versions/latest"),
        call.send(f"GET {at}/versions/2/exports/json"),
    )
    assert hashlib.sha256(signed.content).hexdigest() == version["signatures"][0]["sha256"]
    assert (version["approved"], version["document"]) == (True, signed.json())
    (change,) = call(f"GET {at}/diff?old=1")
    assert change["cells"] == [{"title": "Unit", "old": "kg", "new": "lb"}]
    result = call("GET /search?q=body+weight")[0]
    assert (result["name"], result["sources"][0]["specification"]) == ("WT", spec.slug)
    assert call(f"GET {at}/versions/3", status=404) == {"detail": f"{spec} has no version 3."}
    assert "format: Input should be" in call(f"GET {at}/versions/1/exports/x", status=422)["detail"]
    assert "no such route" in call("GET /nothing", status=404)["detail"]


def test_editing_under_a_lock(spec, author, other_author):
    call, at = Caller(author), f"/specifications/{spec}"
    opened = call(f"POST {at}/lock")
    assert "is editing" in Caller(other_author)(f"POST {at}/lock", status=409)["detail"]
    seen = {"draft": opened["draft"], "revision": opened["revision"]}
    edits = [
        {"op": "set", "path": "variables.wt.unit", "value": "lb"},
        {"op": "set", "path": "info.change_note", "value": "In pounds"},
    ]
    fixed = {"op": "set", "path": "variables.afrlt.name", "value": "TIME"}
    refusal = call(f"PATCH {at}/draft", seen | {"id": "a", "edits": [*edits, fixed]}, status=409)
    assert refusal["detail"].startswith("Nothing was changed. Edit 3: The template fixes")
    assert call(f"GET {at}/draft") == opened
    batch = seen | {"id": "b", "edits": edits}
    saved = call(f"PATCH {at}/draft", batch)
    assert call(f"PATCH {at}/draft", batch) == saved
    call(f"PATCH {at}/draft", batch | {"id": "c"}, status=409)
    call(f"POST {at}/draft/submit", seen, status=409)
    made = call(f"POST {at}/draft/submit", seen | {"revision": saved["revision"]}, status=201)
    assert (made["number"], made["note"]) == (2, "In pounds")
    events = [(each.actor, each.action) for each in trail.about(spec)[:2]]
    assert events == [(author, "submitted"), (author, "lock taken")]

    call(f"DELETE {at}/lock?draft={call(f'POST {at}/lock')['draft']}", status=204)
    opened = call(f"POST {at}/lock")
    call(f"POST {at}/draft/discard", {"draft": opened["draft"], "revision": 0}, status=204)
    call(f"GET {at}/draft", status=404)


def test_creating_from_the_library(ppk, author, admin, secret):
    call = Caller(author)
    assert "PPK-CDISC" in [each["name"] for each in call("GET /templates")]
    assert call("GET /templates/PPK-CDISC")["document"] == json.loads(ppk.latest.content)
    assert "ckd_epi_2021" in [each["name"] for each in call("GET /formulas")]
    given = {"template": "PPK-CDISC", "compound": "ABC", "project": "Secret"}
    made = call("POST /specifications", given, status=201)
    assert (made["locked_by"], made["project"]) == (author.name, "Secret")
    findings = call(f"GET /specifications/{made['id']}/draft")["findings"]
    assert "general.title" in [each["path"] for each in findings]
    terminology.load(actor=admin, **RELEASE)
    (release,) = call("GET /terminology")
    (sex,) = call(f"GET /terminology/{release['id']}/codelists?q=C66731")["items"]
    assert {"F", "M"} <= {term["value"] for term in sex["terms"]}


def test_importing_a_study_and_a_table_of_ones_own(author, shared):
    call, path = Caller(author), shared / "corpus/datasets/pilot_adam_define10/define.xml"
    table = {"compound": "ABC", "columns": '{"Col": "name", "What": "label"}'}
    content = b"Col,What\nWT,Weight\nHT,Height\n"
    shown = call("POST /imports", file=ContentFile(content, "a"), preview=True, **table)
    assert shown["package"]["datasets"][0]["variables"][1]["label"] == "Height"
    call("POST /imports", file=ContentFile(content, "a"), compound="ABC", status=422)
    assert (Specification.objects.count(), Upload.objects.count()) == (0, 0)
    made = call("POST /imports", file=ContentFile(path.read_bytes(), "a"), compound="X", status=201)
    assert call(f"GET /studies/{made['study']}")["specifications"] == made["specifications"]
    assert call("GET /studies")["count"] == 1
    assert len(call(f"GET /studies/{made['study']}/exports/json")["datasets"]) == 10
    call(f"GET /studies/{made['study']}/exports/define-pdf", status=202)


def test_checking_and_waiving(spec, author, mail):
    call = Caller(author)
    started = call("POST /checks", file=ContentFile(DATA, "a"), specification=spec.slug, status=202)
    at = f"/checks/{started['id']}"
    assert (started["status"], started["version"]) == ("waiting", 1)
    mail()
    assert call(f"GET /checks?specification={spec}")["items"] == [call(f"GET {at}")]
    finding = call(f"GET {at}/report")["findings"][0]
    assert (finding["rule"], finding["rows"]) == ("codelist", [2])
    assert finding["rule"] in [each["id"] for each in call("GET /rules")]
    call(f"POST {at}/waivers", {"finding": finding["id"], "reason": "Known"}, status=204)
    assert call(f"GET {at}/report")["findings"][0]["waiver"]["reason"] == "Known"


def test_the_list_takes_as_many_queries_however_long(author, secret, django_assert_num_queries):
    call = Caller(author)
    for project in (None, secret, secret):
        submitted(author, project=project)
    with django_assert_num_queries(4):
        assert call("GET /specifications")["count"] == 3


@pytest.mark.parametrize("line", ["GET /search?q=a%00", "GET /studies?offset=99999999999999999999"])
def test_what_the_database_would_refuse_is_refused_first(author, line):
    Caller(author)(line, status=422)
