"""Kills a real site's processes while people work on it, and then looks for what was lost."""

import hashlib
import random
import re
import socket
import threading
import time
import uuid
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress

import psutil
import psycopg
import requests

from config import postgres
from tests.config.launcher import Person, Site, alive, eventually, pmxspec
from tests.users import PASSWORD

VICTIMS = {"web": "config.web", "worker": "worker", "Postgres": "-k", "everything": ""}


class Acknowledged:
    """What the site has said that it did."""

    def __init__(self):
        self.edits, self.versions, self.signatures, self.files = [], set(), [], {}
        self.withdrawals = self.deliveries = 0
        self.statuses = Counter()


class Trial:
    def __init__(self, data, seed):
        self.data, self.chance, self.told = data, random.Random(seed), Acknowledged()
        self.over, self.recoveries = threading.Event(), []
        with socket.create_server(("127.0.0.1", 0)) as free:
            self.port = str(free.getsockname()[1])

    def start(self):
        self.site = Site(self.data, "--port", self.port).__enter__()
        threading.Thread(target=self.site.process.stdout.read, daemon=True).start()

    def stop(self):
        self.site.process.terminate()
        self.site.process.wait(60)
        self.site.process.stdout.close()

    def query(self, sql, *values):
        with psycopg.connect(postgres.running_url(self.data / "postgres")) as connection:
            return connection.execute(sql, values or None).fetchall()

    def run(self, victims):
        """The site is the demo, and must have been started."""
        [(self.slug,)] = self.query("SELECT slug FROM specs_specification WHERE slug ~ 'Response'")
        jobs = {"author": self.write, "approver": self.sign, "admin": self.withdraw}
        jobs["programmer"] = self.export
        people = {name: Person(self.site.url, name) for name in jobs}
        with ThreadPoolExecutor(len(jobs)) as pool:
            working = [pool.submit(self.keep_at, job, people[name]) for name, job in jobs.items()]
            try:
                eventually(lambda: self.told.versions or any(each.done() for each in working))
                for victim in victims:
                    time.sleep(self.chance.uniform(0.2, 2))
                    self.kill(victim)
            finally:
                self.over.set()
        for each in working:
            each.result()

    def kill(self, victim):
        began, children = time.monotonic(), self.site.processes(recursive=False)
        if victim == "everything":
            everything = self.site.processes()
            for process in (self.site.process, *everything):
                with suppress(psutil.NoSuchProcess):
                    process.kill()
            self.stop()
            eventually(lambda: not any(map(alive, everything)))
            self.start()
        else:
            (child,) = (c for c in children if VICTIMS[victim] in c.cmdline())
            child.kill()
            eventually(lambda: not psutil.pid_exists(child.pid))
        eventually(self.is_whole)
        self.recoveries.append(time.monotonic() - began)

    def is_whole(self):
        with suppress(requests.RequestException):
            children = list(filter(alive, self.site.processes(recursive=False)))
            return len(children) == 3 and self.site.get("/healthz").status_code == 200

    def keep_at(self, job, person):
        chance = random.Random(person.username)

        def count(answer, **_):
            self.told.statuses[answer.status_code] += 1

        person.session.hooks["response"] = count
        with closing(person.session):
            while not self.over.wait(chance.uniform(0.02, 0.3)):
                with suppress(requests.RequestException):
                    job(person, chance)

    def write(self, author, chance):
        at = f"/specs/{self.slug}"
        if not (state := author.editor(self.slug)):
            return
        quoted = {key: state[key] for key in ("draft", "revision")}
        for _ in range(chance.randint(1, 4)):
            key = uuid.uuid4().hex[:12]
            edits = [
                {"op": "add", "table": "confirmations", "id": key},
                {"op": "set", "path": f"confirmations.{key}.note", "value": key},
                {"op": "set", "path": "info.change_note", "value": key},
            ]
            answer = author.post(f"{at}/draft/edits/", quoted | {"id": key, "edits": edits})
            if answer.status_code != 200:
                return
            self.told.edits.append(key)
            quoted["revision"] = answer.json()["revision"]
        if author.post(f"{at}/draft/submit/", **quoted).headers.get("Location") == f"{at}/":
            self.told.versions.add(key)
            self.over.wait(chance.uniform(0, 2))  # Only what nobody is editing can be signed.

    def latest(self, person):
        found = re.search(r"of version (\d+): <code>(\w+)", person.get(f"/specs/{self.slug}/").text)
        return (f"/specs/{self.slug}/v{found[1]}", found[2]) if found else (None, None)

    def sign(self, approver, _):
        at, sha256 = self.latest(approver)
        if at:
            approver.post(f"{at}/sign/", username="approver", password=PASSWORD, sha256=sha256)
            self.told.signatures += [sha256] * ("You have approved" in approver.get("/").text)

    def withdraw(self, admin, _):
        if at := self.latest(admin)[0]:
            admin.post(f"{at}/withdraw/", reason="Once more")
            self.told.withdrawals += "The approval is withdrawn" in admin.get("/").text

    def export(self, programmer, chance):
        at, sha256 = self.latest(programmer)
        if not at:
            return
        key = chance.choice(["json", "json", "csv", "define-xml", "docx"])
        answer = programmer.get(f"{at}/export/{key}/")
        if key == "json" and answer.status_code == 200:
            self.told.files[hashlib.sha256(answer.content).hexdigest()] = sha256
        self.told.deliveries += programmer.post(f"{at}/export/{key}/deliver/").status_code == 302

    def check(self):
        told, own = self.told, "(SELECT id FROM specs_specification WHERE slug = %s)"
        # The worker gives up a task that it has died on ten times. Only rendering ahead may end so.
        ahead = "task_path ~ 'render_slow_formats' AND traceback ~ 'Given up'"
        tasks = "SELECT (args_kwargs #>> '{args,0}')::int FROM django_tasks_database_dbtaskresult"
        left = f"{tasks} WHERE status <> 'SUCCESSFUL' AND NOT ({ahead})"
        eventually(lambda: not self.query(left), seconds=600)
        self.given_up = self.query(
            f"SELECT number FROM specs_version WHERE id IN ({tasks} WHERE {ahead})"
        )
        programmer = Person(self.site.url, "programmer")
        with closing(programmer.session):
            for (number,) in self.given_up:
                pdf = programmer.get(f"/specs/{self.slug}/v{number}/export/pdf/")
                assert pdf.content.startswith(b"%PDF")
        states = self.query(
            f"""SELECT content::json FROM (
                SELECT content, number FROM specs_version WHERE specification_id = {own} UNION ALL
                SELECT content, null FROM specs_draft WHERE specification_id = {own}
            ) states ORDER BY number""",
            self.slug,
            self.slug,
        )
        rows = {row["id"]: row["note"] for row in states[-1][0]["confirmations"]}
        assert set(told.edits) <= set(rows)
        assert all(note == key for key, note in rows.items() if len(key) == 12)
        assert told.versions <= {note for (note,) in self.query("SELECT note FROM specs_version")}
        signed = Counter(each for (each,) in self.query("SELECT sha256 FROM reviews_signature"))
        assert Counter(told.signatures) <= signed
        assert told.withdrawals <= len(self.query("SELECT FROM reviews_withdrawal"))
        assert all(got == wanted for got, wanted in told.files.items())

        deliveries = self.query("SELECT status, location, error FROM exports_delivery")
        assert [each for each in deliveries if each[0] != "delivered"] == []
        recorded = self.query("SELECT FROM audit_event WHERE action = 'delivery delivered'")
        assert told.deliveries <= len(deliveries) == len(recorded)
        files = {str(path) for path in (self.data / "deliveries").glob("*/[!.]*")}
        assert files == {place + end for _, place, _ in deliveries for end in ("", ".sha256")}
        assert set(told.statuses) <= {200, 302, 409, 503}, told.statuses
        verdict = pmxspec("verify", "--data-dir", self.data)
        assert verdict.returncode == 0, verdict.stdout + verdict.stderr
