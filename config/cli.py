"""The subcommands that the site adds to the `pmxspec` command."""

import sys

from jobs.subprocesses import launcher
from pmxspec import cli
from pmxspec.cli.command import commands_in
from pmxspec.cli.errors import CommandError


def _prepare() -> None:
    """Refuses a system on which the site cannot run, before any of the site is imported."""
    if sys.platform == "win32" or not _has_posix_modules():
        raise CommandError(
            "The site needs Linux or macOS. On Windows, run it under WSL or with Docker Compose. "
            f"These commands work here: {', '.join(cli.COMMANDS)}."
        )
    launcher.import_packages()


def _has_posix_modules() -> bool:
    try:
        import fcntl, pwd, resource  # noqa: E401, F401, I001
    except ImportError:
        return False
    return True


SITE_COMMANDS = commands_in(
    "config.commands",
    {
        "serve": "run the site, with its database and worker",
        "migrate-pmwebspec": "move the specifications in PmWebSpec's MySQL dump into the site",
        "backup": "write the site's database and files to one archive",
        "restore": "make a new site from a backup",
        "verify": "check that no record, file or audit row has been altered",
        "worker": "run one more background worker",
        "manage": "run a Django management command, such as changepassword",
    },
    _prepare,
)
_ALL = cli.COMMANDS | SITE_COMMANDS
COMMANDS = {name: command.summary for name, command in _ALL.items()}


def main(argv: list[str] | None = None) -> int:
    """Runs the command with the subcommands of both halves, even if pmxspec is not installed."""
    return cli.run(sys.argv[1:] if argv is None else argv, _ALL)


if __name__ == "__main__":
    sys.exit(main())
