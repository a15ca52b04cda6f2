"""`pmxspec calc`: work out a library formula or an expression, with no database."""

from argparse import ArgumentParser, Namespace

import pmxspec
from pmxspec.cli import specification
from pmxspec.cli.errors import tell, warn
from pmxspec.formulas import calculator, library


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
    spec = specification.of_one(arguments.spec) if arguments.spec else None
    result = pmxspec.calc(arguments.formula, calculator.assignments(arguments.values), spec=spec)
    if unused := ", ".join(result.unused):
        tell([f"pmxspec: {arguments.formula.strip().lower()} does not use {unused}."])
    print(calculator.shown(result.value))
    warn(result.warnings)
    return 0
