"""The commands, and the manual's examples, against a site that really listens."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from accounts import tokens
from config.cli import main
from config.paths import ROOT
from tests.fixtures.specs import revise, sign, submitted
from tests.jobs.checks.test_checks import DATA


@pytest.fixture
def site(live_server, transactional_db, author, approver, monkeypatch, tmp_path):
    spec = submitted(author)
    revise(author, spec, variables__wt__unit="lb")
    sign(approver, spec)
    token = tokens.issue(actor=author, name="Test", days=1, read_only=False)
    monkeypatch.setenv("DJANGO_SETTINGS_MODULE", "tests.settings")
    monkeypatch.setenv("PMXSPEC_TOKEN", token)
    monkeypatch.chdir(tmp_path)
    Path("adppk.csv").write_bytes(DATA)
    return live_server.url, spec


def test_the_commands_take_the_address_of_a_page(site, capsys):
    origin, spec = site
    assert main(["check", "adppk.csv", "--spec", f"{origin}/specs/{spec}/", "-o", "a.json"]) == 1
    stamp = json.loads(Path("a.json").read_text())["specification"]
    assert (stamp["Version"], stamp["Status"]) == ("2", "APPROVED")
    assert stamp["SHA-256"] == spec.latest.sha256
    assert main(["convert", f"{origin}/specs/{spec}/v1/", "--to", "json", "-o", "b"]) == 0
    assert Path("b").read_text() == spec.versions.get(number=1).content
    capsys.readouterr()
    for address, options, message in [
        (f"{origin}/specs/{spec}/", ["--token", "wrong"], "Send a valid token"),
        (f"{origin}/specs/{spec}/", ["--token", "a\nb"], "Set PMXSPEC_TOKEN"),
        (f"{origin}/specs/{spec}/v9/", [], "has no version 9"),
        (f"{origin}/specs/{spec}/draft/", [], "not the address of a specification"),
    ]:
        assert main(["convert", address, "--to", "json", "-o", "c", *options]) == 2
        assert message in capsys.readouterr().err


def test_a_token_does_not_travel_unencrypted(monkeypatch, capsys):
    monkeypatch.setenv("DJANGO_SETTINGS_MODULE", "tests.settings")
    monkeypatch.setattr("pmxspec.readers.remote._get", lambda *_: pytest.fail("It was sent"))
    line = "convert http://site.invalid/specs/A/ --to json -o - --token a"
    assert (main(line.split()), "only over https" in capsys.readouterr().err) == (2, True)


def example(language, origin, spec):
    code = re.search(rf"```{language}\n(.*?)```", (ROOT / "docs/api.md").read_text(), re.S)[1]
    code = code.replace("https://pmxspec.example.com", origin)
    return code.replace("ABC-123-PPK-CDISC-NSCLC-2026-01-15", spec.slug)


def test_the_examples_in_r_and_python_run(site, rscript, run_tasks, monkeypatch):
    monkeypatch.setattr("exports.tasks.FORMATS", {})
    local = os.environ | {"no_proxy": "localhost"}
    said = subprocess.check_output([rscript, "-e", example("r", *site)], text=True, env=local)
    assert re.search(r"WT +Body Weight +lb", said)
    command = [sys.executable, "-c", example("python", *site).replace("sleep(2)", "sleep(0.1)")]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=local) as python:
        while python.poll() is None:
            run_tasks()
        assert "error codelist SEX [2]" in python.stdout.read()
