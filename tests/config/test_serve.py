"""The real launcher, run from a built wheel outside the checkout."""

import os
import re
import signal
import subprocess
import sys
import time
import zipfile
from contextlib import contextmanager

import pytest
import requests

from config import postgres
from config.paths import ROOT


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as wheel:
        wheel.extractall(folder / "site")
    return folder / "site"


@pytest.fixture
def serve(installed, tmp_path):
    @contextmanager
    def start(*options, **environment):
        command = [sys.executable, "-m", "config.cli", "serve", "--port", "0"]
        with subprocess.Popen(
            [*command, "--data-dir", "my site", *options],
            cwd=tmp_path,
            env={**os.environ, "PYTHONPATH": str(installed), **environment},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        ) as process:
            try:
                said = ""
                while "is ready" not in said and (line := process.stdout.readline()):
                    said += line
                yield process, said
            finally:
                process.send_signal(signal.SIGINT)
                process.communicate(timeout=60)

    return start


def signed_in_list(said, username, password):
    address = re.search(r"http://127\.0\.0\.1:\d+", said)[0]
    with requests.Session() as web:
        assert web.get(f"{address}/static/css/site.css").status_code == 200
        token = web.get(f"{address}/accounts/sign-in/").cookies["csrftoken"]
        form = {"username": username, "password": password, "csrfmiddlewaretoken": token}
        return web.post(f"{address}/accounts/sign-in/", form).text


def test_the_demo_starts_survives_a_kill_and_stops(serve, tmp_path):
    tmp_path.chmod(0o700)
    with serve("--demo") as (process, first):
        sign_ins = dict(re.findall(r"^  (\w+) +(\w{16})$", first, re.MULTILINE))
        assert list(sign_ins) == ["author", "approver", "programmer", "admin"]
        with serve() as (rival, said):
            assert (rival.wait(), "already serving" in said) == (2, True)
        process.kill()
    time.sleep(1)

    with serve("--demo") as (process, second):
        assert sign_ins["author"] in second
        page = signed_in_list(second, "author", sign_ins["author"])
        assert page.count("PMX-240-PPK-CDISC-Psoriasis") == 2
    assert process.returncode == 0
    assert not (tmp_path / "my site/postgres/postmaster.pid").exists()
    assert {path.stat().st_mode & 0o777 for path in (tmp_path, tmp_path / "my site")} == {0o700}


def test_an_outside_database_gets_only_a_first_admin(serve, tmp_path):
    with (
        postgres.running(tmp_path / "outside", durable=False) as server,
        serve(DATABASE_URL=server.url) as (_, said),
    ):
        password = re.search(r"as admin with the password (\w+)", said)[1]
        assert "no specifications yet" in signed_in_list(said, "admin", password)
    assert not (tmp_path / "my site/postgres").exists()


def test_a_bad_setting_gets_one_line(serve):
    unused = "postgresql://%2Fnonexistent/none"
    with serve(PMXSPEC_LOCK_IDLE_MINUTES="soon", DATABASE_URL=unused) as (process, said):
        assert process.wait() == 2
    assert said == (
        "pmxspec: PMXSPEC_LOCK_IDLE_MINUTES must be a whole number above 0, not “soon”.\n"
    )
