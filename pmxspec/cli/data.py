"""The options that go with the argument DATA, which several commands take."""

from argparse import ArgumentParser

from pmxspec.cli import specification


def add_options(parser: ArgumentParser, *, required: bool) -> None:
    parser.add_argument(
        "--spec", required=required, help="a file, template:NAME, example:NAME or an address"
    )
    specification.add_options(parser)
    add_names(parser)
    add_sheet(parser)


def add_names(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--names", default="", metavar="A,B", help="the columns, if there is no header"
    )


def add_sheet(parser: ArgumentParser) -> None:
    parser.add_argument("--sheet", default="", metavar="NAME", help="if DATA is a workbook")
