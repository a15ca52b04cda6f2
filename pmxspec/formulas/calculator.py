"""Evaluates one formula on values that somebody has typed, as `pmxspec calc` does."""

import re
from collections.abc import Iterable, Mapping
from decimal import Decimal

from pmxspec.formulas import code_lookup, evaluate, units
from pmxspec.formulas.calls import Library
from pmxspec.formulas.compiler import Compiler, Scope
from pmxspec.formulas.core import Column, Function, Value
from pmxspec.formulas.syntax import FormulaError

_QUANTITY = re.compile(rf"(?P<number>{evaluate.NUMBER}) *\[?(?P<unit>[^\W\d][^\]]*)?\]?")
_MISSING = ("", ".")
_NEVER_NEGATIVE = {
    *("weight", "height", "age", "bmi", "creatinine", "clearance"),
    *("bilirubin", "bilirubin_uln", "ast", "ast_uln"),
}


def shown(value: Value) -> str:
    if value is None:
        return "."
    if isinstance(value, bool):
        return str(value).lower()
    return value if isinstance(value, str) else f"{value:.15g}"


def assignments(words: Iterable[str]) -> dict[str, str]:
    """From `name=value`."""
    found: dict[str, str] = {}
    for word in words:
        name, equals, text = word.partition("=")
        if not equals or not re.fullmatch(r"[A-Za-z_]\w*", name.strip(), re.ASCII):
            raise FormulaError(f"“{word}” must be written name=value.")
        if name.strip().lower() in found:
            raise FormulaError(f"{name} is given twice.")
        found[name.strip().lower()] = text.strip()
    return found


def read(column: Column, text: str) -> Value:
    """A number may be followed by its unit, and is then converted to that of the column."""
    if column.type == "text":
        return evaluate.tidy(text)
    if text.strip() in _MISSING:
        return None
    if (
        not (match := _QUANTITY.fullmatch(text.strip()))
        or evaluate.tidy(float(match["number"])) is None
    ):
        raise FormulaError(
            f"{column.name} must be a number with a point for decimals, not “{text}”."
        )
    number, unit = float(match["number"]), match["unit"]
    steps = units.conversion(unit, column.unit, column.meaning) if unit else []
    if steps is None:
        raise FormulaError(
            f"{column.name} is in {column.unit or 'no unit'}; {unit} is not converted to it."
        )
    for sign, factor in steps:
        number = number * factor if sign == "*" else number / factor
    return number


def of_library(library: Library, name: str, given: Mapping[str, str]) -> Value:
    """An input that is itself a formula, as `bmi` is, may be given by that formula's inputs."""
    function = library.function(name)
    arguments = [_argument(library, function, each, given) for each in function.inputs]
    result = evaluate.call(function, arguments)
    if result is None and None not in arguments:
        raise FormulaError(f"{name} has no result for these values.")
    return result


def of_expression(library: Library, text: str, given: Mapping[str, str]) -> Value:
    """A value in quotes is text. So is one that is not a number, with or without a unit."""
    columns, record = {}, {}
    for name, typed in given.items():
        quoted = len(typed) > 1 and typed[0] == typed[-1] and typed[0] in "\"'"
        unit = (quantity["unit"] or "") if (quantity := _QUANTITY.fullmatch(typed)) else ""
        number = typed in _MISSING or (quantity and (not unit or units.is_known(unit)))
        meaning = {"sex": "sex", "black": "race"}.get(name, "")
        column = Column(name, unit=unit) if number else Column(name, "text", meaning=meaning)
        columns[name.upper()] = column
        record[name] = (
            _choice(column, typed)
            if column.meaning
            else read(column, typed[1:-1] if quoted else typed)
        )
    compiler = Compiler(Scope(columns, library.call, in_library=True, needs_units=False))
    node = compiler.formula(text)
    evaluate.run(compiler.steps, [record])
    return evaluate.value(node, record)


def check_examples(library: Library, name: str, examples: str) -> None:
    """Each line is `name=value … -> result`. A number must agree to as many decimals as it has."""
    for line in filter(str.strip, examples.splitlines()):
        inputs, arrow, expected = (part.strip() for part in line.rpartition("->"))
        if not arrow:
            raise FormulaError(f"“{line}” must end in “-> result”.")
        result = of_library(library, name, assignments(inputs.split()))
        if isinstance(result, float) and re.fullmatch(r"-?[0-9]+(\.[0-9]+)?", expected):
            step = 10.0 ** -len(expected.partition(".")[2])
            agrees = abs(Decimal(result) - Decimal(expected)) <= Decimal(step) / 2
        else:
            agrees = shown(result) == expected
        if not agrees:
            raise FormulaError(f"{inputs} gives {shown(result)}, not {expected}.")


def _argument(
    library: Library, function: Function, input_: Column, given: Mapping[str, str]
) -> Value:
    name = function.formula.name
    if input_.name not in given:
        other = library.formulas.get(input_.name)
        if other and other.unit == input_.unit and {e.name for e in other.inputs} <= given.keys():
            return of_library(library, input_.name, given)
        wanted = ", ".join(map(described, function.inputs))
        raise FormulaError(f"{name} needs {input_.name}. Its inputs are: {wanted}.")
    if input_.meaning in code_lookup.CHOICES:
        return _choice(input_, given[input_.name])
    value = read(input_, given[input_.name])
    if isinstance(value, float) and value < 0 and input_.meaning in _NEVER_NEGATIVE:
        raise FormulaError(f"{input_.name} cannot be {given[input_.name]}. For missing, give “.”.")
    return value


def _choice(column: Column, text: str) -> Value:
    if text in _MISSING:
        return None
    if not (choice := code_lookup.choice(column.meaning, text.strip("\"'"))):
        choices = " or ".join(code_lookup.CHOICES[column.meaning])
        raise FormulaError(f"{column.name} must be {choices}, not “{text}”.")
    return choice


def described(input_: Column) -> str:
    holds = " or ".join(code_lookup.CHOICES.get(input_.meaning, ())) or input_.unit
    return f"{input_.name} ({holds})" if holds else input_.name
