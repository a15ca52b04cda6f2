"""Finds each regular expression of the project that a backtracking engine runs, and how.

Those of pydantic, polars and fnmatch are left out, since they do not backtrack without bound.
"""

import ast
import re
import sys
import tomllib
from collections import defaultdict
from functools import cache
from importlib import import_module
from itertools import product
from typing import NamedTuple
from unittest.mock import patch

from lark import Lark

from config.paths import ROOT
from tests.patterns.exercises import EXERCISES

MODES = {
    "match": "match",
    "fullmatch": "fullmatch",
    "search": "search",
    **dict.fromkeys(("findall", "finditer", "split", "sub", "subn"), "all"),
}
_VALIDATORS = {"RegexValidator": "search", "RegexField": "search", "re_path": "search"}
_JS_LITERAL = re.compile(
    r"(?:(?<=[=,:?&|] )|(?<=[(!]))/(?!\*)((?:\\.|\[(?:\\.|[^]\\])*]|[^/\\\n[])+)/([a-z]*)"
)


class Use(NamedTuple):
    place: str
    pattern: str
    flags: int
    mode: str


class Unknown(Exception):
    """The source does not show what an expression's value is."""


@cache
def modules():
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text())
    packages = settings["tool"]["importlinter"]["root_packages"]
    paths = sorted(path for package in packages for path in (ROOT / package).rglob("*.py"))
    return {
        path.relative_to(ROOT): ast.parse(path.read_text())
        for path in paths
        if path.parent.name != "templates"
    }


@cache
def in_python():
    """Returns the uses, and the places whose pattern could not be worked out."""
    uses, unknown = [], []
    for path, tree in modules().items():
        for call in filter(_takes_a_pattern, ast.walk(tree)):
            place, scope = f"{path}:{call.lineno}", _Scope(path, tree, call)
            try:
                uses += [Use(place, *each) for each in scope.uses()]
            except Unknown:
                unknown.append(place)
    return uses, unknown


def _takes_a_pattern(node):
    if not (isinstance(node, ast.Call) and node.args):
        return False
    owner, _, name = ast.unparse(node.func).rpartition(".")
    return (owner == "re" and name in (*MODES, "compile")) or name in _VALIDATORS


class _Scope:
    """Works out a call's pattern from the module's globals and the assignments and loops around."""

    def __init__(self, path, tree, call):
        self.path, self.tree, self.call = path, tree, call
        name = ".".join(path.with_suffix("").parts).removesuffix(".__init__")
        self.globals = vars(import_module(name))
        self.statement = next(s for s in tree.body if s.lineno <= call.lineno <= s.end_lineno)

    def uses(self):
        name, flags = ast.unparse(self.call.func).rpartition(".")[2], 0
        for each in (*self.call.args[1:], *(keyword.value for keyword in self.call.keywords)):
            if re.fullmatch(r"re\.[A-Z]+( \| re\.[A-Z]+)*", ast.unparse(each)):
                flags = int(self._values(each)[0])
        modes = self._modes() if name == "compile" else {(MODES | _VALIDATORS)[name]}
        for pattern, mode in product(self._values(self.call.args[0]), sorted(modes)):
            yield getattr(pattern, "pattern", pattern), flags, mode

    def _modes(self):
        """Returns the ways in which a compiled pattern is applied, or the slowest if not known."""
        holder = next(n for n in ast.walk(self.statement) if self.call in ast.iter_child_nodes(n))
        if isinstance(holder, ast.Attribute):
            return {MODES[holder.attr]}
        if isinstance(holder, ast.Assign):
            name = ast.unparse(holder.targets[0])
            found = _applications()[name]
            modes = {MODES[how] for path, how in found if path == self.path or name[0] != "_"}
            return modes or {"all", "fullmatch"}
        # It is one of several in a table, which the module applies through a loop's variable.
        loops = (n for n in ast.walk(self.tree) if isinstance(n, ast.For | ast.comprehension))
        names = {n.id for loop in loops for n in ast.walk(loop.target) if isinstance(n, ast.Name)}
        found = (each for name in names for each in _applications()[name])
        # Strings have `split` too.
        ways = {MODES[how] for path, how in found if path == self.path and how != "split"}
        return ways or {"all", "fullmatch"}

    def _values(self, node):
        try:
            return [eval(ast.unparse(node), dict(self.globals))]
        except NameError:
            pass
        match node:
            case ast.JoinedStr(values=parts):
                return ["".join(each) for each in product(*map(self._text, parts))]
            case ast.BinOp(left=left, op=ast.Add(), right=right):
                return [a + b for a, b in product(self._values(left), self._values(right))]
            case ast.IfExp(body=one, orelse=other):
                return self._values(one) + self._values(other)
            case ast.Call() if "re.escape" in ast.unparse(node):
                return ["a"]
            case ast.Name(id=name):
                return self._local(name)
            case ast.Subscript(value=table):
                return [each for found in self._values(table) for each in found.values()]
        raise Unknown

    def _text(self, part):
        if isinstance(part, ast.Constant):
            return [part.value]
        return list(map(str, self._values(part.value)))

    def _local(self, name):
        values = []
        for node in ast.walk(self.statement):
            if isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) == name:
                values += self._values(node.value)
            elif isinstance(node, ast.For | ast.comprehension):
                names = [ast.unparse(each) for each in getattr(node.target, "elts", [node.target])]
                if name in names:
                    items = [item for each in self._values(node.iter) for item in each]
                    values += [i[names.index(name)] if len(names) > 1 else i for i in items]
        if not values:
            raise Unknown
        return values


