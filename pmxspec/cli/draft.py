"""`pmxspec draft`: a first specification for a dataset."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from pmxspec.cli import data, output
from pmxspec.cli.errors import CommandError, printable
from pmxspec.data import drafting, files
from pmxspec.data.table import Hints
from pmxspec.document import Edition
from pmxspec.formats import FORMATS
from pmxspec.writers.errors import RenderError


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("data", metavar="DATA", help="the dataset, in any format")
    parser.add_argument("--to", type=str.lower, choices=FORMATS, default="json", help="the format")
    parser.add_argument("-o", "--output", default="-", metavar="FILE", help="default: the screen")
    parser.add_argument("--encoding", default="", help="that of a file which is not UTF-8")
    data.add_names(parser)
    data.add_sheet(parser)


def run(arguments: Namespace) -> int:
    path, format_ = Path(arguments.data), FORMATS[arguments.to]
    with data.reading(path):
        hints = Hints.of(None, arguments.names, arguments.encoding, arguments.sheet)
        table = files.read(path, hints)
        reading = drafting.draft(table, Path(path.name.removesuffix(".gz")).stem)
    try:
        content = format_.render(Edition.of(reading.package.datasets[0]))
    except RenderError as error:
        raise CommandError(f"cannot write {format_.title}. {error}") from None
    output.write(arguments.output, content, [path])
    for note in reading.notes:
        print(printable(f"warning: {note}"), file=sys.stderr)
    return 0
