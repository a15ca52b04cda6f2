"""The argument DATA, which several commands take, and its specification."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from pmxspec.cli import specification
from pmxspec.cli.errors import CommandError
from pmxspec.document import Edition, Package
from pmxspec.readers.errors import ReadError
from pmxspec.readers.reading import Note


class Specification(NamedTuple):
    edition: Edition
    package: Package
    """The study that it is part of."""
    notes: tuple[Note, ...]
    """What its reader did not understand, left out or changed."""


def add_options(parser: ArgumentParser, *, required: bool) -> None:
    parser.add_argument(
        "--spec", required=required, help="a file, template:NAME, example:NAME or an address"
    )
    specification.add_options(parser)
    add_names(parser)
    add_sheet(parser)


def add_names(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--names", type=names, default=(), metavar="A,B", help="the columns, if there is no header"
    )


def add_sheet(parser: ArgumentParser) -> None:
    parser.add_argument("--sheet", default="", metavar="NAME", help="if DATA is a workbook")


def names(text: str) -> list[str]:
    return text.replace(",", " ").split()


def specified(arguments: Namespace) -> tuple[Edition, Package]:
    """`read_specification`, without the notes."""
    return read_specification(arguments)[:2]


def read_specification(arguments: Namespace) -> Specification:
    """Reads the dataset that --dataset names, or else the one that DATA is named after."""
    read = specification.read_whole(arguments)
    package, wanted = read.package, arguments.dataset
    if wanted is None and len(package.datasets) == 1:
        document = package.datasets[0]
    elif not (found := package.find(wanted or Path(arguments.data).name.partition(".")[0])):
        raise specification.no_such_dataset(arguments, package)
    else:
        document = found
    edition = read.edition or Edition.of(specification.pinned(document))
    return Specification(edition, package, read.notes)


@contextmanager
def reading(path: Path) -> Iterator[None]:
    try:
        yield
    except ReadError as error:
        raise CommandError(f"{path}: {error}") from None
