"""`pmxspec manage`: a Django management command, against the running site."""

from argparse import REMAINDER, ArgumentParser, Namespace

from django.core.management import execute_from_command_line

from config.commands import site


def add_arguments(parser: ArgumentParser) -> None:
    site.add_arguments(parser)
    parser.add_argument("words", nargs=REMAINDER, metavar="COMMAND ...")


def run(arguments: Namespace) -> int:
    site.choose_folder(arguments)
    with site.opened():
        execute_from_command_line(["pmxspec manage", *arguments.words])
    return 0
