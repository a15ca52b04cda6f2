"""The `pmxspec` command. Each subcommand is a module with `add_arguments` and `run`.

Only the module of the subcommand that was asked for is imported. Other packages add subcommands
through the entry points of the group `pmxspec.commands`, which is how the site adds its own.
"""

import argparse
import gc
import sys
from collections.abc import Mapping
from importlib import import_module

from pmxspec import limits
from pmxspec.cli import console
from pmxspec.cli.command import Command, commands_in
from pmxspec.cli.errors import message, warn
from pmxspec.errors import Error
from pmxspec.version import SOFTWARE

COMMANDS = commands_in(
    __name__,
    {
        "convert": "write a specification in another format",
        "calc": "work out a formula",
        "check": "check a dataset, against its specification or by itself",
        "build": "build a dataset from its sources",
        "displays": "write a display set’s mock-ups, programs or results",
        "compare": "compare two datasets, record by record",
        "draft": "draft a specification from a dataset",
        "write": "write a dataset as its specification says, as XPT, Dataset-JSON or NONMEM CSV",
    },
)


def main(argv: list[str] | None = None) -> int:
    """Runs the command line, and returns its exit status."""
    argv = sys.argv[1:] if argv is None else argv
    name = argv[0] if argv else "--help"
    if name in COMMANDS or name == "--version":
        return run(argv, COMMANDS)

    from pmxspec.cli import plugins  # It is slow to load.

    added = plugins.load()
    if name in added.commands:
        warn(added.warnings)
    elif added.errors and not name.startswith("-"):
        return _refuse(" ".join(added.errors))
    return run(argv, COMMANDS | added.commands, epilog=" ".join(added.errors))


def run(argv: list[str], commands: Mapping[str, Command], epilog: str = "") -> int:
    """Runs the one of `commands` that `argv` names, and returns its exit status."""
    gc.set_threshold(100_000)  # Importing, migrating and reading make many objects, and no garbage.
    console.accept_any_text()
    try:
        arguments = _parse(argv, commands, epilog)
        return int(arguments.run(arguments))
    except Error as error:
        return _refuse(message(error))
    except KeyboardInterrupt:
        return 130


def _parse(argv: list[str], commands: Mapping[str, Command], epilog: str) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="pmxspec", description="Dataset specifications.", epilog=epilog
    )
    parser.add_argument("--version", action="version", version=SOFTWARE)
    subparsers = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, command in commands.items():
        subparser = subparsers.add_parser(name, help=command.summary, description=command.summary)
        if argv[:1] == [name]:
            if command.prepare:
                command.prepare()
            module = import_module(command.module)
            module.add_arguments(subparser)
            subparser.set_defaults(run=module.run)
    arguments = parser.parse_args(argv)
    try:
        limits.factor()
    except ValueError as error:
        parser.exit(2, f"pmxspec: {error}\n")
    return arguments


def _refuse(reason: str) -> int:
    print(f"pmxspec: {reason}", file=sys.stderr)
    return 2
