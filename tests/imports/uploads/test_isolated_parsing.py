"""Every door through which a file is parsed or a document is made leads to a limited process."""

import pytest
from django.core.files.base import ContentFile

from imports.uploads import actions
from imports.uploads.models import Upload
from jobs.subprocesses import isolation, pools
from pmxspec.document import Study
from studies import actions as studies
from tests.config.test_api import Caller
from tests.jobs import misbehaving

MEMORY = "needed more than the limit of 1 MB of memory"
"""No interpreter is that small, so work within the web process would not say this."""


def file(spec):
    return ContentFile(spec.latest.content.encode(), "a.json")


@pytest.mark.parametrize("door", ["/import/", "/specs/{spec}/draft/import/", "template", "release"])
def test_an_upload_is_parsed_within_the_limits(door, spec, author, admin, as_user, settings):
    settings.JOB_MEMORY_MB = 1
    of_admins = {
        "template": "/admin/templates_lib/template/import/",
        "release": "/admin/terminology/release/add/",
    }
    client = as_user(admin if door in of_admins else author)
    page = client.post(of_admins.get(door, door.format(spec=spec)), {"file": file(spec)}).text
    assert (MEMORY in page, "PMXSPEC_JOB_MEMORY_MB" in page) == (True, True)
    assert not Upload.objects.exists()


def test_so_is_one_that_was_kept_and_one_from_the_api(spec, author, as_user, settings):
    upload = actions.receive(actor=author, name="a", content=file(spec).read(), companions={})
    settings.JOB_MEMORY_MB = 1
    for page in ("", "columns/"):
        assert MEMORY in as_user(author).get(f"/import/{upload.pk}/{page}").text
    answer = Caller(author)("POST /imports", status=422, file=file(spec), compound="X")
    assert MEMORY in answer["detail"]


def test_a_slow_file_is_refused_and_the_next_is_read(spec, author, settings, monkeypatch):
    settings.UPLOAD_SECONDS, call = 1, Caller(author)
    with monkeypatch.context() as patch:
        patch.setattr(
            "imports.uploads.in_subprocess.ReceivedFile.read_if_understood",
            staticmethod(misbehaving.spin),
        )
        answer = call("POST /imports", status=422, file=file(spec), compound="X")
    assert "longer than the limit of 1 s" in answer["detail"]
    assert "PMXSPEC_UPLOAD_SECONDS" in answer["detail"]
    settings.UPLOAD_SECONDS = 60
    call("POST /imports", status=201, file=file(spec), compound="X")


def test_the_api_says_to_come_again_while_every_reader_is_busy(spec, author, monkeypatch):
    monkeypatch.setattr(pools, "readers", isolation.Pool(size=0, waiting=0))
    monkeypatch.setattr(isolation, "_PATIENCE_SECONDS", 0)
    answer = Caller(author)("POST /imports", status=503, file=file(spec), compound="X")
    assert "Try again" in answer["detail"]


def test_documents_are_made_within_the_limits(spec, author, settings):
    study = studies.create(actor=author, details=Study(name="S"))
    studies.add(actor=author, study=study, specs=[spec])
    settings.JOB_MEMORY_MB, call = 1, Caller(author)
    for path in (
        f"/specifications/{spec}/versions/1/exports/pdf",
        f"/specifications/{spec}/versions/1/exports/docx",
        f"/studies/{study.pk}/exports/define-xml",
    ):
        assert MEMORY in call(f"GET {path}", status=409)["detail"]
