"""Every module, name and call that a release offered still works.

If this fails after you have moved or renamed something, add a line to the table in
pmxspec_compat.py. An argument keeps its name and its position, and a new one needs a default.
"""

import ast
from functools import reduce
from importlib import import_module
from inspect import Parameter, isfunction, signature
from pathlib import Path

import pytest

import pmxspec_compat
from config.paths import ROOT

pytestmark = pytest.mark.filterwarnings("ignore:.* is deprecated. Use .* instead.")

LINES = (Path(__file__).parents[1] / "frozen/public-names.txt").read_text("utf-8").splitlines()
RELEASED = {module: names for module, *names in (s.split() for s in LINES if s[0] != "#")}
BY_POSITION = (Parameter.POSITIONAL_ONLY, Parameter.POSITIONAL_OR_KEYWORD)


def refused_call(function, arguments):
    """Why a call that the released `arguments` allowed is refused now, if one is."""
    now = signature(getattr(function, "func", function))  # A task holds its function.
    positions = [name for name, p in now.parameters.items() if p.kind in BY_POSITION]
    by_position, required, named, starred = [], {}, {}, False
    for argument in filter(None, arguments.split(",")):
        name = argument.strip("*/=")
        if argument.startswith("*"):
            starred = True
            continue
        by_position += [] if starred else [name]
        if "/" in argument:
            name = positions[len(by_position) - 1]
        named[name] = None
        required |= {} if argument.endswith("=") else {name: None}
    lead = [name for name, p in now.parameters.items() if p.kind is Parameter.POSITIONAL_ONLY]
    try:
        for given in (required, named):
            now.bind(*lead, **{name: None for name in given if name not in lead})
        now.bind_partial(*by_position)
    except TypeError as error:
        return str(error)
    if "/" not in arguments and positions[: len(by_position)] != by_position[: len(positions)]:
        return f"the order is now {', '.join(positions)}"
    return ""


def attribute(owner, name):
    """A property may have become an attribute that `__init__` sets."""
    is_set = isinstance(owner, type) and isfunction(owner.__init__)
    if is_set and name in owner.__init__.__code__.co_names:
        return getattr(owner, name, None)
    return getattr(owner, name)


def breaks(path):
    try:
        module = import_module(path)
    except ImportError as error:
        yield f"{path}: {error}"
        return
    for entry in RELEASED[path]:
        name, is_called, arguments = entry.removesuffix(")").partition("(")
        try:
            found = reduce(attribute, name.split("."), module)
        except (AttributeError, ImportError):
            yield f"{path}.{name} is gone"
            continue
        if is_called and (why := refused_call(found, arguments)):
            yield f"{path}.{entry}: {why}"


def test_every_released_name_resolves_and_takes_its_arguments():
    found = [each for path in RELEASED for each in breaks(path)]
    assert not found, "\n".join(["Add to the table in pmxspec_compat.py:", *found])


@pytest.mark.parametrize(
    ("released", "is_refused"),
    [
        ("a,b=", False),
        ("a,*,c=", False),
        ("x/,b=", False),
        ("a,z=", True),
        ("a=", True),
        ("", True),
        ("b,a", True),
        ("a,b,c", True),
    ],
)
def test_a_changed_signature_is_noticed(released, is_refused):
    assert bool(refused_call(lambda a, b=1, *, c=2: None, released)) == is_refused


def test_the_table_leads_to_present_paths_only():
    places = [*pmxspec_compat.MODULES.values(), *pmxspec_compat.NAMES.values()]
    assert [place for place in places if pmxspec_compat.new_path(place) != place] == []


def test_the_project_itself_imports_no_old_path():
    """Even within a function or a subprocess, where no warning would fail a test."""
    used = set()
    for package in ROOT.glob("*/__init__.py"):
        for file in set(package.parent.rglob("*.py")) - set(Path(__file__).parent.iterdir()):
            for node in ast.walk(ast.parse(file.read_bytes())):
                if isinstance(node, ast.Import | ast.ImportFrom):
                    start = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                    used |= {start + each.name for each in node.names}
    assert "pmxspec.document.Document" in used
    assert {path for path in used if pmxspec_compat.new_path(path) != path} == set()
