"""The hook in a new interpreter, beside other people's packages and folders."""

import os
import shutil
import subprocess
import sys
import zipfile

from hatchling.builders.wheel import WheelBuilder

from config.paths import ROOT

# Python does the same with the folder in which pmxspec is installed.
START = f"import site; site.addsitedir({str(ROOT)!r})\n"


def python(folder, code, files=(), start=START, options=()):
    for name in files:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text("THEIRS = True\n")
    environment = {k: v for k, v in os.environ.items() if k != "DJANGO_SETTINGS_MODULE"}
    command = [sys.executable, *options, "-c", start + code]
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done


def test_an_old_path_works_as_a_first_line_without_django_and_beside_folders_of_data(tmp_path):
    files = ["datasets/adsl.csv", "shells/__pycache__/grid.cpython-311.pyc", "specs/a.json"]
    code = (
        "from datasets import checking\n"
        "import shells.grid, specs.document, specs.jinja, exports.formats, imports.formats\n"
        "import sys, config; print(checking.__name__, 'django' in sys.modules, config.THEIRS)"
    )
    done = python(tmp_path, code, [*files, "config.py"])
    assert done.stdout == "pmxspec.checks.checking False True\n"
    said = "<string>:2: DeprecationWarning: datasets.checking is deprecated. Use pmxspec.checks."
    assert said in done.stderr


def test_another_package_of_the_same_name_wins_and_gains_nothing(tmp_path):
    theirs = ["datasets/__init__.py", "checks.py", "specs/__init__.py"]
    code = """
import checks, config, datasets, specs
from importlib.util import find_spec
assert all(each.THEIRS for each in (checks, config, datasets, specs))
for old in ("datasets.checking", "specs.document", "config.limits"):
    package, name = old.split(".")
    assert not find_spec(old) and not hasattr(globals()[package], name), old
"""
    assert python(tmp_path, code, [*theirs, "config/__init__.py"]).stderr == ""


def test_a_plain_folder_of_scripts_keeps_working_beside_the_old_modules(tmp_path):
    theirs = ["datasets/helpers.py", "datasets/table.py", "shells/zsh/run.py", "jobs/run.py"]
    code = """
import datasets.table, jobs.run, shells.zsh.run
from datasets import helpers
assert all(each.THEIRS for each in (helpers, datasets.table, jobs.run, shells.zsh.run))
from datasets import checking
import jobs.subprocesses, shells.grid
print(checking.__name__, shells.grid.__name__)
"""
    assert (
        python(tmp_path, code, theirs).stdout == "pmxspec.checks.checking pmxspec.displays.grid\n"
    )


def test_what_git_leaves_of_a_moved_package_does_not_hide_it(tmp_path):
    shutil.copy(ROOT / "pmxspec_compat.py", tmp_path)
    files = ["specs/__init__.py", "specs/document/__pycache__/model.cpython-311.pyc"]
    code = "import specs.document.model as m, specs; print(specs.THEIRS, m.__name__)"
    assert python(tmp_path, code, files).stdout == "True pmxspec.document.model\n"


def test_the_start_of_python_loads_next_to_nothing(tmp_path):
    start = f"import site, sys; before = set(sys.modules)\n{START}"
    code = "print(*sorted(n for n in set(sys.modules) - before if not n.startswith('encodings')))"
    assert python(tmp_path, code, (), start, ["-S"]).stdout == "__future__ pmxspec_compat\n"


def test_a_broken_hook_does_not_disturb_python(tmp_path):
    shutil.copy(ROOT / "pmxspec_compat.pth", tmp_path)
    (tmp_path / "pmxspec_compat.py").write_text("print('tried'); (1 / 0)")
    done = python(tmp_path, "", (), "import site; site.addsitedir('.')", ["-S"])
    assert (done.stdout, done.stderr) == ("tried\n", "")


def test_an_editable_install_starts_the_hook_once_the_checkout_is_on_the_path(tmp_path):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["editable"])
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(tmp_path, [n for n in archive.namelist() if n.endswith(".pth")])
    code = "import config.version as v; print(v.__name__)"
    start = "import site, sys; site.addsitedir('.'); assert 'pmxspec_compat' in sys.modules\n"
    assert python(tmp_path, code, (), start).stdout == "pmxspec.version\n"


def test_an_operators_settings_may_name_the_old_apps_and_formatter(tmp_path):
    (tmp_path / "ours.py").write_text("""
from config.settings import *
OLD = "terminology esub directories uploads checks builds displays pmwebspec".split()
INSTALLED_APPS = [n.split(".")[-1] if n.split(".")[-1] in OLD else n for n in INSTALLED_APPS]
LOGGING["formatters"]["line"]["class"] = "config.tracebacks.Formatter"
""")
    code = """
import os; os.environ["DJANGO_SETTINGS_MODULE"] = "ours"
from config.wsgi import application
from django.apps import apps
from django.core.management import call_command
from ours import INSTALLED_APPS, OLD
assert set(OLD) <= set(INSTALLED_APPS) and callable(application)
print(apps.get_model("checks.Check").__module__, apps.get_app_config("esub").name)
call_command("check")
"""
    assert python(tmp_path, code).stdout.splitlines() == [
        "jobs.checks.models exports.esub",
        "System check identified no issues (1 silenced).",
    ]
