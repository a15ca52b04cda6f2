"""Writes compiled formulas as R or Python, with calls to the helpers in each one's `templates/`.

Arithmetic is written as it is. What it makes of a division by zero or an overflow, an infinity or
NaN, survives further sums and products; `finite` turns it into a missing value before anything else
sees it.
"""

import re
import textwrap
from collections.abc import Iterable, Sequence

from pmxspec.formulas.core import Assign, Function, Node, Step, Summary, Value, plain

WIDTH = 80
_SUM, _PRODUCT, _SIGN, _POWER, _ATOM = range(5)
_LEVELS = {"+": _SUM, "-": _SUM, "*": _PRODUCT, "/": _PRODUCT, "negative": _SIGN, "^": _POWER}
_HELPERS = {
    "^": "power",
    "missing": "is_missing",
    "min": "least",
    "max": "greatest",
    "log": "natural_log",
    "log10": "common_log",
    "exp": "exponential",
    "sqrt": "square_root",
    "round": "round_to",
    "signif": "round_significant",
    "floor": "round_down",
    "ceiling": "round_up",
    "length": "text_length",
    "substring": "text_part",
    "number": "as_number",
    "text": "as_text",
    "date": "sas_date",
    "datetime": "sas_datetime",
}


class Printer:
    """The base class that writes compiled formulas as code.

    A subclass spells what differs between the languages.
    """

    indent: str
    assigns: str
    raises: str
    equals: str
    """Between the name of an argument and its value."""
    truth: str
    reserved: frozenset[str]

    def constant(self, value: Value) -> str:
        raise NotImplementedError

    def column(self, name: str) -> str:
        raise NotImplementedError

    def table(self, name: str) -> str:
        raise NotImplementedError

    def vector(self, items: Sequence[str]) -> str:
        raise NotImplementedError

    def sequence(self, items: Iterable[str]) -> str:
        """Of whole columns."""
        raise NotImplementedError

    def logic(self, node: Node) -> str:
        """`and`, `or`, `not`, `in` and the comparisons."""
        raise NotImplementedError

    def function(self, name: str, inputs: list[str], body: list[str], result: str) -> str:
        raise NotImplementedError

    def definition(self, function: Function) -> str:
        inputs = [self.local(each.name) for each in function.inputs]
        body = [self.step(step) for step in function.steps]
        return self.function(
            f"calc_{function.formula.name}", inputs, body, self.value(function.result)
        )

    def step(self, step: Step) -> str:
        value = self.value(step.value) if isinstance(step, Assign) else self._summary(step)
        return f"{self.value(step.target)} {self.assigns} {value}"

    def value(self, node: Node) -> str:
        """Never infinite."""
        text = self._written(node)
        return self.call("finite", [text]) if _is_operator(node) and not node.fixed else text

    def local(self, name: str) -> str:
        return f"{name}_" if name in self.reserved else name

    def call(self, name: str, arguments: Iterable[str], brackets: str = "()") -> str:
        arguments = list(arguments)
        line = f"{name}{brackets[0]}{', '.join(arguments)}{brackets[1]}"
        if len(line) <= WIDTH and "\n" not in line:
            return line
        body = textwrap.indent(",\n".join(arguments), self.indent)
        return f"{name}{brackets[0]}\n{body}\n{brackets[1]}"

    def constants(self, values: Iterable[Value]) -> str:
        return self.vector([self.constant(value) for value in values])

    def _written(self, node: Node) -> str:
        op, detail = node.op, node.detail
        if op == "constant":
            return self.constant(detail)
        if op in ("column", "local"):
            return self.column(detail) if op == "column" else self.local(detail)
        if _is_operator(node):
            return self._arithmetic(node)
        if op in ("and", "or", "not", "in", "=", "<", "<=", ">", ">="):
            return self.logic(node)
        args = [self.value(arg) for arg in node.args]
        if op == "call":
            return self._library_call(node, args)
        if op == "cases":
            pairs = zip(args[::2], args[1::2], strict=False)
            rest = (
                []
                if node.args[-1].op == "constant" and node.args[-1].detail is None
                else [args[-1]]
            )
            branches = [self.call("when", pair) for pair in pairs]
            return self.call("cases", [*branches, *(f"otherwise{self.equals}{r}" for r in rest)])
        if op == "lookup":
            args += [self.constants(side) for side in zip(*detail, strict=True)]
        elif detail is not None:
            args += map(plain, detail if isinstance(detail, tuple) else [detail])
        return self.call(_HELPERS.get(op, op), args)

    def _library_call(self, node: Node, args: list[str]) -> str:
        # A bare Python number would raise where a column gives a missing value.
        given = (
            f"{self.local(input_.name)}{self.equals}"
            + (self.call("finite", [text]) if arg.fixed and arg.type == "number" else text)
            for input_, arg, text in zip(node.detail.inputs, node.args, args, strict=True)
        )
        return self.call(f"calc_{node.detail.formula.name}", given)

    def _arithmetic(self, node: Node) -> str:
        level = _LEVELS[node.op]
        if node.op == "negative":
            return f"-{self._operand(node.args[0], _POWER)}"
        left, right = node.args
        if node.op == "^":
            shrinks = (right.literal or -1) < 0
            base = self._operand(left, _ATOM, checked=shrinks)
            return f"{base}{self.raises}{self._operand(right, _SIGN, checked=True)}"
        first = self._operand(left, level)
        second = self._operand(right, level + 1, checked=node.op == "/")
        long = len(first.rpartition("\n")[2]) + len(second.partition("\n")[0]) > WIDTH
        return f"{first} {node.op}" + ("\n" if long and not node.fixed else " ") + second

    def _operand(self, node: Node, least: int, *, checked: bool = False) -> str:
        """`checked` where an infinity would give a finite result."""
        if checked and not node.fixed:
            return self.value(node)
        level = _LEVELS[node.op] if _is_operator(node) else _ATOM
        level = _SIGN if (node.literal or 0) < 0 else level
        return self._written(node) if level >= least else f"({self._written(node)})"

    def _summary(self, step: Summary) -> str:
        arguments = [self.value(step.value)] if step.value else []
        arguments.append(self.call("groups", ["data", *map(self.value, step.per)]))
        if step.among:
            arguments.append(f"among{self.equals}{self.value(step.among)}")
        if step.order:
            arguments.append(f"by{self.equals}{self.sequence(map(self.value, step.order))}")
        return self.call(step.op, arguments)