@cache
def _applications():
    """Returns, for each name, the files and the methods in which it is applied as a pattern."""
    found = defaultdict(set)
    for path, tree in modules().items():
        for node in ast.walk(tree):
            if isinstance(node, ast.Attribute) and node.attr in MODES:
                name = getattr(node.value, "id", None) or getattr(node.value, "attr", "")
                found[name].add((path, node.attr))
    return found


def in_grammars():
    for path in sorted(
        {path for each in modules() for path in (ROOT / each.parent).glob("*.lark")}
    ):
        grammar = path.read_text()
        start = re.search(r"(?m)^\??([a-z_]+):", grammar)[1]
        for terminal in Lark(grammar, start=start, parser="lalr").terminals:
            place = f"{path.relative_to(ROOT)}:{terminal.name}"
            yield Use(place, terminal.pattern.to_regexp(), 0, "match")


def in_javascript():
    """They are read as Python's, which backtracks in the same way."""
    for path in sorted((ROOT / "static/js").rglob("*.js")):
        for number, line in enumerate(path.read_text().splitlines(), 1):
            for pattern, letters in _JS_LITERAL.findall(line):
                flags = re.IGNORECASE * ("i" in letters) | re.MULTILINE * ("m" in letters)
                mode = "match" if "y" in letters else "all" if "g" in letters else "search"
                yield Use(f"{path.relative_to(ROOT)}:{number}", pattern, int(flags), mode)


class _Recorder:
    """Stands in for `re` in one module, and notes the patterns that it is given."""

    def __init__(self, path):
        self.path, self.uses = path, set()

    def __getattr__(self, name):
        def recorded(pattern, *arguments, **options):
            place = f"{self.path}:{sys._getframe(1).f_lineno}"
            given = (*arguments, *options.values())
            flags = sum(each.value for each in given if isinstance(each, re.RegexFlag))
            self.uses.add(Use(place, pattern, flags, MODES.get(name, "all")))
            return getattr(re, name)(pattern, *arguments, **options)

        return recorded if name in (*MODES, "compile") else getattr(re, name)


def at_run_time():
    """Yields the patterns that are put together from a function's arguments."""
    for name, exercise in EXERCISES.items():
        module, recorder = import_module(name), _Recorder(f"{name.replace('.', '/')}.py")
        with patch.object(module, "re", recorder):
            exercise(module)
        yield from sorted(recorder.uses, key=repr)


def everywhere():
    """Returns each pattern once for each way in which it is applied, as text."""
    found = {}
    for use in (*in_python()[0], *at_run_time(), *in_grammars(), *in_javascript()):
        text = use.pattern.decode("latin-1") if isinstance(use.pattern, bytes) else use.pattern
        found.setdefault((text, use.flags, use.mode), use._replace(pattern=text))
    return list(found.values())
