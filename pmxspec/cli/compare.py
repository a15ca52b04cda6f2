"""`pmxspec compare`: what differs between two datasets, record by record."""

import json
import math
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from dataclasses import asdict, replace
from pathlib import Path

from pmxspec.cli import data, output
from pmxspec.cli.errors import CommandError, printable
from pmxspec.data import comparing, files
from pmxspec.data.table import Hints, Table
from pmxspec.document import datetimes
from pmxspec.readers.errors import ReadError

_EXAMPLES_SHOWN = 5


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("data", metavar="DATA", nargs=2, help="two datasets, in any formats")
    parser.add_argument(
        "--key", required=True, type=data.names, metavar="A,B", help="what identifies a record"
    )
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
    if not (arguments.key and math.isfinite(arguments.tolerance) and arguments.tolerance >= 0):
        raise CommandError("--key needs a column, and --tolerance a number from 0 on.")
    tables = _read(arguments)
    keys = [key if key in tables[0].columns else key.upper() for key in arguments.key]
    try:
        found = comparing.compare(
            tables[0], tables[1], list(dict.fromkeys(keys)), arguments.tolerance
        )
    except ReadError as error:
        raise CommandError(str(error)) from None
    if arguments.format == "json":
        content = json.dumps(asdict(found), indent=2, ensure_ascii=False)
    else:
        content = "\n".join(map(printable, _lines(found)))
    output.write(arguments.output, f"{content}\n".encode(), arguments.data)
    return 1 if found.differences else 0


def _read(arguments: Namespace) -> list[Table]:
    """A file without types is read again with those of one that has them, so NA may be text."""
    if len(arguments.sheet) > 2:
        raise CommandError("--sheet can be given once for both datasets, or once for each.")
    sheets = (2 * arguments.sheet or ["", ""])[:2]

    def read(side: int, like: Table | None = None) -> Table:
        path, sheet = Path(arguments.data[side]), sheets[side]
        hints = Hints((), (), arguments.names, arguments.encoding, sheet, bool(sheet))
        if like:
            numeric = like.columns.keys() - like.texts
            dates = [x for x in numeric if datetimes.has_day(like.columns[x].display_format)]
            hints = replace(hints, text=like.texts, numeric=numeric, dates=dates)
        with data.reading(path):
            return files.read(path, hints)

    tables = [read(0), read(1)]
    for side, other in ((0, 1), (1, 0)):
        if tables[other].typed and not tables[side].typed:
            tables[side] = read(side, tables[other])
    return tables


def _lines(found: comparing.Comparison) -> Iterator[str]:
    yield f"{found.rows[0]:,} and {found.rows[1]:,} records, of which {found.matched:,} are paired."
    yield from (f"Note: {note}" for note in found.notes)
    for each in found.differences:
        yield each.message + f" Records: {each.count:,}." * bool(each.examples)
        for one in each.examples[:_EXAMPLES_SHOWN]:
            rows = " and ".join(str(row) for row in (one.first_row, one.second_row) if row)
            yield f"  {one.key} (row {rows})" + f": “{one.first}” and “{one.second}”" * bool(
                one.first
            )
    yield f"Differences: {len(found.differences)}." if found.differences else "No differences."
