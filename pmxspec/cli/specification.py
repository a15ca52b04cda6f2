"""The argument SPEC, which several commands take, and the options that go with it."""

from argparse import ArgumentParser, Namespace

import pmxspec
from pmxspec.cli.errors import CommandError
from pmxspec.readers import house_style


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("--dataset", metavar="NAME", help="take only this dataset of SPEC")
    parser.add_argument("--encoding", default="", help="that of a text file which is not UTF-8")
    parser.add_argument("--token", default="", help="for an address; safer as PMXSPEC_TOKEN")
    parser.add_argument(
        "--column",
        action="append",
        default=[],
        metavar="HEADING=FIELD",
        help=f"what a column of a house-style table holds: {', '.join(house_style.FIELDS)}",
    )
    parser.add_argument(
        "--spec-sheet",
        action="append",
        default=[],
        metavar="NAME",
        help="take the variables of SPEC from this sheet, even if it is hidden",
    )


def read(arguments: Namespace) -> pmxspec.Specification:
    """All that SPEC says, with the dataset selected that --dataset names."""
    return pmxspec.read_spec(
        arguments.spec,
        dataset=arguments.dataset,
        encoding=arguments.encoding,
        columns=dict(map(_column, arguments.column)),
        sheets=arguments.spec_sheet,
        token=arguments.token,
    )


def of_one(spec: str) -> pmxspec.Specification:
    """Reads a SPEC of a command that has no --dataset, and so needs it to describe only one."""
    found = pmxspec.read_spec(spec)
    if (count := len(found.datasets)) != 1:
        raise CommandError(f"{spec} describes {count} datasets, and one is needed.")
    return found


def _column(option: str) -> tuple[str, str]:
    heading, sign, field = option.rpartition("=")
    if not sign or field.lower() not in ("", "type", *house_style.FIELDS):
        fields = ", ".join(house_style.FIELDS)
        raise CommandError(
            f"--column {option}: write HEADING=FIELD, where FIELD is one of {fields}."
        )
    return heading, field
