"""The direction of imports. `lint-imports` checks the contracts themselves."""

import re
import tomllib
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import grimp
import pytest

ROOT = Path(__file__).parents[1]
LINTER = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["importlinter"]


def circle(*packages):
    """Modules that import each other, even if only for type checking or inside a function."""
    graph = grimp.build_graph(*packages, cache_dir=None)
    imports = {each: graph.find_modules_directly_imported_by(each) for each in graph.modules}
    try:
        TopologicalSorter(imports).prepare()
    except CycleError as error:
        return error.args[1][::-1]
    return []


def test_no_files_import_each_other_in_a_circle():
    assert circle(*LINTER["root_packages"]) == []


@pytest.mark.parametrize("block", ["if TYPE_CHECKING:", "def later():"])
def test_an_import_that_is_put_off_still_closes_a_circle(block, tmp_path, monkeypatch):
    (package := tmp_path / "circular").mkdir()
    (package / "__init__.py").touch()
    (package / "a.py").write_text("from circular import b")
    (package / "b.py").write_text(f"{block}\n    from circular import a")
    monkeypatch.syspath_prepend(tmp_path)
    assert set(circle("circular")) == {"circular.a", "circular.b"}


def test_the_contracts_cover_every_package_and_have_no_exception():
    packages = {path.parent.name for path in ROOT.glob("*/__init__.py")} - {"tests"}
    assert set(LINTER["root_packages"]) == packages
    assert not LINTER.get("exclude_type_checking_imports")
    exceptions = {
        "ignore_imports",
        "exhaustive_ignores",
        "skip_descendants",
        "allow_indirect_imports",
    }
    assert [each["name"] for each in LINTER["contracts"] if exceptions & each.keys()] == []


def test_the_picture_of_the_architecture_has_the_layers_in_their_order():
    site, engine = (each["layers"] for each in LINTER["contracts"] if each["type"] == "layers")
    apps = list(dict.fromkeys(layer.partition(".")[0] for layer in site))[:-1]
    parts = [layer for layer in engine if (ROOT / "pmxspec" / layer).is_dir()]
    picture = (ROOT / "docs/architecture.svg").read_text("utf-8")
    assert re.findall(r'class="name"[^>]*>(\w+)<', picture) == [*apps, *parts]
