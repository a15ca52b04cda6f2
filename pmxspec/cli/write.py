"""`pmxspec write`: a dataset in the form that its specification gives it."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

import pmxspec
from pmxspec.api.data import dataset_name
from pmxspec.api.writing import ending_of
from pmxspec.building import conforming
from pmxspec.cli import data, progress, specification
from pmxspec.cli.errors import prefixed, warn
from pmxspec.data.pharmacometric import roles


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("data", metavar="DATA", help="the dataset, in any format")
    data.add_options(parser, required=True)
    endings = ", ".join(conforming.SUFFIXES)
    parser.add_argument("-o", "--output", required=True, metavar="FILE", help=f"ends in {endings}")
    parser.add_argument(
        "--role", action="append", default=[], metavar="ROLE=COLUMN", help="as for check"
    )


def run(arguments: Namespace) -> int:
    ending_of(name := arguments.output, conforming.SUFFIXES)
    likely = dataset_name(Path(arguments.data))
    spec = specification.read(arguments).for_dataset(arguments.dataset, likely)
    warn(said := spec.sourced_warnings)  # First, since they may be why the data is refused.
    with prefixed(f"cannot write {name}", pmxspec.RenderError), progress.shown(f"Writing {name}"):
        written = pmxspec.write(
            arguments.data,
            spec,
            name,
            roles=roles.chosen(arguments.role),
            names=arguments.names,
            encoding=arguments.encoding,
            sheet=arguments.sheet,
        )
    warn(each for each in written.warnings if each not in said)
    return 0
