"""`pmxspec check`: check a dataset, with no database. The data never leaves the machine."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

import pmxspec
from pmxspec.api.checking import format_of
from pmxspec.checks import reports
from pmxspec.cli import data, output, progress, specification
from pmxspec.cli.errors import CommandError
from pmxspec.data.pharmacometric import roles, tools


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("data", metavar="DATA", help="the dataset, in any format")
    data.add_options(parser, required=False)
    parser.add_argument("--format", type=str.lower, choices=reports.MEDIA_TYPES)
    parser.add_argument("-o", "--output", default="-", metavar="FILE", help="default: the screen")
    parser.add_argument("--subjects", metavar="DATA", help="the study's ADSL or DM")
    parser.add_argument(
        "--role",
        action="append",
        default=[],
        metavar="ROLE=COLUMN",
        help=f"the column, or none, of: {', '.join(roles.NAMES)}",
    )
    parser.add_argument("--baseline", default="", metavar="A,B", help="more covariates")
    parser.add_argument(
        "--tool", type=str.lower, choices=tools.TOOLS, help="default: told from the data"
    )
    parser.add_argument("--waivers", metavar="CSV", help="with the columns rule, variable, reason")


def run(arguments: Namespace) -> int:
    format_ = arguments.format or format_of(Path(arguments.output))
    if format_ == "xlsx" and arguments.output == "-":
        raise CommandError("A workbook needs a file: add -o report.xlsx.")
    with progress.shown(f"Checking {arguments.data}") as line:
        report = pmxspec.check(
            arguments.data,
            specification.read(arguments) if arguments.spec else None,
            dataset=arguments.dataset,
            subjects=arguments.subjects or None,
            waivers=arguments.waivers or None,
            roles=roles.chosen(arguments.role),
            baseline=arguments.baseline,
            tool=arguments.tool or "",
            names=arguments.names,
            encoding=arguments.encoding,
            sheet=arguments.sheet,
            plots=format_ == "html",
            progress=line,
        )
    output.write(arguments.output, report.render(format_), report.inputs)
    return 0 if report.ok else 1
