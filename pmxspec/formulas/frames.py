"""Works formulas out on whole columns, with polars. It is tested against `evaluate`."""

import operator
import string
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import reduce
from typing import Any

import polars as pl

from pmxspec import limits
from pmxspec.document import Rounding
from pmxspec.formulas import evaluate
from pmxspec.formulas.core import TOLERANCE, Assign, Node, Step, Summary
from pmxspec.formulas.syntax import FormulaError

Columns = dict[str, pl.Series]
"""By name. One of length 1 is the same on every record."""

TYPES = {"number": pl.Float64, "text": pl.String, "condition": pl.Boolean, "missing": pl.Null}


def run(steps: Iterable[Step], columns: Columns, size: int) -> None:
    """Add each step's result to `columns`, whose values are tidy."""
    sharing: dict[tuple[Node, ...], pl.Series] = {}
    held = 0
    for step in steps:
        if isinstance(step, Assign):
            columns[step.target.detail] = value(step.value, columns)
        else:
            columns[step.target.detail] = _summary(step, columns, size, sharing)
        held = _with_cells_of(columns[step.target.detail], held)


def value(node: Node, columns: Mapping[str, pl.Series]) -> pl.Series:
    """Each operation is carried out at once, so an operand that is used twice is made once."""
    kind = TYPES[node.type]
    if node.op == "constant":
        return pl.Series([node.detail], dtype=kind)
    if node.op in ("column", "local"):
        return columns.get(node.detail, pl.Series([None], dtype=kind))
    args, held = [], 0
    for arg in node.args:
        args.append(value(arg, columns))
        held = _with_cells_of(args[-1], held) if arg.args else held
    if node.op == "call":
        own = {each.name: arg for each, arg in zip(node.detail.inputs, args, strict=True)}
        run(node.detail.steps, own, 1)
        return value(node.detail.result, own)
    operands = [pl.lit(arg).first() if len(arg) == 1 else pl.lit(arg) for arg in args]
    if node.op == "=" and node.args[0].type != "number":
        return _made(operands[0] == operands[1])
    if node.op == "concat":
        _check_joined(operands)
    details = () if node.detail is None else (node.detail,)
    result = _made(_OPERATIONS[node.op](*operands, *details).cast(kind))
    if node.type == "text":  # Records share a text that was chosen, until it is worked on.
        _check_text(int(result.estimated_size()))
    return result if node.op in _TIDY else tidy(result)


def tidy(values: pl.Series) -> pl.Series:
    """Blanks at the end of a text are nothing, and a number is finite."""
    if values.dtype == pl.String:
        return _made(pl.lit(values).str.strip_chars_end(" ").replace("", None))
    if values.dtype == pl.Float64 and not values.is_finite().all():
        return _made(pl.when(pl.lit(values).is_finite()).then(pl.lit(values)))
    return values


def whole(values: pl.Series, size: int) -> pl.Series:
    return values if len(values) == size else values.new_from_index(0, size)


def same(a: pl.Expr, b: pl.Expr) -> pl.Expr:
    return (a - b).abs() <= TOLERANCE * pl.max_horizontal(a.abs(), b.abs())


def round_to(number: pl.Expr, step: float | pl.Expr) -> pl.Expr:
    step = pl.lit(step, pl.Float64) if isinstance(step, float | int) else step
    steps, inverse = number.abs() / step, (1 / step).round()
    count = (steps + 0.5 + (steps * TOLERANCE).clip(upper_bound=0.001)).floor()
    # Division by a constant may be done as a multiplication, which is not exact.
    exact = count / (count * 0 + inverse)
    return number.sign() * pl.when(same(inverse, 1 / step)).then(exact).otherwise(count * step)


def significant(number: pl.Expr, digits: int) -> pl.Expr:
    step = pl.lit(10.0).pow(number.abs().log10().floor() - digits + 1)
    return pl.when(number == 0).then(0.0).otherwise(round_to(number, step))


def rounded(number: pl.Expr, how: Rounding) -> pl.Expr:
    if how.digits:
        return significant(number, how.digits)
    return round_to(number, float(how.step)) if how.step else number


def falls(frame: pl.DataFrame) -> pl.Expr:
    """Whether a record sorts before the one above it, by all columns, with missing ones first."""
    found = pl.lit(False)
    for name in reversed(frame.columns):
        own, above = pl.col(name), pl.col(name).shift()
        lower = (own < above).fill_null(own.is_null() & above.is_not_null())
        found = lower | (own.eq_missing(above) & found)
    return found


