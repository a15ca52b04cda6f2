"""`pmxspec migrate-pmwebspec`: move every specification out of PmWebSpec's MySQL dump."""

import io
import os
import sys
from argparse import ArgumentParser, Namespace
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, redirect_stdout
from pathlib import Path
from tempfile import TemporaryDirectory

from config import environment
from config.commands import site
from pmxspec.cli import progress
from pmxspec.cli.errors import CommandError
from pmxspec.readers import files
from pmxspec.readers.errors import ReadError
from pmxspec.readers.pmwebspec import dump, sql
from pmxspec.wording import printable


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("dump", metavar="DUMP", help="the output of mysqldump, plain or gzipped")
    parser.add_argument("--dry-run", action="store_true", help="report, and change nothing")
    parser.add_argument("--project", metavar="NAME", help="put new specifications in this project")
    site.add_arguments(parser)


def run(arguments: Namespace) -> int:
    try:
        with progress.shown(f"Reading {arguments.dump}"):
            read = dump.read(files.content(Path(arguments.dump), sql.MAX_MEGABYTES))
    except ReadError as error:
        raise CommandError(f"{arguments.dump}: {error}") from None
    site.choose_folder(arguments)
    with ExitStack() as stack:
        cluster = environment.data_dir() / "postgres"
        if arguments.dry_run and not (cluster.exists() or os.environ.get("DATABASE_URL")):
            os.environ["PMXSPEC_DATA_DIR"] = stack.enter_context(TemporaryDirectory())
        with progress.shown("Opening the site"):
            stack.enter_context(site.running())
        with _output_held_back(), progress.shown("Moving the specifications") as shown:
            tally = move(read, arguments.project, dry_run=arguments.dry_run, progress=shown)
    for line in read.orphans:
        print(printable(f"corrupt: {line}"))
    if read.unread:
        print(f"Tables that do not come over: {', '.join(read.unread)}.")
    corrupt = len(read.orphans) + sum(len(each.corrupt) for each in read.specifications)
    counts = "".join(f"{number} {outcome}, " for outcome, number in tally.items())
    print(f"{counts}{corrupt} corrupt rows.{' Dry run: nothing was changed.' * arguments.dry_run}")
    return 1 if corrupt or tally["left out"] else 0


@contextmanager
def _output_held_back() -> Iterator[None]:
    """On a terminal, prints what the block prints only once the progress line is gone."""
    held = io.StringIO()
    try:
        with redirect_stdout(held if sys.stderr.isatty() else sys.stdout):
            yield
    finally:
        print(held.getvalue(), end="")


def move(
    read: dump.Dump,
    project_name: str | None,
    *,
    dry_run: bool,
    progress: Callable[[float], object] = lambda _: None,
) -> Counter[str]:
    """Moves and reports each specification, and counts the outcomes."""
    from accounts.models import Project
    from imports.pmwebspec import actions
    from specs.actions.guards import Refused

    project = Project.objects.filter(name__iexact=project_name).first() if project_name else None
    if project_name and not project:
        raise CommandError(f"The site has no project {project_name}. Add it under Administration.")
    tally: Counter[str] = Counter()
    for source in read.specifications:
        lines = [f"corrupt: {each}" for each in source.corrupt]
        lines += [f"note: {note}" for note in source.notes]
        try:
            if not source.documents:
                raise Refused("Nothing of it can be read.")
            outcome = actions.move(source=source, project=project, dry_run=dry_run).value
        except Refused as refusal:
            outcome, lines = "left out", [str(refusal), *lines]
        tally[outcome] += 1
        progress(tally.total() / len(read.specifications))
        size = f"versions: {len(source.versions)}{', and a draft' * bool(source.draft)}"
        print(printable(f"{source.original_id}: {outcome} ({size})"))
        print("".join(f"  {printable(line)}\n" for line in lines), end="", flush=True)
    return tally
