"""The argument SPEC, which several commands take, and the options that go with it."""

from argparse import ArgumentParser, Namespace
from collections.abc import Collection
from dataclasses import replace
from importlib import import_module
from pathlib import Path

from pmxspec.cli.errors import CommandError
from pmxspec.document import Document, Package
from pmxspec.formulas import library
from pmxspec.readers import files, house_style
from pmxspec.readers.errors import ColumnsNeeded, ReadError
from pmxspec.readers.reading import Reading
from pmxspec.readers.tables import plain

_SHIPPED = {"template": "pmxspec.builtin.templates", "example": "pmxspec.builtin.examples"}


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


def read(arguments: Namespace) -> Reading:
    """All that SPEC says, but only the dataset that --dataset names."""
    wanted, reading = arguments.dataset, read_whole(arguments)
    datasets = list(map(pinned, reading.package.datasets))
    reading = replace(reading, package=reading.package.replace(datasets=datasets))
    if wanted is None:
        return reading
    if not (document := reading.package.find(wanted)):
        raise no_such_dataset(arguments, reading.package)
    return replace(reading, package=reading.package.narrowed_to(document))


def no_such_dataset(arguments: Namespace, package: Package) -> CommandError:
    """The error for a --dataset that is lacking, or that names none of the datasets of SPEC."""
    lacking = f"has no dataset {arguments.dataset}" if arguments.dataset else "needs --dataset"
    names = ", ".join(name or "one that has no name yet" for name in package.names())
    remedy = " Leave out --dataset." * (package.names() == [""])
    return CommandError(f"{arguments.spec} {lacking}; it describes {names or 'none'}.{remedy}")


def read_whole(arguments: Namespace) -> Reading:
    columns = dict(map(_column, arguments.column))
    sheets = getattr(arguments, "spec_sheet", ())
    return _reading(arguments.spec, arguments.encoding, columns, arguments.token, sheets)


def pinned(document: Document) -> Document:
    """A file that was edited by hand may call a formula of which it has no copy."""
    return library.pinned(document, library.builtin)


def load_all(spec: str) -> Package:
    return _reading(spec, "", {}).package


def load(spec: str) -> Document:
    """The specification of a SPEC that describes one dataset."""
    datasets = load_all(spec).datasets
    if len(datasets) != 1:
        raise CommandError(f"{spec} describes {len(datasets)} datasets, and one is needed.")
    return pinned(datasets[0])


def _reading(
    spec: str, encoding: str, columns: dict[str, str], token: str = "", sheets: Collection[str] = ()
) -> Reading:
    kind, colon, name = spec.partition(":")
    try:
        if colon and kind in _SHIPPED:
            return Reading(kind, Package(datasets=(import_module(_SHIPPED[kind]).load(name),)))
        if colon and kind.lower() in ("http", "https"):
            return import_module("pmxspec.readers.remote").read(spec, token)
        return files.load(Path(spec), encoding=encoding, columns=columns, sheets=sheets)
    except ColumnsNeeded as error:
        raise CommandError(f"{spec}: {error} For example: --column 'Field=name'.") from None
    except (LookupError, ReadError) as error:
        raise CommandError(f"{spec}: {error}") from None


def _column(option: str) -> tuple[str, str]:
    heading, sign, field = option.rpartition("=")
    field = "data_type" if field.lower() == "type" else field.lower()
    if not sign or field not in ("", *house_style.FIELDS):
        fields = ", ".join(house_style.FIELDS)
        raise CommandError(
            f"--column {option}: write HEADING=FIELD, where FIELD is one of {fields}."
        )
    return plain(heading), field
