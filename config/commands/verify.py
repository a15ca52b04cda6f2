"""`pmxspec verify`: whether anything that must never change has changed."""

from argparse import ArgumentParser, Namespace

from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from config.commands import site
from pmxspec.cli import progress
from pmxspec.cli.errors import CommandError
from pmxspec.wording import printable


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--head", default="", metavar="HASH", help="as an earlier run printed it")
    site.add_arguments(parser)


def run(arguments: Namespace) -> int:
    site.choose_folder(arguments)
    with site.existing():
        executor = MigrationExecutor(connection)
        if executor.migration_plan(executor.loader.graph.leaf_nodes()):
            raise CommandError(
                "The site is from an earlier pmxspec. Back it up, and start it once."
            )
        return report(arguments.head.strip().lower())


def report(head: str = "") -> int:
    from config.backup import verification

    with progress.shown("Verifying") as shown:
        verdict = verification.verify(head, shown.start)
    for fault in verdict.faults:
        print(printable(fault))
    for note in verdict.notes:
        print(printable(f"note: {note}"))
    counts = ", ".join(f"{what} {count:,}" for what, count in verdict.counts.items())
    print(f"Checked: {counts}. Faults: {len(verdict.faults):,}.")
    print(f"Head of the audit trail: {verdict.head}")
    return 1 if verdict.faults else 0
