"""`pmxspec build`: a dataset from its sources, by its mappings, origins and formulas."""

import io
import sys
import zipfile
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from pmxspec.building import conforming, runner, self_check, simulated
from pmxspec.building.runner import Built, Result
from pmxspec.building.sources import Sources
from pmxspec.cli import output, specification
from pmxspec.cli.errors import CommandError, printable
from pmxspec.document import Document, Edition, Package
from pmxspec.readers import spec_notes
from pmxspec.readers.errors import ReadError
from pmxspec.writers.errors import RenderError

_ENDINGS = (*conforming.ENDINGS, ".zip")
_SIMULATED = "example:simulated"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--spec", required=True, help="a file, example:NAME or an address")
    specification.add_options(parser)
    parser.add_argument(
        "--sources",
        required=True,
        action="append",
        metavar="DIR",
        help=f"or {_SIMULATED}; repeat it to pool studies",
    )
    endings = ", ".join(_ENDINGS)
    parser.add_argument("-o", "--output", required=True, metavar="FILE", help=f"ends in {endings}")
    parser.add_argument("--verbose", action="store_true", help="show each step's rows in and out")


def run(arguments: Namespace) -> int:
    if arguments.sources != [_SIMULATED]:
        return _run(arguments, list(map(Path, arguments.sources)))
    with TemporaryDirectory(prefix="pmxspec-") as folder:
        simulated.write(Path(folder))
        return _run(arguments, [Path(folder)])


def _run(arguments: Namespace, folders: list[Path]) -> int:
    name = arguments.output
    if not (ending := next((each for each in _ENDINGS if name.lower().endswith(each)), None)):
        raise CommandError(f"{name} must end in {', '.join(_ENDINGS)}.")
    reading = specification.read_whole(arguments)
    package = reading.package
    package = package.replace(datasets=list(map(specification.pinned, package.datasets)))
    every = ending == ".zip" and not arguments.dataset
    wanted = package.datasets if every else [_wanted(package, arguments)]
    # First, since they may be why nothing can be built.
    for note in spec_notes.warnings(wanted, reading.notes):
        print(printable(f"warning: {arguments.spec}: {note}"), file=sys.stderr)
    try:
        sources = Sources.in_folders(folders, arguments.encoding)
        if every:
            results = list(runner.build_all(wanted, sources))
        else:
            results = list(_one(wanted[0], package, sources))
        if ending == ".zip":
            content, results = runner.zipped(results)
        built = [each for _, each in results if isinstance(each, Built)]
        if not built:
            raise RenderError(
                " ".join(f"{d.general.dataset_name}: {why}" for d, why in results[:3])
            )
        if ending != ".zip":
            content = conforming.encoded(built[-1].table, built[-1].document, ending, sources.notes)
    except (ReadError, RenderError) as error:
        raise CommandError(f"cannot build {name}. {error}") from None
    output.write(name, content, [arguments.spec, *sources.used.values()])
    files = _members(content, built) if ending == ".zip" else [(name, content, built[-1])]
    for file_name, file, each in files:
        sources.notes += _checked(file_name, file, each, sources.notes)
    for line in (
        *_report(results, arguments.verbose),
        *(f"warning: {n}" for n in dict.fromkeys(sources.notes)),
    ):
        print(printable(line), file=sys.stderr)
    return 1 if len(built) < len(results) else 0


def _wanted(package: Package, arguments: Namespace) -> Document:
    if not arguments.dataset and len(package.datasets) == 1:
        return package.datasets[0]
    if found := package.find(arguments.dataset or Path(arguments.output).name.partition(".")[0]):
        return found
    raise specification.no_such_dataset(arguments, package)


def _one(document: Document, package: Package, sources: Sources) -> Iterator[Result]:
    """First come those of the study's datasets that it reads, unless they are among the sources."""
    wanted = [document]
    for each in wanted:
        needed = (package.find(name) for name in runner.needed_by(each) if name not in sources)
        wanted += [other for other in needed if other and other not in wanted]
    yield from runner.build_all(wanted[1:], sources)
    yield document, runner.build(document, sources)


def _members(archive: bytes, built: list[Built]) -> Iterator[tuple[str, bytes, Built]]:
    with zipfile.ZipFile(io.BytesIO(archive)) as opened:
        for name, each in zip(opened.namelist(), built, strict=True):
            yield name, opened.read(name), each


def _checked(name: str, content: bytes, built: Built, said: list[str]) -> list[str]:
    """What the file's check finds, but for what the build has said already."""
    edition, rows = Edition.of(built.document), built.table.frame.height
    found = self_check.warnings(content, name, edition, rows, said=said, unbuilt=built.unbuilt)
    return [*built.table.notes, *found]


def _report(results: list[Result], verbose: bool) -> Iterator[str]:
    for document, built in results:
        name = document.general.dataset_name.upper()
        if isinstance(built, str):
            yield f"error: {name} was not built. {built}"
            continue
        for entry in built.log * verbose:
            yield f"{entry.rows_in:>10,} {entry.rows_out:>10,}  {entry.step}"
        yield from (f"warning: {name}.{n} is left empty. {why}" for n, why in built.unbuilt.items())
        variables = f"{len(document.variables) - len(built.unbuilt)} of {len(document.variables)}"
        yield f"{name}: {built.table.frame.height:,} records, and {variables} variables."
