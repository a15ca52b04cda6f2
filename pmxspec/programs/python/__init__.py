"""Generates the Python program that derives and writes a dataset.

The program needs pandas and pyreadstat only.
"""

import json
import keyword
import re
import textwrap
from collections.abc import Iterable, Sequence
from functools import cached_property
from pathlib import Path

from pmxspec.document import Edition
from pmxspec.formulas.core import Node, Value, plain
from pmxspec.programs.scripts import script
from pmxspec.programs.scripts.printer import Printer

_HELPERS = Path(__file__).parent / "templates/helpers.py"
_STARTS = r"^def (\w+)"
_LOGIC = {"and": "all_of", "or": "any_of", "not": "negate"}


class Python(Printer):
    """Writes compiled formulas in the syntax of Python."""

    indent, assigns, raises, equals, truth = "    ", "=", " ** ", "=", "True"

    @cached_property
    def reserved(self) -> frozenset[str]:  # type: ignore[override]
        helpers = _HELPERS.read_text(encoding="utf-8")
        return frozenset(
            [*keyword.kwlist, *re.findall(_STARTS, helpers, re.MULTILINE), "abs", "np"]
        )

    def constant(self, value: Value) -> str:
        if isinstance(value, str):
            quoted = json.dumps(value, ensure_ascii=False)
            return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in quoted)
        return "np.nan" if value is None else plain(float(value))

    def column(self, name: str) -> str:
        return f"data[{self.constant(name)}]"

    def table(self, name: str) -> str:
        return f'tables["{name}"]'

    def vector(self, items: Sequence[str]) -> str:
        return self.call("", items, "[]")

    def sequence(self, items: Iterable[str]) -> str:
        return self.call("", items, "[]")

    def logic(self, node: Node) -> str:
        args = [self.value(arg) for arg in node.args]
        if node.op in _LOGIC:
            return self.call(_LOGIC[node.op], args)
        if node.op == "in":
            return self.call("is_in", [args[0], self.constants(node.detail)])
        if node.args[0].type == "text":
            return self.call("same_text", args)
        return self.call("compare", [args[0], self.constant(node.op), args[1]])

    def function(self, name: str, inputs: list[str], body: list[str], result: str) -> str:
        lines = textwrap.indent("\n".join([*body, f"return {result}"]), self.indent)
        return f"def {name}({', '.join(inputs)}):\n{lines}"


def render(edition: Edition) -> bytes:
    return script.render(
        edition, Python(), "programs/python/templates/dataset.py.jinja", _HELPERS, _STARTS
    )
