"""The wheel in a clean environment, beside another `datasets` and a folder's own `config.py`."""

import re
import tarfile
import zipfile
from contextlib import closing

import pytest
from hatchling.builders.sdist import SdistBuilder
from hatchling.builders.wheel import WheelBuilder

from config.paths import ROOT
from jobs.subprocesses import launcher
from pmxspec import convert
from tests.config.clean_environment import Environment, stand_in
from tests.config.launcher import Person, Site, eventually, pmxspec, refusal

SITE = """accounts audit config derivations exports imports jobs reviews specs studies
    templates_lib""".split()
CLEAN = {"PYTHONPATH": "", "PYTHONDONTWRITEBYTECODE": "", "DJANGO_SETTINGS_MODULE": ""}
HERE_FIRST = CLEAN | {"PYTHONPATH": "."}

API = """
import importlib.util, sys, warnings
import config, datasets, pmxspec

spec = pmxspec.read_spec("example:simulated-adppk")
built = pmxspec.build(spec, sources="example:simulated")
report = pmxspec.check(built.data, spec)
assert report.ok and built.data.height > 0, report.findings
assert b"<ItemGroupDef" in pmxspec.convert(spec, "define-xml")
assert (config.OWNER, datasets.OWNER) == ("the user", "another project")
assert pmxspec.__file__.startswith(sys.prefix) and "django" not in sys.modules
assert not any(map(importlib.util.find_spec, ("pytest", "pyarrow", "openpyxl", "tests")))
"""
OLD_PATHS = """
import warnings

with warnings.catch_warnings(record=True) as said:
    warnings.simplefilter("always")
    import shells.outputs
    from specs.document import Document
import pmxspec.document

assert Document is pmxspec.document.Document
assert any("specs.document is deprecated" in str(each.message) for each in said)
"""


def build(builder, source, folder):
    (made,) = builder(str(source)).build(directory=str(folder), versions=["standard"])
    return made


def members(wheel):
    with zipfile.ZipFile(wheel) as archive:
        return {each.filename: each.CRC for each in archive.infolist()}


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    return build(WheelBuilder, ROOT, tmp_path_factory.mktemp("wheel"))


@pytest.fixture(scope="module")
def clean(tmp_path_factory, wheel):
    folder = tmp_path_factory.mktemp("clean")
    environment = Environment(folder / "venv", wheel)
    modules = {"datasets/__init__.py": "OWNER = 'another project'"}
    environment.install(stand_in(folder, "datasets", modules))
    return environment


@pytest.fixture
def work(tmp_path):
    """A working folder with a module or a package of its own for each of the site's names."""
    for name in SITE:
        path = tmp_path / "work" / (f"{name}/__init__.py" if name == "specs" else f"{name}.py")
        path.parent.mkdir(exist_ok=True)
        path.write_text("OWNER = 'the user'\nprint('The user’s own module ran.')")
    return tmp_path / "work"


def sign_ins(site):
    return dict(re.findall(r"^  (\w+) +(\w+)$", site.output, re.MULTILINE))


def test_the_wheel_has_the_intended_names_and_the_sdist_builds_the_same(wheel, tmp_path):
    names = {name.partition("/")[0] for name in members(wheel) if ".dist-info/" not in name}
    assert names == {"pmxspec", "pmxspec_compat.py", "pmxspec_compat.pth", *SITE}
    assert set(launcher.PACKAGES) == {"pmxspec", *SITE}
    assert "pmxspec/py.typed" in members(wheel)
    with tarfile.open(build(SdistBuilder, ROOT, tmp_path)) as archive:
        archive.extractall(tmp_path / "source", filter="data")
    (source,) = (tmp_path / "source").iterdir()
    assert members(build(WheelBuilder, source, tmp_path)) == members(wheel)


def test_the_api_and_the_old_import_paths_work(clean, work, tmp_path):
    for code, folder in ((API, work), (OLD_PATHS, tmp_path)):
        result = pmxspec("-c", code, command=[clean.python], cwd=folder, **CLEAN)
        assert (result.returncode, result.stderr) == (0, "")


def test_the_wheel_serves_the_demo_and_repeats_the_sign_ins_that_still_work(clean, work, tmp_path):
    installed, data = clean.packages, tmp_path / "data"
    assert (installed / "config/docs/configuration.md").exists()

    with Site(data, "--demo", command=[clean.pmxspec], cwd=work, **HERE_FIRST) as site:
        first = sign_ins(site)
        assert {"author", "approver", "programmer", "admin"} <= set(first)
        assert "PPK-CDISC-Psoriasis" in site.sign_in("author", first["author"]).text
        assert (
            site.get("/static/css/site.css").content == (ROOT / "static/css/site.css").read_bytes()
        )
        its_subprocesses_work(Person(site.url, "author", first["author"]))
        code = (
            "u = User.objects.get(username='admin'); u.set_password('other'); u.save();"
            "from config.paths import ROOT; print(ROOT)"
        )
        assert site.shell(code) == str(installed / "config")
    assert not re.search("own module ran|Traceback|starting it again", site.output)
    assert (data / "demo-sign-ins.json").stat().st_mode & 0o077 == 0

    del first["admin"]
    as_module = [clean.python, "-m", "pmxspec"]
    with Site(data, "--demo", "--no-worker", command=as_module, cwd=work, **CLEAN) as site:
        assert sign_ins(site) == first


def its_subprocesses_work(author):
    """One of the web process reads an upload, and one of the worker checks a dataset."""
    with closing(author.session):
        files = {"file": ("spec.csv", convert("example:popk-oral", "csv"))}
        preview = author.post("/import/", files=files).headers["Location"]
        assert author.get(preview).status_code == 200
        files = {"file": ("pk.csv", b"ID,TIME,AMT,DV\n1,0,100,.\n1,1,.,2.5\n")}
        check = author.post("/checks/", files=files).headers["Location"]
        eventually(lambda: "2 rows, 4 columns" in author.get(check).text)


def test_the_sites_commands_say_what_another_package_has_done_to_them(wheel, tmp_path):
    environment = Environment(tmp_path / "venv", wheel)

    def run(*words):
        return pmxspec(*words, command=[environment.pmxspec], cwd=tmp_path, **CLEAN)

    environment.install(stand_in(tmp_path, "chores", {"jobs.py": ""}))
    result = run("serve", "--help")
    assert (result.returncode, "chores 1.0 also uses the name jobs" in result.stderr) == (0, True)

    environment.install(stand_in(tmp_path, "knobs", {"config/__init__.py": "raise SystemExit(9)"}))
    assert re.search("knobs 1.0 has overwritten .*config/.*environment", refusal(run("serve")))
    assert re.search(r"(?s)convert.*knobs", run("--help").stdout)
    assert run("--version").stdout.startswith("pmxspec ")
    assert run("calc", "1 + 2").stdout == "3\n"

    environment.pip("uninstall", "--yes", "knobs")
    assert "config/__init__.py is gone" in refusal(run("verify"))
