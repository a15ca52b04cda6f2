"""The compiled form of formulas: a few typed operations, which every back end implements."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

from pmxspec.document import Codelist
from pmxspec.document.formulas import LibraryFormula

Type = Literal["number", "text", "condition", "missing"]
"""Only the word `missing` has the last, until its place gives it one of the others."""
Value = float | str | bool | None

TOLERANCE = 1e-12
ARITHMETIC = ("+", "-", "*", "/", "^", "negative")
ORDERINGS = ("<", "<=", ">", ">=")
TO_CONVERT = "(to convert)"
"""The name in `about` of what `convert` gets in a mapping, whose units are known only later."""


@dataclass(frozen=True)
class Column:
    """A named value with its type, unit, meaning and codelist: a variable, input or result."""

    name: str
    type: Type = "number"
    unit: str = ""
    meaning: str = ""
    codelist: Codelist | None = None


@dataclass(frozen=True)
class Node:
    """One typed operation in the tree of a compiled formula.

    `detail` is what is fixed when the formula is written: a name, a step, a list of codes.
    """

    op: str
    type: Type
    args: tuple["Node", ...] = ()
    detail: Any = None
    about: Column | None = field(default=None, compare=False)

    @cached_property
    def depth(self) -> int:
        return 1 + max((arg.depth for arg in self.args), default=0)

    @cached_property
    def cost(self) -> int:
        """How many operations it has once library formulas are written out."""
        return 1 + sum(arg.cost for arg in self.args) + (self.op == "call" and self.detail.cost)

    @cached_property
    def nesting(self) -> int:
        """Its depth once library formulas are written out."""
        called = self.detail.nesting if self.op == "call" else 0
        return 1 + max([called, *(arg.nesting for arg in self.args)])

    @cached_property
    def fixed(self) -> bool:
        """Whether it is the same on every record."""
        return self.op not in ("column", "local") and all(arg.fixed for arg in self.args)

    @property
    def literal(self) -> Any:
        return self.detail if self.op == "constant" else None


@dataclass(frozen=True)
class Assign:
    """A step that stores a value in `target`, which is a column or a local."""

    target: Node
    value: Node


@dataclass(frozen=True)
class Summary:
    """A step that gives each record its group's lowest, highest or total value, or its position.

    Every operand is a column or a local.
    """

    target: Node
    op: Literal["lowest", "highest", "total", "position"]
    value: Node | None
    among: Node | None
    per: tuple[Node, ...]
    order: tuple[Node, ...] = ()


Step = Assign | Summary


@dataclass(frozen=True, eq=False)
class Function:
    """A library formula, compiled. Its inputs are locals."""

    formula: LibraryFormula
    inputs: tuple[Column, ...]
    steps: tuple[Assign, ...]
    result: Node

    @cached_property
    def cost(self) -> int:
        return self.result.cost + sum(step.value.cost for step in self.steps)

    @cached_property
    def nesting(self) -> int:
        return max(node.nesting for node in (self.result, *(step.value for step in self.steps)))


def constant(value: Value, type_: Type | None = None) -> Node:
    if type_ is None:
        types: dict[type, Type] = {bool: "condition", str: "text", type(None): "missing"}
        type_ = types.get(type(value), "number")
    return Node("constant", type_, detail=value)


def reference(column: Column, op: str = "column") -> Node:
    return Node(op, column.type, detail=column.name, about=column)


def plain(number: float) -> str:
    """A number as a literal of any language, with no digit lost."""
    return str(int(number)) if number == int(number) and abs(number) < 1e15 else repr(number)
