"""`pmxspec backup`: the database and the files in one archive, while the site runs or not."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from config.commands import site
from pmxspec.api import saving
from pmxspec.cli import progress
from pmxspec.cli.errors import CommandError, warn


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("-o", "--output", required=True, metavar="FILE", help="a new zip file")
    site.add_arguments(parser)


def run(arguments: Namespace) -> int:
    site.choose_folder(arguments)
    if (target := Path(arguments.output)).exists():
        raise CommandError(f"{target} exists. A backup never replaces another.")
    with (
        progress.shown("Opening the site") as shown,
        site.existing(),
        saving.whole(target, mode=0o600) as file,
    ):
        from config.backup import archive

        manifest, faults = archive.write(file, shown.start)
    rows = sum(table.rows for table in manifest.tables.values())
    print(
        f"{target} holds {rows:,} rows and {len(manifest.sha256) - len(manifest.tables):,} files."
    )
    warn(faults)
    return 1 if faults else 0