def date(text: pl.Expr) -> pl.Expr:
    """Days since 1960."""
    day = pl.when(text.str.contains(f"^{evaluate.DATE}([T ].*)?$")).then(text.str.head(10))
    return day.str.to_date("%Y-%m-%d", strict=False).cast(pl.Int32).cast(pl.Float64) + 3653


def datetime(text: pl.Expr) -> pl.Expr:
    def part(start: int, length: int | None) -> pl.Expr:
        return text.str.slice(start, length).cast(pl.Float64, strict=False)

    clock = part(11, 2) * 3600 + part(14, 2) * 60 + part(17, None).fill_null(0)
    whole_moment = text.str.contains(f"^{evaluate.DATE}{evaluate.TIME}$")
    return pl.when(whole_moment).then(date(text) * 86400 + clock)


def _iso(seconds: pl.Expr) -> pl.Expr:
    known = pl.when(seconds.is_between(evaluate.FIRST_SECOND, evaluate.END_SECOND, "left"))
    since_1970 = (known.then(seconds).floor().cast(pl.Int64) - 3653 * 86400) * 1000
    return since_1970.cast(pl.Datetime("ms")).dt.to_string("%Y-%m-%dT%H:%M:%S")


def _made(expression: pl.Expr) -> pl.Series:
    return pl.select(expression).to_series()


def _with_cells_of(values: pl.Series, held: int) -> int:
    """Adds a part's values to those that a formula holds at once. A condition takes only a bit."""
    held += len(values) * (values.dtype != pl.Boolean)
    subject, remedy = "Its parts would hold at least", "Split it into several formulas."
    if refusal := limits.refusal(held, limits.FORMULA_CELLS, "cells", subject, remedy):
        raise FormulaError(refusal)
    return held


def _check_joined(texts: Sequence[pl.Expr]) -> None:
    """Refuses a concat() whose longest text, or all of whose texts, would be beyond the limit."""
    sizes = _made(reduce(operator.add, (x.str.len_bytes().cast(pl.Int64) for x in texts)))
    if (sizes > limits.JOINED_CHARACTERS).any():
        lengths = reduce(operator.add, (x.str.len_chars().cast(pl.Int64) for x in texts))
        evaluate.check_joined(_made(lengths.max()).item())
    _check_text(int(sizes.sum()))


def _check_text(size: int) -> None:
    subject, remedy = "On all records together, it gives", "Shorten its texts, or use codes."
    if refusal := limits.refusal(size, limits.FORMULA_TEXT_BYTES, "bytes of text", subject, remedy):
        raise FormulaError(refusal)


def _cases(*operands: pl.Expr) -> pl.Expr:
    result = operands[-1]
    for condition, then in reversed(list(zip(operands[::2], operands[1::2], strict=False))):
        result = pl.when(condition).then(then).when(~condition).then(result)
    return result


def _strictly(function: Callable[..., pl.Expr]) -> Callable[..., pl.Expr]:
    """For functions of polars that would pass over a missing operand."""
    return lambda *each: pl.when(*(x.is_not_null() for x in each)).then(function(*each))


def _whole_number(toward: Callable[[pl.Expr], pl.Expr]) -> Callable[[pl.Expr], pl.Expr]:
    return lambda x: pl.when((x - x.round()).abs() < 1e-12).then(x.round()).otherwise(toward(x))


def _letters(old: str, new: str) -> Callable[[pl.Expr], pl.Expr]:
    return lambda text: text.str.replace_many(list(old), list(new))


def _text(number: pl.Expr, decimals: int) -> pl.Expr:
    def written(values: pl.Series) -> pl.Series:
        texts = {x: evaluate.as_text(x, decimals) for x in values.drop_nulls().unique()}
        return values.replace_strict(texts, default=None, return_dtype=pl.String)

    return number.map_batches(written, return_dtype=pl.String)


def _number(text: pl.Expr) -> pl.Expr:
    number = text.str.strip_chars_start(" ").cast(pl.Float64, strict=False)
    return pl.when(text.str.contains(f"^{evaluate.NUMBER}$")).then(number)


def _lookup(code: pl.Expr, pairs: Sequence[tuple[Any, Any]]) -> pl.Expr:
    return code.replace_strict(dict(pairs), default=None) if pairs else pl.lit(None)


