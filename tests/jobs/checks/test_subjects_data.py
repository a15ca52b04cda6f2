"""A marker in a dataset goes through a real site, with failures and kills, and is then sought."""

import io
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress

import psycopg
import pytest
import requests

from config import postgres
from tests.config.launcher import Person, Site, alive, eventually, pmxspec

MARKER = "ZQXMARKER"
SET_UP = """
from django.db import transaction
from django_tasks_db.models import DBTaskResult
from accounts.models import User
from tests.pmxspec.building.test_origins import ADSL
from tests.fixtures.specs import creation, submitted
from tests.users import PASSWORD

author = User.objects.create_user(
    username="author", name="Ada", roles=["author"], password=PASSWORD, email="a@example.com"
)
info = ADSL.info.replace(compound="X", indication="Y", dataset_type="Blank")
steps = [
    {"step": "take", "source": "DM"},
    {"step": "require", "where": 'SEX == "F" and ARM == "A"'},
]
strict = ADSL.replace(
    variables=ADSL.variables[:2],
    derivations=[],
    sources=[{"name": "DM", "texts": "USUBJID SEX ARM"}],
    mappings=[{"id": f"m{n}", "table": "OUT", **step} for n, step in enumerate(steps)],
)
for document in (ADSL, strict):
    print(creation.from_document(actor=author, document=document.replace(info=info)))
with transaction.atomic():
    print(submitted(author))
    DBTaskResult.objects.filter(task_path__contains="render").delete()  # It would only take time.
"""
DM = ("USUBJID,SEX,ARM\n" + "".join(f"{n},F,{MARKER}\n" for n in range(10, 20))).encode()


def zipped(content):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr("dm.csv", content)
    return packed.getvalue()


def with_marker(*folders):
    found = []
    for path in (path for folder in folders for path in (folder, *folder.rglob("*"))):
        with suppress(OSError):  # A folder, a socket, or a file that has gone meanwhile.
            if path.stat().st_size < 2**23 and MARKER.encode() in path.read_bytes().upper():
                found.append(path)
    return found


