"""`calc`, and the result that it returns."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from numbers import Real

from pmxspec import reticulate
from pmxspec.api import arguments, notebook
from pmxspec.api.specification import Spec, read_spec
from pmxspec.errors import UsageError
from pmxspec.formulas import calculator, library, provenance
from pmxspec.formulas.calls import Library
from pmxspec.formulas.compiler import suggestion
from pmxspec.formulas.core import Value
from pmxspec.formulas.syntax import FormulaError

Input = float | str | None
"""A number, a text, a number with its unit as in `"96.3 umol/L"`, or None for a missing value."""


@dataclass(frozen=True, repr=False)
class Calculation:
    """The result of a formula. `float()` gives its number."""

    value: Value
    """A number, a text, the truth of a condition, or None if it is missing."""
    unit: str = ""
    """That of a library formula's result."""
    unused: list[str] = field(default_factory=list)
    """The values that were given, and that the library formula does not take."""
    warnings: list[str] = field(default_factory=list)
    """Each formula that was called and is not the library's."""

    def __float__(self) -> float:
        if isinstance(self.value, str):
            raise UsageError(f"The result is the text “{self.value}”. Take its .value.")
        return float("nan" if self.value is None else self.value)

    def __bool__(self) -> bool:
        return bool(self.value)

    def __repr__(self) -> str:
        unused = [f"{', '.join(self.unused)} had no effect."] * bool(self.unused)
        result = f"{calculator.shown(self.value)} {self.unit}".strip()
        return notebook.summary(result, [*unused, *self.warnings])


def calc(
    formula: str,
    values: Mapping[str, Input] | None = None,
    /,
    *,
    spec: Spec | None = None,
    **more: Input,
) -> Calculation:
    """Works out a formula for one set of values, as in `calc("bmi", weight=70, height=175)`.

    Args:
        formula: The name of a library formula, or any formula.
        values: The values by their names, if they are not given as keywords.
        spec: A specification whose copies of library formulas may be called too.
    """
    if not isinstance(formula, str):
        raise arguments.wrong_type("formula", "text", formula)
    if not isinstance(values, Mapping | None):
        raise arguments.wrong_type("values", "a dictionary", values)
    specified = None if spec is None else read_spec(spec)
    own = specified.document.formulas if specified else ()
    formulas, name = Library([*library.builtin().values(), *own]), formula.strip().lower()
    pairs = [*(values or {}).items(), *more.items()]
    try:
        given = calculator.assignments(f"{key}={_typed(key, value)}" for key, value in pairs)
        value = _result(formulas, formula, given)
    except FormulaError as error:
        error.args = (error.located(formula),)
        raise
    called = [function.formula for function in formulas.compiled.values()]
    source = specified.source if specified else ""
    warnings = [f"{source}: {provenance.heading(f)}." for f in called if provenance.mark(f)]
    if name not in formulas.formulas:
        return Calculation(value, warnings=warnings)
    used = {each.name for function in formulas.compiled.values() for each in function.inputs}
    unused = [key for key in given if key not in used]
    return Calculation(value, formulas.formulas[name].unit, unused, warnings)


def _typed(name: str, value: object) -> str:
    """A value as it would be typed on the command line."""
    if isinstance(value, str):
        if value == "NA" and reticulate.is_running():
            raise UsageError(f"{name}= may be R's NA. Give NULL for it, or \"'NA'\" for the text.")
        return value
    if value is None or type(value).__name__ == "NAType":  # That is pandas'.
        return "."
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        raise arguments.wrong_type(name, "one number, a text or None", value)
    if (text := repr(float(value))).endswith("inf"):
        raise UsageError(f"{name}= is infinite.")
    return "." if text == "nan" or value == reticulate.MISSING_INTEGER else text.removesuffix(".0")


def _result(formulas: Library, text: str, given: dict[str, str]) -> Value:
    if (name := text.strip().lower()) in formulas.formulas:
        return calculator.of_library(formulas, name, given)
    if re.fullmatch(r"[a-z]\w*", name) and name not in {*given, "missing"}:
        known = {each: each for each in formulas.formulas}
        advice = suggestion(name, known) or f" There are: {', '.join(known)}."
        raise FormulaError(f"There is no formula {text}.{advice}")
    return calculator.of_expression(formulas, text, given)
