"""`pmxspec calc`: work out a library formula or an expression, with no database."""

import re
import sys
from argparse import ArgumentParser, Namespace

from pmxspec.cli import specification
from pmxspec.cli.errors import CommandError
from pmxspec.formulas import calculator, library, provenance
from pmxspec.formulas.calls import Library
from pmxspec.formulas.compiler import suggestion
from pmxspec.formulas.core import Value
from pmxspec.formulas.syntax import FormulaError


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "formula", metavar="FORMULA", help="a library formula's name, or any formula"
    )
    parser.add_argument(
        "values", metavar="name=value", nargs="*", help="a unit may follow: creatinine=96.3umol/L"
    )
    parser.add_argument(
        "--spec", help="also offer the library formulas that this specification holds"
    )
    parser.epilog = f"The library: {', '.join(library.builtin())}."


def run(arguments: Namespace) -> int:
    own = specification.load(arguments.spec).formulas if arguments.spec else ()
    formulas, text = Library([*library.builtin().values(), *own]), arguments.formula
    try:
        print(calculator.shown(_result(formulas, text, calculator.assignments(arguments.values))))
    except FormulaError as error:
        raise CommandError(error.located(text)) from None
    for used in (function.formula for function in formulas.compiled.values()):
        if provenance.mark(used):
            print(f"warning: {arguments.spec}: {provenance.heading(used)}.", file=sys.stderr)
    return 0


def _result(formulas: Library, text: str, given: dict[str, str]) -> Value:
    name = text.strip().lower()
    if name not in formulas.formulas:
        if re.fullmatch(r"[a-z]\w*", name) and name not in {*given, "missing"}:
            known = {each: each for each in formulas.formulas}
            advice = suggestion(name, known) or f" There are: {', '.join(known)}."
            raise FormulaError(f"There is no formula {text}.{advice}")
        return calculator.of_expression(formulas, text, given)
    result = calculator.of_library(formulas, name, given)
    used = {each.name for used in formulas.compiled.values() for each in used.inputs}
    if spare := [each for each in given if each not in used]:
        print(f"pmxspec: {name} does not use {', '.join(spare)}.", file=sys.stderr)
    return result
