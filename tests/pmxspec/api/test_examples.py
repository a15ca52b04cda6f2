"""The examples of docs/python.md. A comment after a line is what that line prints."""

import os
import re
import subprocess
import sys
import sysconfig

import pytest

from config.paths import ROOT

PAGE = (ROOT / "docs/python.md").read_text(encoding="utf-8")


def prints_what_it_says(command, language, folder, **environment):
    code = "".join(re.findall(rf"```{language}\n(.*?)```", PAGE, re.DOTALL))
    (folder / "example").write_text(code, encoding="utf-8")
    done = subprocess.run(
        [*command, "example"],
        cwd=folder,
        capture_output=True,
        text=True,
        env=os.environ | environment,
    )
    assert (done.returncode, done.stderr) == (0, "")
    expected = re.findall(r"  # (.*)", code)
    assert len(expected) > 2
    assert [line.strip() for line in done.stdout.splitlines()] == expected


def test_the_python_examples(tmp_path):
    prints_what_it_says([sys.executable, "-W", "error"], "python", tmp_path)


@pytest.fixture
def reticulate(rscript, missing):
    if subprocess.run([rscript, "-e", "library(reticulate)"], capture_output=True).returncode:
        missing("R's reticulate is not installed")


def test_the_r_examples(rscript, reticulate, tmp_path):
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    prints_what_it_says([rscript], "r", tmp_path, RETICULATE_PYTHON=sys.executable, PATH=path)
