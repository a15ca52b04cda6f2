"""The subcommands that the site adds to the `pmxspec` command."""

import sys

from pmxspec import cli

SITE_COMMANDS = cli.commands_in(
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
)
_ALL = cli.COMMANDS | SITE_COMMANDS
COMMANDS = {name: command.summary for name, command in _ALL.items()}


def main(argv: list[str] | None = None) -> int:
    """Runs the command with the subcommands of both halves, even if pmxspec is not installed."""
    return cli.run(sys.argv[1:] if argv is None else argv, _ALL)


if __name__ == "__main__":
    sys.exit(main())
