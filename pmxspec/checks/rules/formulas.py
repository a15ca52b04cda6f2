"""Rules that work out each formula again from the dataset's own columns, and compare the result."""

from collections.abc import Iterable, Iterator

import polars as pl

from pmxspec.checks.rules.rule import Fault, NotRun, instead, rule
from pmxspec.data.dataset import Dataset
from pmxspec.data.requirements import needs
from pmxspec.data.table import as_text
from pmxspec.derivations.plan import Computation, Plan
from pmxspec.document import Rounding, Variable
from pmxspec.formulas import frames
from pmxspec.formulas.core import Assign, Node, Step, Summary
from pmxspec.formulas.syntax import FormulaError
from pmxspec.validation.formulas import doubt_about

RELATIVE = 1e-8
"""How far numbers may differ besides their rounding: a CSV file has only so many digits."""


@rule("derivation")
def derivation(data: Dataset) -> Iterator[Fault]:
    """A variable with a formula has the value that the formula gives on the other columns, within
    its rounding and that of its inputs. One whose input is not in the data gets a note."""
    plan = data.plan
    found = [c for c in plan.computations.values() if c.variable not in plan.holders]
    needs(found or plan.errors, "The specification has no formula.")
    for problem in plan.errors:
        yield Fault("", f"A formula could not be run. {problem.message}", severity="warning")
    rows = (row for row in data.specification.derivations if row.formula.strip())
    written = [key for row in rows if (key := row.variable.upper()) in data.variables]
    for key in (key for key in written if key not in plan.computations):
        yield NotRun(key, "The formula has an error.")
    needs(written, "The data has no variable that has a formula.")
    yield from _recomputed(data, found, "its formula gives")


@rule("flag-condition")
def flag_condition(data: Dataset) -> Iterator[Fault]:
    """FLGREAS is the first flag whose condition holds. One without a condition stands as set."""
    found = [c for c in data.plan.computations.values() if c.variable in data.plan.holders]
    for key in (each.name.upper() for each in data.plan.holders):
        if key in data.variables and key not in data.plan.computations:
            yield NotRun(key, "The condition of a flag has an error.")
    needs(any(each.name in data.variables for each in found), "No flag variable has conditions.")
    yield from _recomputed(data, found, "the flags’ conditions give")


@rule("library-formula", "warning")
def library_formula(data: Dataset) -> Iterator[Fault]:
    """Each library formula that the specification calls is the library's version of its name and
    number. One that only a site can confirm gets a note."""
    needs(copies := data.specification.formulas, "The specification calls no library formula.")
    for copy in copies:
        if doubt := doubt_about(copy):
            yield Fault("", doubt.message, severity=None if doubt.severity == "error" else "note")


def _recomputed(data: Dataset, found: list[Computation], source: str) -> Iterator[Fault]:
    for computation in (each for each in found if each.name in data.variables):
        key = computation.name
        if lacking := ", ".join(n for n in _inputs(computation.steps) if n not in data.variables):
            yield Fault(
                key, f"{key} was not worked out: the data lacks {lacking}.", severity="note"
            )
            yield NotRun(key, f"The data lacks {lacking}.")
            continue
        try:
            wrong, expected = _Recomputation(data, data.plan, computation).compare()
        except FormulaError as error:
            yield Fault(key, f"{key} was not worked out. {error}", severity="warning")
            yield NotRun(key, str(error))
            continue
        if key in data.strays and wrong.any():
            wrong &= data.strays[key].is_null()
        if wrong.any():
            meant = pl.lit(expected)
            meant = meant if data.is_text(key) else as_text(meant.round_sig_figs(10))
            shown = data.frame.select(instead(data.together(key), meant)).to_series()
            yield Fault(key, f"{key} is not what {source}.", wrong, shown)