_OPERATIONS: dict[str, Callable[..., pl.Expr]] = {
    "missing": lambda x: x.is_null(),
    "holds": lambda x: x.fill_null(False),
    "coalesce": pl.coalesce,
    "and": lambda *each: reduce(operator.and_, each),
    "or": lambda *each: reduce(operator.or_, each),
    "not": operator.invert,
    "cases": _cases,
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": _strictly(lambda a, b: pl.when((a != 0) | (b != 0)).then(a.pow(b))),
    "negative": operator.neg,
    "=": same,
    "<": lambda a, b: (a < b) & ~same(a, b),
    ">": lambda a, b: (a > b) & ~same(a, b),
    "<=": lambda a, b: (a < b) | same(a, b),
    ">=": lambda a, b: (a > b) | same(a, b),
    "in": lambda item, codes: item.is_in(list(codes)),
    "lookup": _lookup,
    "abs": abs,
    "min": _strictly(pl.min_horizontal),
    "max": _strictly(pl.max_horizontal),
    "log": lambda x: x.log(),
    "log10": lambda x: x.log10(),
    "exp": lambda x: x.exp(),
    "sqrt": lambda x: x.sqrt(),
    "round": round_to,
    "signif": significant,
    "floor": _whole_number(pl.Expr.floor),
    "ceiling": _whole_number(pl.Expr.ceil),
    "upper": _letters(string.ascii_lowercase, string.ascii_uppercase),
    "lower": _letters(string.ascii_uppercase, string.ascii_lowercase),
    "trim": lambda text: text.str.strip_chars(" "),
    "length": lambda text: text.str.len_chars(),
    "substring": lambda text, span: text.str.slice(span[0] - 1, span[1]),
    "contains": lambda text, part: text.str.contains(part, literal=True),
    "starts_with": lambda text, part: text.str.starts_with(part),
    "ends_with": lambda text, part: text.str.ends_with(part),
    "concat": pl.concat_str,
    "number": _number,
    "text": _text,
    "iso": _iso,
    "date": date,
    "datetime": datetime,
}
_TIDY = ("coalesce", "cases", "negative", "abs", "min", "max")


def _summary(
    step: Summary, columns: Columns, size: int, sharing: dict[tuple[Node, ...], pl.Series]
) -> pl.Series:
    """`sharing` keeps, for each grouping, the rows that are not alone in their group."""

    def framed(prefix: str, nodes: Iterable[Node | None]) -> Columns:
        found = (value(node, columns) for node in dict.fromkeys(nodes) if node)
        return {f"{prefix}{number}": whole(each, size) for number, each in enumerate(found)}

    per, order = framed("per", step.per), framed("by", step.order)
    among = value(step.among, columns).fill_null(False) if step.among else pl.Series([True])
    frame = pl.DataFrame({"among": whole(among, size), **per, **order, **framed("x", [step.value])})
    if len(per) < 3:
        return _figures(step.op, frame, list(per), list(order))
    # With many keys nearly every record is alone, and a million groups take long to make.
    if step.per not in sharing:
        hashes = frame.select(*per).hash_rows()
        ordered = hashes.sort()
        sharing[step.per] = hashes.is_in(ordered.filter(ordered == ordered.shift()).implode())
    rows = sharing[step.per].arg_true()
    alone = frame.select(pl.when("among").then("x0" if step.value else 1.0)).to_series()
    return alone.scatter(rows, _figures(step.op, frame[rows], list(per), list(order)))


def _figures(op: str, frame: pl.DataFrame, per: list[str], order: list[str]) -> pl.Series:
    if op != "position":
        chosen = pl.when("among").then("x0")
        total = pl.when(chosen.count() > 0).then(chosen.sum())
        figure = {"lowest": chosen.min(), "highest": chosen.max(), "total": total}[op]
        return tidy(frame.with_columns(x0=figure.over(per) if per else figure)["x0"])
    count = pl.col("among").cum_sum()
    place = pl.when("among").then(count.over(per) if per else count).cast(pl.Float64)
    if not (order and frame.select(falls(frame.select(order)).any()).item()):
        return frame.select(place).to_series()
    rows = frame.select(pl.arg_sort_by(order, maintain_order=True)).to_series()
    return frame[rows].select(place).to_series().gather(rows.arg_sort())
