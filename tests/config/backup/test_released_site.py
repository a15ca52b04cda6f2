"""`frozen/site-3` is a data folder that 0.1.0 made, and its backup. They never change.

It has the demo and a row in nearly every table: an approver who was renamed after signing twice,
a study that was exported with a draft display set, a signed copy of `bmi` with another exponent,
and two builds of subjects called MARKER, one of which stopped at a `require` step.
"""

import hashlib
import re
import tarfile
import zipfile
from contextlib import ExitStack, closing

import psycopg
import pytest
from psycopg import sql

from config import postgres
from config.backup.archive import Manifest
from tests.config.backup.test_life_of_a_site import FROZEN, restore
from tests.config.launcher import Person, Site, pmxspec

HEAD = "b948c9cf67388a87f767305b94011c430063165f4ccbb6ca2d64f5df15bcc06b"
"""As 0.1.0 printed it."""
SIGNERS = {
    "ABC-123-PPK-CDISC-NSCLC-2026-12-20/v2": "Bo Chen",
    "PMX-101-PPK-CDISC-NSCLC-2026-12-20/v2": "Noor Haddad",
    "PMX-9-PPK-CDISC-NSCLC-2026-12-20/v1": "Noor Haddad",
}
STUDY = "d4ae8b99-0338-4e66-934d-ab4b0cf2b72a"
DISPOSITION = "Content-Disposition"
GUARDED = "/specs/PMX-7-Blank-HIV-2026-12-20"
KEPT = re.compile(
    r"accounts|audit|builds|checks|esub|exports_[de]|pmwebspec|reviews|specs_[adhsv]|studies|term"
)


def lost(url):
    """The tables that lack a row of the backup, as far as its columns go."""
    with zipfile.ZipFile(FROZEN / "site-3.zip") as archive, psycopg.connect(url) as connection:
        connection.execute("SET timezone = 'UTC'")
        tables = Manifest.model_validate_json(archive.read("manifest.json")).tables
        for name in filter(KEPT.match, tables):
            columns = sql.SQL(", ").join(map(sql.Identifier, tables[name].columns))
            query = sql.SQL("COPY {} ({}) TO STDOUT").format(sql.Identifier(name), columns)
            with connection.cursor().copy(query) as rows:
                now = {bytes(row) for row in rows}
            if set(archive.read(f"tables/{name}").splitlines(keepends=True)) - now:
                yield name


@pytest.fixture(params=["backup", "data folder"])
def data(request, tmp_path):
    if request.param == "backup":
        restore(FROZEN / "site-3.zip", "--data-dir", tmp_path / "data")
    else:
        with tarfile.open(FROZEN / "site-3.tar.xz") as archive:
            archive.extractall(tmp_path / "data", filter="tar")
    return tmp_path / "data"


def test_it_opens_whole_with_valid_signatures(data):
    with ExitStack() as stack:
        site = stack.enter_context(Site(data, "--no-worker"))
        url = postgres.running_url(data / "postgres")
        assert list(lost(url)) == []
        author, approver, admin = (Person(site.url, n) for n in ("author", "approver", "admin"))
        for person in (author, approver, admin):
            stack.enter_context(closing(person.session))
        connection = stack.enter_context(psycopg.connect(url, autocommit=True))

        signed = {
            sha256 for (sha256,) in connection.execute("SELECT sha256 FROM reviews_signature")
        }
        for at, name in SIGNERS.items():
            assert f"Approved: {name}" in author.get(f"/specs/{at}/").text
            content = author.get(f"/specs/{at}/export/json/").content
            assert hashlib.sha256(content).hexdigest() in signed
        pages = ["/checks/1/", "/checks/2/", "/studies/", "/directories/"]
        pages += [
            f"/specs/{s}/" for (s,) in connection.execute("SELECT slug FROM specs_specification")
        ]
        pages += [
            f"/studies/{key}/" for (key,) in connection.execute("SELECT id FROM studies_study")
        ]
        assert dict.fromkeys(pages, 200) == {p: author.get(p).status_code for p in pages}
        assert "Agreed with the sponsor" in author.get("/checks/1/").text

        changed = "/specs/PMX-9-PPK-CDISC-NSCLC-2026-12-20/v1"
        assert "changed-formula" in author.get(f"{changed}/export/pdf/").headers[DISPOSITION]
        assert "differs from the file that was stored" in author.get(f"{changed[:-3]}/audit/").text
        study = author.get(f"/studies/{STUDY}/export/define-xml/")
        assert "ABC-123-001-DRAFT.xml" in study.headers[DISPOSITION]

        for page in (f"{GUARDED}/audit/", f"{GUARDED}/audit/csv/"):
            seen = [("MARKER-0001" in each.get(page).text) for each in (author, admin, approver)]
            assert seen == [True, True, False]
            assert "Build 1 failed. The cause may quote data" in approver.get(page).text
            assert "Build 1" not in approver.get(f"{page}?what=AGE+%3D+93").text

        trail = "/specs/ABC-123-PPK-CDISC-NSCLC-2026-12-20/audit/"
        assert "Waived a finding in check 1: Agreed with the sponsor" in approver.get(trail).text
        assert "Waived “" in author.get(trail).text

        verdict = pmxspec("verify", "--data-dir", data, "--head", HEAD)
        assert (verdict.returncode, "note:" in verdict.stdout) == (0, False), verdict.stdout
        connection.execute("UPDATE reviews_thread SET place = 'Elsewhere'")
        assert "of reviews_thread" in pmxspec("verify", "--data-dir", data).stdout
