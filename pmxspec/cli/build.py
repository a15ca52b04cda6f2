"""`pmxspec build`: a dataset from its sources, by its mappings, origins and formulas."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator, Mapping
from pathlib import Path

import pmxspec
from pmxspec.api.data import dataset_name
from pmxspec.api.sources import SIMULATED
from pmxspec.api.writing import ending_of
from pmxspec.building import conforming
from pmxspec.cli import progress, specification
from pmxspec.cli.errors import prefixed, tell, warn

_ENDINGS = (*conforming.ENDINGS, ".zip")


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--spec", required=True, help="a file, example:NAME or an address")
    specification.add_options(parser)
    parser.add_argument(
        "--sources",
        required=True,
        action="append",
        metavar="DIR",
        help=f"or {SIMULATED}; repeat it to pool studies",
    )
    endings = ", ".join(_ENDINGS)
    parser.add_argument("-o", "--output", required=True, metavar="FILE", help=f"ends in {endings}")
    parser.add_argument("--verbose", action="store_true", help="show each step's rows in and out")


def run(arguments: Namespace) -> int:
    name = arguments.output
    is_zip, spec = ending_of(name, _ENDINGS) == ".zip", specification.read(arguments)
    if not is_zip:
        spec = spec.for_dataset(arguments.dataset, dataset_name(Path(name)))
    warn(spec.sourced_warnings)  # First, since they may be why nothing can be built.
    with (
        prefixed(f"cannot build {name}", pmxspec.ReadError, pmxspec.RenderError),
        progress.shown(f"Building {name}") as line,
    ):
        sources, encoding = arguments.sources, arguments.encoding
        if is_zip and not arguments.dataset:
            study = pmxspec.build_all(spec, sources, encoding=encoding, progress=line)
            save = study.save
        else:
            built = pmxspec.build(spec, sources, encoding=encoding, progress=line)
            study = built.with_prerequisites()
            save = study.save if is_zip else built.save
        line.start(f"Writing and checking {name}")
        written = save(name)
    results = study.results | written.left_out
    tell(_report(results, arguments.verbose))
    warn(dict.fromkeys([*study.notes, *written.warnings]))
    return 1 if study.failures or written.left_out else 0


def _report(results: Mapping[str, pmxspec.Built | str], verbose: bool) -> Iterator[str]:
    for name, built in results.items():
        if isinstance(built, str):
            yield f"error: {name} was not built. {built}"
            continue
        for entry in built.log * verbose:
            yield f"{entry.rows_in:>10,} {entry.rows_out:>10,}  {entry.step}"
        yield from (f"warning: {name}.{n} is left empty. {why}" for n, why in built.unbuilt.items())
        yield f"{built.summary}."
