"""Real commands on real sites. `frozen/site-N.zip` are releases' backups, and never change."""

import hashlib
import re
import zipfile
from contextlib import closing

import psycopg
import pytest

from config import postgres
from config.paths import ROOT
from tests.config.backup.kills import VICTIMS, Trial
from tests.config.launcher import Person, Site, pmxspec, refusal

FROZEN = ROOT / "tests/frozen"
SIGNED = "PMX-101-PPK-CDISC-NSCLC-2026-12-18"


def restore(*words, **environment):
    result = pmxspec("restore", *words, **environment)
    assert (result.returncode, "Faults: 0" in result.stdout) == (0, True), (
        result.stdout + result.stderr
    )
    return result.stdout


def opens_whole(url, backup):
    """Everything in the backup is served as it was stored, and the signature stands."""
    with zipfile.ZipFile(backup) as archive:
        (signed,) = re.findall(
            r"\t([0-9a-f]{64})\t", archive.read("tables/reviews_signature").decode()
        )
        slugs = re.findall(
            r"(?m)^\d+\t([\w-]+)", archive.read("tables/specs_specification").decode()
        )
        files = {
            n.split("/")[1]: archive.read(n) for n in archive.namelist() if n.startswith("default/")
        }
    author = Person(url, "author")
    with closing(author.session):
        assert {author.get(f"/specs/{slug}/").status_code for slug in slugs} == {200}
        at = f"/specs/{SIGNED}/v2"
        assert hashlib.sha256(author.get(f"{at}/export/json/").content).hexdigest() == signed
        assert "Approved: Noor Haddad" in author.get(f"{at}/").text
        assert author.get(f"{at}/export/csv/").content == files["exports"]
        assert "AFRLT" in author.get("/specs/search/?q=first+dose").text
        draft, letter = next(s for s in slugs if "Psoriasis" in s), files["attachments"]
        assert "≥ 5 µg\\ and a\ttab" in author.get(f"/specs/{draft}/").text
        assert (
            author.get(f"/specs/{draft}/files/{hashlib.sha256(letter).hexdigest()}/").content
            == letter
        )
        assert author.post(f"/specs/{SIGNED}/amend/", reason="Still possible").status_code == 302
        return author.get("/checks/1/").text


def test_the_first_release_is_upgraded_in_an_outside_database(tmp_path):
    data = tmp_path / "data"
    data.mkdir()
    data.chmod(0o755)
    with postgres.running(tmp_path / "outside", durable=False) as outside:
        restore(FROZEN / "site-1.zip", "--data-dir", data, DATABASE_URL=outside.url)
        with Site(data, "--no-worker", DATABASE_URL=outside.url) as site:
            opens_whole(site.url, FROZEN / "site-1.zip")
            assert len(site.processes(recursive=False)) == 1
            assert not (data / "postgres").exists()
            assert data.stat().st_mode & 0o777 == 0o755
            assert {path.name for path in data.iterdir() if path.stat().st_mode & 0o077} <= {"lock"}
            author = Person(site.url, "author")
            outside.child.stop()
            assert site.get("/healthz").status_code == 503
            with closing(author.session):
                page = author.get("/specs/")
            assert (page.status_code, "The database does not answer" in page.text) == (503, True)
    assert site.process.returncode == 0


def contents(url):
    """Each table that a user's work is in, as Postgres itself writes it."""
    with psycopg.connect(url) as connection:
        names = connection.execute(
            "SELECT tablename FROM pg_tables WHERE tablename !~ '^(django_|pg_|sql_|exports_body)'"
        )
        return {
            name: sorted(connection.execute(f"SELECT t::text FROM {name} t").fetchall())
            for (name,) in names.fetchall()
        }


def test_a_site_survives_kills_and_moves_to_outside_postgres_and_s3(tmp_path, s3):
    data, backup, (client, bucket) = tmp_path / "data", tmp_path / "backup.zip", s3
    with pytest.MonkeyPatch.context() as local:
        for name in ("BUCKET", "ENDPOINT_URL"):
            local.delenv(f"PMXSPEC_S3_{name}")
        restore(FROZEN / "site-2.zip", "--data-dir", data)
        trial = Trial(data, seed=1)
        trial.start()
        try:
            assert "A first extract" in opens_whole(trial.site.url, FROZEN / "site-2.zip")
            trial.run(VICTIMS)
            trial.check()
            before = contents(postgres.running_url(data / "postgres"))
            assert pmxspec("backup", "--data-dir", data, "-o", backup).returncode == 0
            assert "in use" in refusal(pmxspec("restore", backup, "--data-dir", data))
        finally:
            trial.stop()
    assert backup.stat().st_mode & 0o077 == 0

    with postgres.running(tmp_path / "outside", durable=False) as outside:
        restore(backup, "--data-dir", tmp_path / "moved", DATABASE_URL=outside.url)
        assert contents(outside.url) == before
    moved = {
        entry["Key"]: client.get_object(Bucket=bucket, Key=entry["Key"])["Body"].read()
        for entry in client.list_objects_v2(Bucket=bucket)["Contents"]
    }
    assert moved == {key: (data / key).read_bytes() for key in moved}
    assert {key.split("/")[0] for key in moved} == {"files", "deliveries"}