class _Recomputation:
    """Works out one derived variable again, and finds the rows that disagree with it."""

    def __init__(self, data: Dataset, plan: Plan, computation: Computation) -> None:
        self.data, self.computation, self.key = data, computation, computation.name
        self.by_record = all(isinstance(step, Assign) for step in computation.steps)
        self.columns = {
            name: _without(data.frame[name], plan.missing_code(data.variables[name]))
            for name in _inputs(computation.steps)
        }

    def compare(self) -> tuple[pl.Series, pl.Series]:
        """The rows that disagree, and what was expected in each row."""
        size, actual = self.data.frame.height, self.data.frame[self.key]
        if self.by_record and self.columns:
            # Covariates stay the same for many rows, so each run of rows is worked out once.
            starts = self.data.starts([*self.columns, self.key])
            if 4 * starts.sum() < size:
                frame = pl.DataFrame(self.columns | {" actual": actual})
                *firsts, actual = frame.filter(starts).get_columns()
                runs = starts.cum_sum() - 1
                wrong, expected = self._compare({each.name: each for each in firsts}, actual)
                if not wrong.any():
                    return wrong, expected
                return wrong.gather(runs), expected.gather(runs)
        return self._compare(self.columns, actual)

    def _compare(self, columns: frames.Columns, actual: pl.Series) -> tuple[pl.Series, pl.Series]:
        expected = self._run(columns, len(actual))
        wrong = ~self._agrees(actual, expected)
        exact = set(_compared_exactly(self.computation.steps))
        rounded = [n for n in columns if n not in exact and _is_measured(self.data.variables[n])]
        if wrong.any() and rounded:
            wrong &= ~self._within_reach(columns, rounded, actual, expected)
        return wrong, expected

    def _run(self, columns: frames.Columns, size: int) -> pl.Series:
        columns = dict(columns)
        frames.run(self.computation.steps, columns, size)
        return frames.whole(columns[self.key], size)

    def _agrees(
        self, actual: pl.Series, expected: pl.Series, spread: pl.Expr | int = 0
    ) -> pl.Series:
        found, meant, code = pl.lit(actual), pl.lit(expected), self.data.missing_code(self.key)
        near = found == meant
        if actual.dtype != pl.String:
            allowed = half_step(meant, self.computation.variable) + RELATIVE * meant.abs() + 1e-12
            near = (found - meant).abs() <= allowed + spread
        absent = found.is_null() | (found == code) if code is not None else found.is_null()
        if self.computation.variable in self.data.plan.holders[:1] and actual.dtype != pl.String:
            absent |= found == 0
        agrees = pl.when(meant.is_null()).then(absent).otherwise(near)
        return pl.select(agrees.fill_null(False)).to_series()

    def _within_reach(
        self, columns: frames.Columns, rounded: list[str], actual: pl.Series, expected: pl.Series
    ) -> pl.Series:
        """Whether the inputs could have given the value before they were rounded."""
        found, spreads = pl.Series([False]), []
        for name in rounded:
            given = pl.lit(columns[name])
            half = half_step(given, self.data.variables[name]) * (1 - 1e-9)
            ends = pl.select(low=given - half, high=given + half).get_columns()
            results = [self._run(columns | {name: end}, len(actual)) for end in ends]
            found |= self._agrees(actual, results[0]) | self._agrees(actual, results[1])
            if actual.dtype != pl.String:
                spreads.append(pl.max_horizontal(pl.lit((x - expected).abs()) for x in results))
        if spreads and _is_measured(self.computation.variable, even_unrounded=True):
            found |= self._agrees(actual, expected, pl.sum_horizontal(spreads) * 1.01)
        return found


def half_step(values: pl.Expr, variable: Variable | None) -> pl.Expr:
    """The most that rounding can have changed a value."""
    rounding = variable.rounding if variable else Rounding.NONE
    if digits := rounding.digits:
        step = pl.lit(10.0).pow(values.abs().log10().floor() - digits + 1)
        return pl.when(values != 0).then(step / 2).otherwise(0.0)
    if variable and not rounding and variable.significant_digits:
        return pl.lit(10.0**-variable.significant_digits / 2)
    return pl.lit(float(rounding.step or 0) / 2)


def _is_measured(variable: Variable, *, even_unrounded: bool = False) -> bool:
    rounded = even_unrounded or variable.rounding or variable.significant_digits
    return bool(rounded) and variable.type == "Num" and not variable.codelist


def _without(values: pl.Series, code: object) -> pl.Series:
    return values if code is None else values.replace(code, None)  # type: ignore[arg-type]


def _nodes(steps: Iterable[Step]) -> Iterator[Node]:
    waiting: list[Node | None] = []
    for step in steps:
        waiting.append(step.value)
        if isinstance(step, Summary):
            waiting += [step.among, *step.per, *step.order]
    while waiting:
        if node := waiting.pop():
            waiting += node.args
            yield node


def _inputs(steps: Iterable[Step]) -> list[str]:
    return sorted({node.detail for node in _nodes(steps) if node.op == "column"})


def _compared_exactly(steps: list[Step]) -> Iterator[str]:
    """The columns that serve as codes or keys, which no rounding has changed."""
    operands = [a for node in _nodes(steps) if node.op in ("=", "in", "lookup") for a in node.args]
    operands += [key for step in steps if isinstance(step, Summary) for key in step.per]
    return (node.detail for node in operands if node.op == "column")
