"""The part of a build that runs in a subprocess, without Django."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pmxspec
from jobs.subprocesses import isolation
from pmxspec.building import simulated
from pmxspec.building.sources import Sources, unpacked
from pmxspec.data import tabular
from pmxspec.document import Edition
from pmxspec.writers.errors import RenderError

PREVIEW_ROWS = 50
_PAGES = 3


@dataclass(frozen=True)
class Request:
    """What to build, from which files, and in which formats."""

    editions: Mapping[str, Edition]
    """By the name of the product."""
    sources: Sequence[tuple[str, Path]]
    """Each file with its name. Without any, the sources are the simulated study."""
    encoding: str
    formats: Mapping[str, str]
    """The title of each by its ending. The first that can be written is the one that is checked."""
    room: int
    """How many bytes the ZIP files may unpack to."""
    folder: Path


@dataclass
class Output:
    """One product of a build: a dataset, or the results of a display set."""

    name: str
    fields: dict[str, Any] = field(default_factory=dict)
    """Those of its `Product`."""
    files: dict[str, Path] = field(default_factory=dict)
    """By their endings."""
    failure: str = ""
    summary: str = ""
    """Counts, and no data."""


def build(request: Request) -> tuple[list[Output], list[str]]:
    """Returns the products in the order in which they were built, and the notes."""
    spec = pmxspec.Specification.of(*request.editions.values())
    sources = Sources(_source_files(request), request.encoding)
    if spec.documents[0].is_display_set:
        return _tabulated(request, sources)
    products = []
    for name, built in pmxspec.build_all(spec, sources, progress=_progress).results.items():
        made = Output(name)
        if isinstance(built, str):
            made.failure = _storable(built)
        else:
            _describe(made, built)
            _write(made, built, request, sources.notes)
        products.append(made)
    unread = (f"In the specification: {note}" for note in spec.warnings)
    return products, list(dict.fromkeys(map(_storable, [*unread, *sources.notes])))


def _tabulated(request: Request, sources: Sources) -> tuple[list[Output], list[str]]:
    from pmxspec.displays import pages
    from pmxspec.displays.documents import html
    from pmxspec.formats import display_outputs

    ((name, edition),) = request.editions.items()
    document, made = edition.document, Output(name)
    sheets, failures = display_outputs.results(
        document, document.displays, sources, lambda part: _progress(0.8 * part)
    )
    for ending in request.formats:
        made.files[ending] = path = request.folder / f"results{ending}"
        path.write_bytes(display_outputs.written(edition, ending[1:], sheets))
    first = [page for sheet in sheets for page in pages.paginate(document, sheet)[:_PAGES]]
    made.fields["pages"] = _storable(html.body(first))
    made.summary = f"{len(sheets)} of {len(document.displays)} displays were made."
    notes = [*failures, *display_outputs.warnings(sheets), *dict.fromkeys(sources.notes)]
    return [made], list(map(_storable, notes))


def _source_files(request: Request) -> Iterator[tuple[str, Path]]:
    if not request.sources:
        simulated.write(request.folder)
        yield from ((path.name, path) for path in list(request.folder.iterdir()))
    room = request.room
    for given, path in request.sources:
        if not given.lower().endswith(".zip"):
            yield given, path
            continue
        for name, member in unpacked(given, path, room):
            room -= member.stat().st_size
            yield name, member


def _describe(made: Output, built: pmxspec.Built) -> None:
    frame = built.table.frame
    made.fields |= {
        "preview": tabular.preview(frame, PREVIEW_ROWS),
        "rows": frame.height,
        "log": built.log,
        "unbuilt": [*built.unbuilt.items()],
    }


def _write(made: Output, built: pmxspec.Built, request: Request, notes: list[str]) -> None:
    """Writes the files, and checks the first as it will be downloaded."""
    place, refusals = list(request.editions).index(made.name), []
    report: pmxspec.Report | None = None
    for ending, title in request.formats.items():
        name, changes = made.name.lower() + ending, list[str]()
        try:
            content = built.encode(ending, changes)
        except RenderError as error:
            refusals.append(f"{made.name} cannot be written as {title}. {error}")
            continue
        notes += [f"{name}: {change}" for change in changes]
        path = request.folder / f"built-{place}-{len(made.files)}"
        path.write_bytes(content)
        made.files[ending] = path
        if report is None:
            report = pmxspec.check(path, built.spec, title=name)
        elif ending.endswith(".csv"):  # It may have faults that others have not.
            notes += built.findings_in(content, name, (each.message for each in report.findings))
    if report is not None:
        notes += refusals
        made.fields["checked"] = report.model_dump_json()
        made.summary = f"{built.table.frame.height:,} records. {report.verdict}"
    else:
        made.failure = _storable(" ".join(refusals))


def _progress(part: float) -> None:
    isolation.report(10 + int(85 * part))


def _storable(text: str) -> str:
    return text.replace("\0", " ")
