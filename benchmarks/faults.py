"""100 kills while four people work, two sites as one, and a full disk.

Run it with `.venv/bin/pytest -s benchmarks/faults.py`. It takes about ten minutes.
"""

import random
import subprocess
import uuid
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, suppress
from copy import copy
from statistics import median

import psycopg

from config import postgres
from tests.config.backup.kills import VICTIMS, Trial
from tests.config.backup.test_life_of_a_site import FROZEN, restore
from tests.config.launcher import Person, Site, eventually, pmxspec

UNSIGNED = "PMX-101-Exposure-Response-NSCLC-2026-12-18"


def test_a_hundred_kills(tmp_path):
    restore(FROZEN / "site-2.zip", "--data-dir", tmp_path / "data")
    victims = random.Random(7).choices(list(VICTIMS), weights=[3, 3, 3, 1], k=100)
    trial = Trial(tmp_path / "data", seed=7)
    trial.start()
    try:
        trial.run(victims)
        trial.check()
    finally:
        trial.stop()
    told, waits = trial.told, trial.recoveries
    print(f"\nKilled: {dict(Counter(victims))}. Answers: {dict(told.statuses)}")
    print(f"Saves {len(told.edits)}, versions {len(told.versions)}, deliveries {told.deliveries}")
    print(f"Signatures {len(told.signatures)}, withdrawals {told.withdrawals}")
    print(f"Versions whose rendering ahead was given up: {len(trial.given_up)}")
    print(f"Whole again after {median(waits):.1f} s in the median, and {max(waits):.1f} s at most")


def typed(author, slug, text):
    state = author.editor(slug)
    edits = [{"op": "set", "path": p, "value": text} for p in ("general.title", "info.change_note")]
    quoted = {key: state[key] for key in ("draft", "revision")}
    return quoted | {"id": uuid.uuid4().hex, "edits": edits}


def test_two_sites_on_one_database_and_bucket_behave_as_one(tmp_path, s3):
    with ExitStack() as stack:
        database = stack.enter_context(postgres.running(tmp_path / "outside"))
        shared = {"DATABASE_URL": database.url, "PMXSPEC_SECRET_KEY": "shared " * 8}
        restore(FROZEN / "site-2.zip", "--data-dir", tmp_path / "a", **shared)
        a, b = (stack.enter_context(Site(tmp_path / name, **shared)) for name in "ab")
        author, at = Person(a.url, "author"), f"/specs/{UNSIGNED}"
        twin = copy(author)  # The same session, on the other site.
        twin.url = b.url
        stack.enter_context(closing(author.session))
        for number in range(20):
            one, other = (author, twin) if number % 2 else (twin, author)
            batches = [typed(each, UNSIGNED, f"Title {number} {each.url}") for each in (one, other)]
            with ThreadPoolExecutor(2) as pool:
                sent = pool.map(Person.post, (one, other), [f"{at}/draft/edits/"] * 2, batches)
                statuses = [answer.status_code for answer in sent]
            assert sorted(statuses) == [200, 409]
            won = batches[statuses.index(200)]
            other.post(f"{at}/draft/submit/", draft=won["draft"], revision=won["revision"] + 1)
            assert all(won["edits"][0]["value"] in each.get(f"{at}/").text for each in (one, other))
            one.post(f"{at}/v{number + 3}/export/csv/deliver/")
        with psycopg.connect(database.url, autocommit=True) as connection:
            tasks = "SELECT status, queue_name, worker_ids FROM django_tasks_database_dbtaskresult"
            eventually(lambda: {s for s, *_ in connection.execute(tasks)} == {"SUCCESSFUL"}, 300)
            workers = [row[1:] for row in connection.execute(tasks)]
        # Each worker has an ID for each queue. No task ran twice, and both workers delivered.
        assert {len(ids) for _, ids in workers} == {1}
        assert len({ids[0] for queue, ids in workers if queue == "deliveries"}) == 2
        assert s3[0].list_objects_v2(Bucket=s3[1], Prefix="deliveries")["KeyCount"] == 40
        pdf = f"{at}/v22/export/pdf/"
        assert author.get(pdf).content == twin.get(pdf).content
        assert pmxspec("verify", "--data-dir", tmp_path / "b", **shared).returncode == 0


def test_a_disk_that_is_really_full(tmp_path, missing):
    (disk := tmp_path / "disk").mkdir()
    if subprocess.run(["mount", "-t", "tmpfs", "-o", "size=150m", "tmpfs", disk]).returncode:
        missing("only root can make a small disk")
    with ExitStack() as stack:
        stack.callback(subprocess.run, ["umount", "--lazy", disk])
        restore(FROZEN / "site-2.zip", "--data-dir", disk / "data")
        site = stack.enter_context(Site(disk / "data"))
        author, edits = Person(site.url, "author"), f"/specs/{UNSIGNED}/draft/edits/"
        stack.enter_context(closing(author.session))
        batch = typed(author, UNSIGNED, "Start")
        with suppress(OSError):
            (disk / "ballast").write_bytes(bytes(150 * 2**20))
        while (answer := author.post(edits, batch)).status_code == 200:
            batch |= {"id": uuid.uuid4().hex, "revision": answer.json()["revision"]}
            batch["edits"][0]["value"] = batch["id"]
        assert (answer.status_code, "disk is full" in answer.json()["detail"]) == (503, True)
        (disk / "ballast").unlink()
        eventually(lambda: author.post(edits, batch).status_code == 200)
        assert author.editor(UNSIGNED)["revision"] == batch["revision"] + 1
        assert pmxspec("verify", "--data-dir", disk / "data").returncode == 0
