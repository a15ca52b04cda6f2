"""The tests' fuzzing a hundred times as long, and Schemathesis on the API.

Run it with `.venv/bin/pytest -s benchmarks/fuzzing.py`, after `pipx install schemathesis`.
"""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.config.backup.test_life_of_a_site import FROZEN, restore
from tests.config.launcher import Site
from tests.config.test_fuzzing import ROUNDS, fuzz, targets


@pytest.mark.parametrize("name", ROUNDS)
def test_at_length(shared, tmp_path, name):
    rounds = 100 * ROUNDS[name]
    taken = fuzz(*targets(shared, tmp_path)[name], rounds)
    print(f"\n{name}: {rounds:,} inputs, of which {taken:,} were not refused as files")
    assert taken


def test_the_api_from_its_own_schema(tmp_path, missing):
    program = shutil.which("schemathesis") or missing("Schemathesis is not on PATH")
    restore(FROZEN / "site-2.zip", "--data-dir", data := tmp_path / "data")
    with Site(data, "--no-worker", PMXSPEC_API_REQUESTS_PER_MINUTE="1000000") as site:
        token = site.shell(
            "from accounts import tokens; author = User.objects.get(username='author');"
            "print(tokens.issue(actor=author, name='Fuzzing', days=1, read_only=False))"
        )
        command = [program, "run", f"{site.url}/api/v1/openapi.json", "--seed=1", "-n", "100"]
        command += ["-H", f"Authorization: Bearer {token}", "--phases=examples,coverage,fuzzing"]
        command += ["--checks=not_a_server_error,response_schema_conformance"]
        hooks = {"SCHEMATHESIS_HOOKS": str(Path(__file__).with_name("api_hooks.py"))}
        status = subprocess.run(command, env=os.environ | hooks, cwd=tmp_path).returncode
    assert status == 0, site.output
