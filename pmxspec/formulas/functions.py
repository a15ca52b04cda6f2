"""The language's built-in functions: their parameters, their wording and what they compile to."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

from pmxspec.document import Codelist
from pmxspec.formulas import code_lookup, evaluate
from pmxspec.formulas.compiler import Compiler, ExpectedUnit
from pmxspec.formulas.core import TO_CONVERT, Column, Node, Summary, Type, constant
from pmxspec.formulas.syntax import Syntax


@dataclass(frozen=True)
class Call:
    """A call to a built-in function while it is being compiled, with its arguments by name."""

    compiler: Compiler
    syntax: Syntax
    given: dict[str, Syntax]
    wanted: ExpectedUnit | None

    @property
    def name(self) -> str:
        return self.syntax.text.lower()

    def of(self, type_: Type, parameter: str) -> Node:
        return self.compiler.of(type_, self.given[parameter])

    def fixed(self, type_: Type, syntax: Syntax) -> Any:
        node = self.compiler.of(type_, syntax)
        if not node.fixed or (value := evaluate.value(node, {})) is None:
            raise syntax.error("This must be written out; it cannot differ between records.")
        return value

    def whole(self, parameter: str, least: int, most: int) -> int:
        number = self.fixed("number", self.given[parameter])
        if number != int(number) or not least <= number <= most:
            problem = f"{parameter.capitalize()} must be a whole number from {least} to {most}."
            raise self.given[parameter].error(problem)
        return int(number)

    def result(self, node: Node, unit: str = "") -> Node:
        node = replace(node, about=Column("", unit=unit)) if unit else node
        return self.compiler.in_unit(node, self.syntax, self.wanted)


@dataclass(frozen=True)
class Builtin:
    """A built-in function: its parameters, its wording and the code that compiles a call to it."""

    parameters: str
    """Optional ones end in `?`. `…` stands for two or more values."""
    phrase: str
    """In words, with the parameters in braces. What is in [brackets] needs its parameter."""
    build: Callable[[Call], Node]

    @property
    def names(self) -> list[str]:
        return [name.rstrip("?") for name in self.parameters.split()]

    def arguments(self, call: Syntax) -> dict[str, Syntax]:
        if self.parameters == "…":
            if len(call.parts) < 2 or any(part.kind == "named" for part in call.parts):
                raise call.error(f"{call.text} takes two or more values, without names.")
            return {}
        given = matched(call, self.names)
        for name in self.parameters.split():
            if not name.endswith("?") and name not in given:
                raise call.error(f"{call.text} needs {name}: {call.text}({', '.join(self.names)}).")
        return given


def matched(call: Syntax, names: Sequence[str]) -> dict[str, Syntax]:
    """The arguments of a call by their parameters."""
    given: dict[str, Syntax] = {}
    for place, part in enumerate(call.parts):
        if part.kind == "named":
            name, value = part.text.lower(), part.parts[0]
        elif any(earlier.kind == "named" for earlier in call.parts[:place]):
            raise part.error("After a named value, the others need names too.")
        else:
            name, value = names[place] if place < len(names) else "", part
        if name not in names:
            raise part.error(f"{call.text} takes only {', '.join(names) or 'empty brackets'}.")
        if name in given:
            raise part.error(f"{name} is given twice.")
        given[name] = value
    return given


def _simple(takes: Type, gives: Type) -> Callable[[Call], Node]:
    def build(call: Call) -> Node:
        args = [call.of(takes, name) for name in BUILTINS[call.name].names]
        node = call.compiler.make(call.name, gives, args)
        if call.name in ("date", "datetime") and node == constant(None, "number"):
            example = "2026-03-31" if call.name == "date" else "2026-03-31T14:30"
            raise call.syntax.error(f"This is not a whole ISO 8601 {call.name}, as {example} is.")
        return call.result(node)

    return build


def _search(call: Call) -> Node:
    part = call.given["part"].bare
    if part.kind == "text" and evaluate.tidy(part.text) != part.text:
        raise part.error("What is looked for cannot be empty or end in a blank, which is ignored.")
    return _simple("text", "condition")(call)


def _choice(call: Call) -> Node:
    parts = call.syntax.parts
    nodes = call.compiler.alike(parts, call.wanted)
    if call.name != "coalesce":
        nodes = [call.compiler.typed(n, "number", p) for n, p in zip(nodes, parts, strict=True)]
    return call.compiler.make(call.name, nodes[0].type, nodes)


def _root(call: Call) -> Node:
    exponent = constant(1 / call.whole("degree", 2, 100))
    return call.result(call.compiler.make("^", "number", [call.of("number", "x"), exponent]))


def _round(call: Call) -> Node:
    given, step = call.given, 1.0
    if "step" in given and "decimals" in given:
        raise call.syntax.error("Give a step or decimals, not both.")
    if "decimals" in given:
        step = float(f"1e-{call.whole('decimals', 0, 12)}")
    elif "step" in given:
        step = call.fixed("number", given["step"])
        if given["step"] in call.syntax.parts and step == int(step):  # SAS and R disagree on it.
            meant = f"“step: {step:g}” or “decimals: {step:g}”"
            raise given["step"].error(f"Say which is meant: {meant}.")
        if not 1e-12 <= step <= 1e12:
            raise given["step"].error("The step must be from 1e-12 to 1e12.")
    number = call.compiler.of("number", given["x"], call.wanted)
    return call.compiler.make("round", "number", [number], step)


def _signif(call: Call) -> Node:
    number = call.compiler.of("number", call.given["x"], call.wanted)
    return call.compiler.make("signif", "number", [number], call.whole("digits", 1, 12))


def _convert(call: Call) -> Node:
    unit, syntax = call.fixed("text", call.given["unit"]), call.given["x"]
    node = call.of("number", "x")
    name = "" if node.about and node.about.unit else TO_CONVERT
    node = call.compiler.in_unit(
        node, syntax, ExpectedUnit(Column("The result", unit=unit), strict=True)
    )
    return call.result(replace(node, about=Column(name, unit=unit)))


def _cut(call: Call) -> Node:
    compiler, given = call.compiler, call.given
    if ("from" in given) == ("above" in given):
        raise call.syntax.error("Give the limits either as “from: (…)” or as “above: (…)”.")
    listed = given.get("from") or given["above"]
    limits = [call.fixed("number", item) for item in listed.items]
    if any(low >= high for low, high in pairwise(limits)):
        raise listed.error("The limits must rise.")
    values = [constant(float(number + 1)) for number in range(len(limits) + 1)]
    if "into" in given:
        if len(given["into"].items) != len(values):
            raise given["into"].error(f"These limits make {len(values)} categories.")
        values = compiler.alike(given["into"].items)
    subject = compiler.keep(
        compiler.typed(compiler.alike([given["x"], *listed.items])[0], "number", given["x"])
    )
    sign = "<" if "from" in given else "<="
    tests = [compiler.compare(sign, subject, constant(limit)) for limit in limits]
    branches = [node for pair in zip(tests, values, strict=False) for node in pair]
    return call.result(compiler.make("cases", values[0].type, [*branches, values[-1]]))


def _substring(call: Call) -> Node:
    span = (
        call.whole("start", 1, 1000),
        call.whole("count", 1, 1000) if "count" in call.given else 1000,
    )
    return call.compiler.make("substring", "text", [call.of("text", "text")], span)


def _concat(call: Call) -> Node:
    """Only here does a text in quotes keep the blanks at its end."""
    parts = [
        constant(part.bare.text) if part.bare.kind == "text" else call.compiler.of("text", part)
        for part in call.syntax.parts
    ]
    return call.compiler.make("concat", "text", [part for part in parts if part.literal != ""])


def _text(call: Call) -> Node:
    decimals = call.whole("decimals", 0, 6) if "decimals" in call.given else 0
    return call.compiler.make("text", "text", [call.of("number", "x")], decimals)


def _between(op: str, divisor: float, unit: str) -> Callable[[Call], Node]:
    def build(call: Call) -> Node:
        make = call.compiler.make
        ends = [make(op, "number", [call.of("text", name)]) for name in ("last", "first")]
        if constant(None, "number") in ends:
            raise call.syntax.error(f"This needs two whole ISO 8601 {op}s.")
        node = make("-", "number", ends)
        return call.result(
            node if divisor == 1 else make("/", "number", [node, constant(divisor)]), unit
        )

    return build


def _coded(call: Call) -> Node:
    syntax = call.given["x"]
    node = call.compiler.value(syntax)
    takes: Type = "number" if call.name == "decode" else "text"
    if call.name == "meaning" and node.type == "number":
        takes = "number"
    node, codelist = call.compiler.typed(node, takes, syntax), _codelist(call, node)
    results: dict[str, Callable[..., Any]] = {
        "encode": lambda term: code_lookup.code(term, "number"),
        "decode": lambda term: evaluate.tidy(term.text or term.decode),
        "meaning": lambda term: evaluate.tidy(term.decode or term.text),
    }
    try:
        pairs = code_lookup.pairs(codelist, takes, results[call.name])
    except code_lookup.UnclearCodelist as problem:
        raise call.syntax.error(f"The codelist {codelist.name} {problem}") from None
    gives: Type = "number" if call.name == "encode" else "text"
    return call.compiler.make("lookup", gives, [node], pairs)


def _codelist(call: Call, node: Node) -> Codelist:
    """The one named; else that of the result, where it is a code; else that of the value."""
    if named := call.given.get("codelist"):
        name = call.fixed("text", named)
        found = [c for c in call.compiler.scope.codelists if c.name.casefold() == name.casefold()]
        if len(found) != 1:
            raise named.error(f"There are {len(found) or 'no'} codelists named “{name}”.")
        return found[0]
    result = call.wanted.column if call.wanted else None
    for column in (result, node.about) if call.name == "encode" else (node.about, result):
        if column and column.codelist:
            return column.codelist
    raise call.syntax.error(f'There is no codelist for this. Name one: {call.name}(…, "Sex").')


def _summary(call: Call) -> Node:
    compiler, given = call.compiler, call.given
    name = compiler.bindings.get(call.syntax, call.name)
    if compiler.scope.order is None:
        raise call.syntax.error(f"{call.name} looks at other records, and here there are none.")

    def keys(parameter: str) -> list[Node]:
        items = given[parameter].items if parameter in given else ()
        nodes = [compiler.value(item) for item in items]
        for node, item in zip(nodes, items, strict=True):
            if node.type not in ("number", "text"):
                raise item.error("Records are grouped and ordered by numbers or texts.")
        return nodes

    def kept(nodes: Sequence[Node]) -> tuple[Node, ...]:
        return tuple(dict.fromkeys(compiler.keep(node, "key", always=True) for node in nodes))

    among = call.of("condition", "among") if "among" in given else None
    value, order, op = None, keys("by"), call.name
    if op == "count":
        holds = compiler.make("holds", "condition", [among or constant(True)])
        value = compiler.make("cases", "number", [holds, constant(1.0), constant(0.0)])
        among, op = None, "total"
    elif op != "position":
        value = call.of("number", "x")
    elif not order:
        order = [key for key in compiler.scope.order if compiler.target not in _columns(key)]
        for column in dict.fromkeys(column for key in order for column in _columns(key)):
            compiler.read(column, call.syntax)
        compiler.note(
            "Positions count from 1, in the order of the sort keys and then of the source."
        )
    summary = Summary(
        target=constant(None),
        op=op,  # type: ignore[arg-type]
        value=value and compiler.keep(value, "value", always=True),
        among=among and compiler.keep(among, "among", always=True),
        per=kept(keys("per") or [constant(1.0)]),
        order=kept(order),
    )
    if summary not in compiler.named:
        compiler.named[summary] = compiler.local(name, "number")
        compiler.steps.append(replace(summary, target=compiler.named[summary]))
    return call.result(compiler.named[summary], value.about.unit if value and value.about else "")


def _columns(node: Node) -> list[Column]:
    own = [node.about] if node.op == "column" and node.about else []
    return own + [column for arg in node.args for column in _columns(arg)]


_NUMBER, _TEXT = _simple("number", "number"), _simple("text", "text")
_READ = _simple("text", "number")
_AMONG = "[ among the records where {among}][, for the same {per}]"
_CODELIST = "[ in the codelist {codelist}]"

BUILTINS = {
    "abs": Builtin("x", "the absolute value of {x}", _NUMBER),
    "min": Builtin("…", "the least of {all}", _choice),
    "max": Builtin("…", "the greatest of {all}", _choice),
    "coalesce": Builtin("…", "the first of {all} that is not missing", _choice),
    "log": Builtin("x", "the natural logarithm of {x}", _NUMBER),
    "log10": Builtin("x", "the logarithm to base 10 of {x}", _NUMBER),
    "exp": Builtin("x", "e to the power {x}", _NUMBER),
    "sqrt": Builtin("x", "the square root of {x}", _NUMBER),
    "root": Builtin("x degree", "the root of degree {degree} of {x}", _root),
    "round": Builtin(
        "x step? decimals?",
        "{x} rounded[ to a multiple of {step}][ to {decimals} decimals]",
        _round,
    ),
    "signif": Builtin("x digits", "{x} rounded to {digits} significant digits", _signif),
    "floor": Builtin("x", "{x} rounded down", _NUMBER),
    "ceiling": Builtin("x", "{x} rounded up", _NUMBER),
    "convert": Builtin("x unit", "{x} converted to {unit}", _convert),
    "cut": Builtin(
        "x from? into? above?",
        "the category[ {into}] of {x}, a new one starting[ at {from}][ above {above}]",
        _cut,
    ),
    "upper": Builtin("text", "{text} in upper case", _TEXT),
    "lower": Builtin("text", "{text} in lower case", _TEXT),
    "trim": Builtin("text", "{text} without blanks around it", _TEXT),
    "length": Builtin("text", "the number of characters in {text}", _READ),
    "substring": Builtin(
        "text start count?", "[{count} characters of ]{text} from character {start} on", _substring
    ),
    "contains": Builtin("text part", "{text} contains {part}", _search),
    "starts_with": Builtin("text part", "{text} starts with {part}", _search),
    "ends_with": Builtin("text part", "{text} ends with {part}", _search),
    "concat": Builtin("…", "{all} joined", _concat),
    "number": Builtin("text", "{text} as a number", _READ),
    "text": Builtin("x decimals?", "{x} as text[ with {decimals} decimals]", _text),
    "date": Builtin("text", "the date {text}", _READ),
    "datetime": Builtin("text", "the date and time {text}", _READ),
    "iso": Builtin("seconds", "the date and time {seconds} in ISO 8601", _simple("number", "text")),
    "days_between": Builtin(
        "first last", "the days from {first} to {last}", _between("date", 1, "day")
    ),
    "hours_between": Builtin(
        "first last", "the hours from {first} to {last}", _between("datetime", 3600.0, "h")
    ),
    "encode": Builtin("x codelist?", "the number for {x}" + _CODELIST, _coded),
    "decode": Builtin("x codelist?", "the text for {x}" + _CODELIST, _coded),
    "meaning": Builtin("x codelist?", "the meaning of {x}" + _CODELIST, _coded),
    "lowest": Builtin("x among? per?", "the lowest {x}" + _AMONG, _summary),
    "highest": Builtin("x among? per?", "the highest {x}" + _AMONG, _summary),
    "total": Builtin("x among? per?", "the total of {x}" + _AMONG, _summary),
    "count": Builtin(
        "among? per?", "the number of records[ where {among}][, for the same {per}]", _summary
    ),
    "position": Builtin(
        "among? per? by?", "the record’s position" + _AMONG + "[, ordered by {by}]", _summary
    ),
}
