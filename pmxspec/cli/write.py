"""`pmxspec write`: a dataset in the form that its specification gives it."""

import sys
from argparse import ArgumentParser, Namespace
from dataclasses import replace
from pathlib import Path

from pmxspec.building import conforming, self_check
from pmxspec.checks import checking, nonmem_file
from pmxspec.cli import data, output
from pmxspec.cli.errors import CommandError, printable
from pmxspec.data import type_conversion
from pmxspec.data.pharmacometric import roles
from pmxspec.data.table import Hints
from pmxspec.readers import spec_notes
from pmxspec.writers.errors import RenderError


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("data", metavar="DATA", help="the dataset, in any format")
    data.add_options(parser, required=True)
    endings = ", ".join(conforming.SUFFIXES)
    parser.add_argument("-o", "--output", required=True, metavar="FILE", help=f"ends in {endings}")
    parser.add_argument(
        "--role", action="append", default=[], metavar="ROLE=COLUMN", help="as for check"
    )


def run(arguments: Namespace) -> int:
    path, name = Path(arguments.data), arguments.output
    if (suffix := Path(name).suffix.lower()) not in conforming.SUFFIXES:
        raise CommandError(f"{name} must end in {', '.join(conforming.SUFFIXES)}.")
    specification = data.read_specification(arguments)
    document = specification.edition.document
    # First, since they may be why the data is refused.
    for note in spec_notes.warnings([document], specification.notes):
        _warn(f"{arguments.spec}: {note}")
    hints = Hints.of(document, arguments.names, arguments.encoding, arguments.sheet)
    hints = replace(hints, text={*hints.text} - type_conversion.untyped(document))
    try:
        with data.reading(path):
            chosen = roles.chosen(arguments.role)
            table = nonmem_file.read(path, document, hints).table
            content, notes = conforming.write(table, document, suffix, chosen)
    except RenderError as error:
        raise CommandError(f"cannot write {name}. {error}") from None
    output.write(name, content, [path, arguments.spec])
    written = {"", *(variable.name.upper() for variable in document.variables)}
    options = checking.Options({r: key for r, key in chosen.items() if key.upper() in written})
    notes += self_check.warnings(content, name, specification.edition, table.frame.height, options)
    for note in notes:
        _warn(note)
    return 0


def _warn(note: str) -> None:
    print(printable(f"warning: {note}"), file=sys.stderr)
