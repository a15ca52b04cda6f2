"""The `pmxspec` command. Each subcommand is a module with `add_arguments` and `run`.

Only the module of the subcommand that was asked for is imported. Other packages add subcommands
through the entry points of the group `pmxspec.commands`, which is how the site adds its own.
"""

import argparse
import gc
import sys
from collections.abc import Mapping
from importlib import import_module
from typing import NamedTuple

from pmxspec import limits
from pmxspec.cli.errors import message
from pmxspec.errors import Error
from pmxspec.version import SOFTWARE


class Command(NamedTuple):
    module: str
    summary: str


def commands_in(package: str, summaries: Mapping[str, str]) -> dict[str, Command]:
    """Returns the subcommands whose modules lie in `package`, each under its own name."""
    return {
        name: Command(f"{package}.{name.replace('-', '_')}", summary)
        for name, summary in summaries.items()
    }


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
    is_own = bool(argv) and argv[0] in COMMANDS
    return run(argv, COMMANDS if is_own else COMMANDS | _added())


def run(argv: list[str], commands: Mapping[str, Command]) -> int:
    """Runs the one of `commands` that `argv` names, and returns its exit status."""
    gc.set_threshold(100_000)  # Importing, migrating and reading make many objects, and no garbage.
    parser = argparse.ArgumentParser(prog="pmxspec", description="Dataset specifications.")
    parser.add_argument("--version", action="version", version=SOFTWARE)
    subparsers = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, command in commands.items():
        subparser = subparsers.add_parser(name, help=command.summary, description=command.summary)
        if argv[:1] == [name]:
            module = import_module(command.module)
            module.add_arguments(subparser)
            subparser.set_defaults(run=module.run)
    arguments = parser.parse_args(argv)
    try:
        limits.factor()
    except ValueError as error:
        parser.exit(2, f"pmxspec: {error}\n")
    try:
        return int(arguments.run(arguments))
    except Error as error:
        print(f"pmxspec: {message(error)}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130


def _added() -> dict[str, Command]:
    from importlib.metadata import entry_points  # It is slow to load.

    added: dict[str, Command] = {}
    for entry in entry_points(group="pmxspec.commands"):
        added |= entry.load()
    return added
