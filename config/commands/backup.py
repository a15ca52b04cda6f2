"""`pmxspec backup`: the database and the files in one archive, while the site runs or not."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from config.commands import site
from pmxspec.api import saving
from pmxspec.cli.errors import CommandError
from pmxspec.wording import printable


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("-o", "--output", required=True, metavar="FILE", help="a new zip file")
    site.add_arguments(parser)


def run(arguments: Namespace) -> int:
    site.choose_folder(arguments)
    if (target := Path(arguments.output)).exists():
        raise CommandError(f"{target} exists. A backup never replaces another.")
    with site.existing(), saving.whole(target, mode=0o600) as file:
        from config.backup import archive

        manifest, faults = archive.write(file)
    rows = sum(table.rows for table in manifest.tables.values())
    print(
        f"{target} holds {rows:,} rows and {len(manifest.sha256) - len(manifest.tables):,} files."
    )
    for fault in faults:
        print(printable(f"warning: {fault}"), file=sys.stderr)
    return 1 if faults else 0
