"""Evaluates compiled formulas record by record, in plain Python.

This is the reference for what each operation means. Every generated program is tested against it.
"""

import math
import operator
import re
import string
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date
from typing import Any

from pmxspec import limits
from pmxspec.formulas.core import TOLERANCE, Assign, Function, Node, Step, Summary, Value
from pmxspec.formulas.syntax import FormulaError

Record = dict[str, Value]

NUMBER = r" *[+-]?([0-9]+([.][0-9]*)?|[.][0-9]+)([eE][+-]?[0-9]+)?"
FIRST_SECOND, END_SECOND = -11_360_476_800, 32_819_299_200
"""The years 1600 to 2999."""
DATE = r"(1[6-9]|2[0-9])[0-9]{2}-[0-9]{2}-[0-9]{2}"
TIME = r"[T ]([01][0-9]|2[0-3]):[0-5][0-9](:[0-5][0-9]([.][0-9]+)?)?"

_SAS_EPOCH = date(1960, 1, 1)
_UPPER = str.maketrans(string.ascii_lowercase, string.ascii_uppercase)
_LOWER = str.maketrans(string.ascii_uppercase, string.ascii_lowercase)


def run(steps: Iterable[Step], records: Sequence[Record]) -> None:
    """Add each step's result to every record."""
    for step in steps:
        if isinstance(step, Assign):
            for record in records:
                record[step.target.detail] = value(step.value, record)
        else:
            _summarise(step, records)


def value(node: Node, record: Mapping[str, Value]) -> Value:
    if node.op == "constant":
        return node.detail
    if node.op in ("column", "local"):
        return tidy(record.get(node.detail))
    args = [value(arg, record) for arg in node.args]
    match node.op:
        case "call":
            return call(node.detail, args)
        case "missing":
            return args[0] is None
        case "holds":
            return args[0] is True
        case "coalesce":
            return next((arg for arg in args if arg is not None), None)
        case "and" | "or":
            decisive = node.op == "or"
            return decisive if decisive in args else None if None in args else not decisive
        case "cases":
            for condition, result in zip(args[::2], args[1::2], strict=False):
                if condition is not False:
                    return result if condition else None
            return args[-1]
    if None in args:
        return None
    try:
        details = () if node.detail is None else (node.detail,)
        return tidy(_STRICT[node.op](*args, *details))
    except (ArithmeticError, ValueError):
        return None


def call(function: Function, arguments: Sequence[Value]) -> Value:
    record = {each.name: given for each, given in zip(function.inputs, arguments, strict=True)}
    run(function.steps, [record])
    return value(function.result, record)


def tidy(result: Value) -> Value:
    """Blanks at the end of a text are nothing, a number is finite, and -0 is 0."""
    if isinstance(result, str):
        return result.rstrip(" ") or None
    if result is None or isinstance(result, bool):
        return result
    return result + 0.0 if math.isfinite(result) else None


def round_to(number: float, step: float) -> float:
    """Halves go away from zero, also those that binary arithmetic leaves a trifle short."""
    steps = abs(number) / step
    whole = math.floor(steps + 0.5 + min(steps * TOLERANCE, 0.001))
    inverse = round(1 / step)
    return math.copysign(whole / inverse if _same(inverse, 1 / step) else whole * step, number)


def _same(a: Any, b: Any) -> bool:
    return a == b if isinstance(a, str) else abs(a - b) <= TOLERANCE * max(abs(a), abs(b))


def _power(base: float, exponent: float) -> float | None:
    return None if base == exponent == 0 else math.pow(base, exponent)


def _significant(number: float, digits: int) -> float:
    return number and round_to(number, 10.0 ** (math.floor(math.log10(abs(number))) - digits + 1))


def _whole(toward: Callable[[float], int]) -> Callable[[float], float]:
    return lambda number: round(number) if abs(number - round(number)) < 1e-12 else toward(number)


def as_text(number: float, decimals: int) -> str | None:
    return f"{round_to(number, 10.0**-decimals):z.{decimals}f}" if abs(number) < 1e12 else None


def check_joined(length: int) -> None:
    """Refuses what concat() would give. Otherwise a text could double with each use."""
    if length > limits.JOINED_CHARACTERS:
        raise FormulaError(
            f"concat() would give a text of {length:,} characters, which is more than the limit "
            f"of {limits.JOINED_CHARACTERS:,}. Shorten its parts with substring()."
        )


def _concat(*texts: str) -> str:
    check_joined(sum(map(len, texts)))
    return "".join(texts)


def _date(text: str) -> float | None:
    if not re.fullmatch(f"{DATE}([T ].*)?", text):
        return None
    return (date.fromisoformat(text[:10]) - _SAS_EPOCH).days


def _iso(seconds: float) -> str | None:
    if not FIRST_SECOND <= seconds < END_SECOND:
        return None
    days, rest = divmod(math.floor(seconds), 86400)
    day = date.fromordinal(date(1960, 1, 1).toordinal() + days)
    return f"{day}T{rest // 3600:02}:{rest // 60 % 60:02}:{rest % 60:02}"


def _datetime(text: str) -> float | None:
    if not re.fullmatch(DATE + TIME, text):
        return None
    clock = zip(text[11:].split(":"), (3600, 60, 1), strict=False)
    return (_date(text) or 0) * 86400 + sum(float(count) * seconds for count, seconds in clock)


_STRICT: dict[str, Callable[..., Value]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": _power,
    "negative": operator.neg,
    "=": _same,
    "<": lambda a, b: a < b and not _same(a, b),
    ">": lambda a, b: a > b and not _same(a, b),
    "<=": lambda a, b: a < b or _same(a, b),
    ">=": lambda a, b: a > b or _same(a, b),
    "not": operator.not_,
    "in": lambda item, codes: item in codes,
    "lookup": lambda code, pairs: dict(pairs).get(code),
    "abs": abs,
    "min": min,
    "max": max,
    "log": math.log,
    "log10": math.log10,
    "exp": math.exp,
    "sqrt": math.sqrt,
    "round": round_to,
    "signif": _significant,
    "floor": _whole(math.floor),
    "ceiling": _whole(math.ceil),
    "upper": lambda text: text.translate(_UPPER),
    "lower": lambda text: text.translate(_LOWER),
    "trim": lambda text: text.strip(" "),
    "length": len,
    "substring": lambda text, span: text[span[0] - 1 :][: span[1]],
    "contains": operator.contains,
    "starts_with": str.startswith,
    "ends_with": str.endswith,
    "concat": _concat,
    "number": lambda text: float(text) if re.fullmatch(NUMBER, text) else None,
    "text": as_text,
    "iso": _iso,
    "date": _date,
    "datetime": _datetime,
}


def _summarise(step: Summary, records: Sequence[Record]) -> None:
    groups = defaultdict(list)
    for record in records:
        groups[tuple(value(key, record) for key in step.per)].append(record)
    for group in groups.values():
        chosen = [each for each in group if not step.among or value(step.among, each)]
        result = None
        if step.value:
            values: list[Any] = [v for each in chosen if (v := value(step.value, each)) is not None]
            figures: dict[str, Any] = {"lowest": min, "highest": max, "total": sum}
            result = tidy(figures[step.op](values)) if values else None
        for record in group:
            record[step.target.detail] = result
        if step.op == "position":
            chosen.sort(key=lambda each: [_sortable(value(key, each)) for key in step.order])
            for place, record in enumerate(chosen, 1):
                record[step.target.detail] = float(place)


def _sortable(item: Value) -> tuple[Value, ...]:
    return () if item is None else (item,)
