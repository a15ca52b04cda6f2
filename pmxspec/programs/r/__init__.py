"""Generates the R program that derives and writes a dataset.

The program needs haven and readr, and no pmxspec. `display` generates that of a display.
"""

import json
import re
import textwrap
from collections.abc import Iterable, Sequence
from pathlib import Path

from pmxspec.document import Edition
from pmxspec.formulas.core import Node, Value, plain
from pmxspec.programs.scripts import script
from pmxspec.programs.scripts.printer import WIDTH, Printer

HELPERS = Path(__file__).parent / "templates/helpers.R"
DEFINITION = r"^(\w+) <- function"


class R(Printer):
    """Writes compiled formulas in the syntax of R."""

    indent, assigns, raises, equals, truth = "  ", "<-", "^", " = ", "TRUE"
    reserved = frozenset("break for function next repeat while TRUE FALSE NULL NA".split())

    def constant(self, value: Value) -> str:
        if value is None or isinstance(value, bool):
            return "NA" if value is None else str(value).upper()
        if not isinstance(value, str):
            return plain(value)
        # Escapes read the same in every locale.
        quoted = json.dumps(value, ensure_ascii=False)
        return re.sub(r"[^ -~]", lambda match: f"\\U{{{ord(match[0]):X}}}", quoted)

    def name(self, text: str) -> str:
        bare = re.fullmatch(r"[A-Z][A-Z0-9_]*", text) and text not in self.reserved
        return text if bare else self.constant(text)

    def column(self, name: str) -> str:
        return f"data${name}" if self.name(name) == name else f"data[[{self.name(name)}]]"

    def table(self, name: str) -> str:
        return f'tables[["{name}"]]'

    def vector(self, items: Sequence[str]) -> str:
        return self.call("c", items)

    def sequence(self, items: Iterable[str]) -> str:
        return self.call("list", items)

    def logic(self, node: Node) -> str:
        op, args = node.op, [self.value(arg) for arg in node.args]
        if op in ("and", "or"):
            parts = [
                f"({text})" if arg.op in ("and", "or") else text
                for arg, text in zip(node.args, args, strict=True)
            ]
            sign = " &" if op == "and" else " |"
            return (sign + (" " if sum(map(len, parts)) < WIDTH else f"\n{self.indent}")).join(
                parts
            )
        if op == "not":
            inner = node.args[0]
            if inner.op == "in" and len(inner.detail) == 1:
                return f"{self.value(inner.args[0])} != {self.constant(inner.detail[0])}"
            return f"!{args[0]}" if inner.op in ("missing", "local") else f"!({args[0]})"
        if op == "in":
            if len(node.detail) == 1:
                return f"{args[0]} == {self.constant(node.detail[0])}"
            return self.call("is_in", [args[0], self.constants(node.detail)])
        sign = "==" if op == "=" else op
        if node.args[0].type == "text" or 0 in (arg.literal for arg in node.args):
            return f"{args[0]} {sign} {args[1]}"
        return f"{self.call('compare', args)} {sign} 0"

    def function(self, name: str, inputs: list[str], body: list[str], result: str) -> str:
        lines = textwrap.indent("\n".join([*body, result]), self.indent)
        return f"{name} <- function({', '.join(inputs)}) {{\n{lines}\n}}"


def render(edition: Edition) -> bytes:
    return script.render(edition, R(), "programs/r/templates/dataset.R.jinja", HELPERS, DEFINITION)
