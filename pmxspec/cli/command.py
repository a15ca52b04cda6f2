"""What the command line knows of a subcommand before it imports the subcommand's module."""

from collections.abc import Callable, Mapping
from typing import NamedTuple


class Command(NamedTuple):
    """A subcommand: its module, which has `add_arguments` and `run`, and its line in the help."""

    module: str
    summary: str
    prepare: Callable[[], None] | None = None
    """Runs before the module is imported. Raises a CommandError if the subcommand cannot run."""


def commands_in(
    package: str, summaries: Mapping[str, str], prepare: Callable[[], None] | None = None
) -> dict[str, Command]:
    """Returns the subcommands whose modules lie in `package`, each under its own name."""
    return {
        name: Command(f"{package}.{name.replace('-', '_')}", summary, prepare)
        for name, summary in summaries.items()
    }