def _is_operator(node: Node) -> bool:
    """Both languages make 1 of NaN ^ 0 and of 1 ^ NaN, so those powers need the helper."""
    if node.op != "^":
        return node.op in _LEVELS
    base, exponent = (arg.literal for arg in node.args)
    return bool(exponent) or (base is not None and base > 0 and base != 1)


def comment(text: str) -> str:
    lines = (
        wrapped
        for line in text.splitlines()
        for wrapped in textwrap.wrap(line, 88, break_on_hyphens=False) or [""]
    )
    return "\n".join(f"# {line}".rstrip() for line in lines)


def helpers_for(code: str, source: str, starts: str) -> str:
    """The definitions in `source` that `code` needs. `starts` finds the name of each."""
    blocks = {
        match[1]: block
        for block in re.split(r"\n{3,}", source.strip())
        if (match := re.search(starts, block, re.MULTILINE))
    }
    needed: set[str] = set()
    texts = [code]
    for text in texts:
        without_prose = re.sub(r'(?<!\\)"(?:[^"\\\n]|\\.)*"|#.*', "", text)
        found = (set(re.findall(r"(?<![\w.$])\w+", without_prose)) & blocks.keys()) - needed
        needed |= found
        texts += [blocks[name] for name in found]
    return "\n\n\n".join(block for name, block in blocks.items() if name in needed)
