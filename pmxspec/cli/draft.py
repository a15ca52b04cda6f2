"""`pmxspec draft`: a first specification for a dataset."""

from argparse import ArgumentParser, Namespace

import pmxspec
from pmxspec.cli import data, output, progress
from pmxspec.cli.errors import prefixed, warn
from pmxspec.formats import FORMATS


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("data", metavar="DATA", help="the dataset, in any format")
    parser.add_argument("--to", type=str.lower, choices=FORMATS, default="json", help="the format")
    parser.add_argument("-o", "--output", default="-", metavar="FILE", help="default: the screen")
    parser.add_argument("--encoding", default="", help="that of a file which is not UTF-8")
    data.add_names(parser)
    data.add_sheet(parser)


def run(arguments: Namespace) -> int:
    with progress.shown(f"Reading {arguments.data}"):
        spec = pmxspec.draft(
            arguments.data,
            names=arguments.names,
            encoding=arguments.encoding,
            sheet=arguments.sheet,
        )
        with prefixed(f"cannot write {FORMATS[arguments.to].title}", pmxspec.RenderError):
            export = pmxspec.convert(spec, arguments.to)
    output.write(arguments.output, export, [spec.path])
    warn([*spec.warnings, *export.repairs])
    return 0
