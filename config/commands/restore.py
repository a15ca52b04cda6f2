"""`pmxspec restore`: a backup into a new data folder, or an empty database and a bucket."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from config import environment
from config.commands import site, verify
from pmxspec.cli import progress
from pmxspec.cli.errors import CommandError


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("backup", metavar="FILE", help="what `pmxspec backup` wrote")
    site.add_arguments(parser)


def run(arguments: Namespace) -> int:
    site.choose_folder(arguments)
    if not (path := Path(arguments.backup)).is_file():
        raise CommandError(f"{path} is no file.")
    with site.reached():
        from config import installation
        from config.backup import restoring

        site.prepare(environment.data_dir())
        with progress.shown("Restoring") as shown:
            manifest = restoring.restore(path, shown.start)
            shown.start("Bringing the site up to date")
            installation.upgrade()
        print(f"Restored the site as it was at {manifest.made_at:%Y-%m-%d %H:%M:%S %Z}.")
        return verify.report()