class Journey:
    def __init__(self, site, temporary):
        self.site, self.temporary = site, temporary
        self.plain, self.strict, self.submitted = site.shell(SET_UP).split()
        self.author = Person(site.url, "author")

    def connect(self):
        return psycopg.connect(postgres.running_url(self.site.data / "postgres"))

    def child(self, word):
        (found,) = (each for each in self.site.processes(recursive=False) if word in each.cmdline())
        return found

    def check(self, content, at="/checks/", **form):
        return self.author.post(at, files={"file": ("dm.csv", content)}, **form).headers["Location"]

    def build(self, slug, name="dm.csv", content=DM):
        form = {"version": "draft", "endings": [".xpt", ".csv"]}
        sent = self.author.post(
            f"/specs/{slug}/builds/", files={"sources": (name, content)}, **form
        )
        return sent.headers["Location"]

    def ended(self, address):
        eventually(lambda: "has ended" in self.author.get(f"{address}?progress").text)
        return self.author.get(address).text

    def held(self, start):
        """Starts a job in a process that stands still, and waits until its data is on the disk."""
        self.ended(self.check(b"ID\n1\n"))
        living = filter(alive, self.child("worker").children())
        children = [each for each in living if "-P" in each.cmdline()]
        for each in children:
            each.suspend()
        address = start()
        eventually(self.leftovers)
        return address, children

    def leftovers(self):
        return with_marker(self.temporary)

    def ordinary_paths(self):
        assert MARKER in self.ended(self.build(self.plain, "study.zip", zipped(DM)))
        assert MARKER in self.ended(self.build(self.strict))
        drafting = self.check(DM)
        self.ended(drafting)
        preview = self.author.post(f"{drafting}draft/").headers["Location"]
        assert self.author.get(preview).status_code == 200
        self.author.post("/import/", files={"file": ("dm.csv", DM)})
        against = f"/specs/{self.submitted}/v1/checks/"
        tables = f"TABLE NO.  1\n ID TIME\n 1 2\nTABLE NO.  2\n ID {MARKER}\n 1 2\n"
        page = self.ended(self.check(tables, against))
        assert ("could not be checked" in page, MARKER in page) == (True, True)
        assert "could not be checked" in self.ended(self.check(DM, against, roles="time=ARM,id=NO"))

    def a_killed_web_process(self):
        """It dies with the upload in its buffers, and in storage, but not yet on record."""
        large = DM + f"99,F,{MARKER}\n".encode() * 250_000
        with self.connect() as blocker, ThreadPoolExecutor(1) as pool:
            blocker.execute("LOCK checks_check IN EXCLUSIVE MODE")
            sending = pool.submit(self.check, large)
            eventually(lambda: with_marker(self.site.data / "files/checks"))
            self.child("config.web").kill()
            with pytest.raises(requests.ConnectionError):
                sending.result()
        assert self.leftovers() == []

    def a_killed_child_and_a_cancelled_one(self):
        address, children = self.held(lambda: self.check(DM))
        for each in children:
            each.kill()
        assert "stopped by the system" in self.ended(address)
        assert self.leftovers() == []
        address, _ = self.held(lambda: self.build(self.plain))
        self.author.post("/accounts/password/forgotten/", email="a@example.com")
        mail = self.site.data / "mail"  # It does not wait for the build.
        eventually(lambda: any("To: a@" in each.read_text() for each in mail.iterdir()))
        self.author.post(f"{address}cancel/")
        eventually(lambda: not self.leftovers())

    def a_killed_worker(self):
        """Its watchdogs die with it, so only the next worker can clear up."""
        address, _ = self.held(lambda: self.build(self.plain, "study.zip", zipped(DM)))
        (worker := self.child("worker")).suspend()
        for each in (*worker.children(), worker):
            each.kill()
        assert "10 records" in self.ended(address)
        eventually(lambda: not self.leftovers())

    def a_refused_write(self):
        """Postgres refuses the preview, and would quote it in its error and in its log."""
        with self.connect() as connection:
            connection.execute(
                "ALTER TABLE builds_product ADD CONSTRAINT no CHECK (rows = 0) NOT VALID"
            )
        assert "failed unexpectedly" in self.ended(self.build(self.plain))
        with self.connect() as connection:
            connection.execute("ALTER TABLE builds_product DROP CONSTRAINT no")


def test_a_marker_is_in_no_audit_row_log_mail_backup_or_leftover_file(tmp_path):
    data, backup, temporary = tmp_path / "data", tmp_path / "backup.zip", tmp_path / "a temporary"
    temporary.mkdir()  # Its blank sends the programs and the socket of Postgres elsewhere.
    with Site(data, TMPDIR=str(temporary)) as site:
        journey = Journey(site, temporary)
        with closing(journey.author.session):
            journey.ordinary_paths()
            journey.a_killed_web_process()
            journey.a_killed_child_and_a_cancelled_one()
            journey.a_killed_worker()
            journey.a_refused_write()
        eventually(lambda: not with_marker(data / "files/checks", data / "files/sources"))
        with journey.connect() as connection:
            actions = {each for (each,) in connection.execute("SELECT action FROM audit_event")}
        assert pmxspec("backup", "--data-dir", data, "-o", backup).returncode == 0
        assert pmxspec("verify", "--data-dir", data).returncode == 0
    assert {
        "check done",
        "check failed",
        "build done",
        "build failed",
        "build cancelled",
    } <= actions
    assert ("IntegrityError" in site.output, MARKER in site.output.upper()) == (True, False)
    with zipfile.ZipFile(backup) as archive:
        names = archive.namelist()
        assert {"tables/audit_event", "tables/django_tasks_database_dbtaskresult"} <= set(names)
        assert [name for name in names if MARKER.encode() in archive.read(name).upper()] == []
    outside_postgres = [each for each in data.iterdir() if each.name != "postgres"]
    assert {each.parent.name for each in with_marker(temporary, *outside_postgres)} == {"builds"}
    assert list(temporary.iterdir()) == []
