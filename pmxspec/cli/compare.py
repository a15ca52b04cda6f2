"""`pmxspec compare`: what differs between two datasets, record by record."""

import json
from argparse import ArgumentParser, Namespace
from dataclasses import asdict

import pmxspec
from pmxspec.cli import data, output, progress


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("data", metavar="DATA", nargs=2, help="two datasets, in any formats")
    parser.add_argument("--key", required=True, metavar="A,B", help="what identifies a record")
    parser.add_argument(
        "--tolerance", type=float, default=0, metavar="X", help="how far equal numbers may differ"
    )
    parser.add_argument("--format", type=str.lower, choices=("text", "json"), default="text")
    parser.add_argument("-o", "--output", default="-", metavar="FILE", help="default: the screen")
    parser.add_argument("--encoding", default="", help="that of a file which is not UTF-8")
    data.add_names(parser)
    parser.add_argument(
        "--sheet",
        action="append",
        default=[],
        metavar="NAME",
        help="of a workbook or an R workspace; give it twice for one of each",
    )


def run(arguments: Namespace) -> int:
    first, second = arguments.data
    with progress.shown(f"Comparing {first} with {second}"):
        found = pmxspec.compare(
            first,
            second,
            arguments.key,
            tolerance=arguments.tolerance,
            names=arguments.names,
            encoding=arguments.encoding,
            sheet=arguments.sheet,
        )
    as_json = arguments.format == "json"
    content = json.dumps(asdict(found), indent=2, ensure_ascii=False) if as_json else str(found)
    output.write(arguments.output, f"{content}\n".encode(), arguments.data)
    return 0 if found.ok else 1
