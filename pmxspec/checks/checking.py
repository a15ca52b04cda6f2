"""Checks one dataset: reads it, runs the rules, and puts the report together."""

import hashlib
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

from pmxspec.checks import nonmem_file as reading_nonmem
from pmxspec.checks.report import Drafted, Report
from pmxspec.data import drafting, files
from pmxspec.data.dataset import Dataset
from pmxspec.data.table import Hints, Table
from pmxspec.document import Edition
from pmxspec.readers.errors import ReadError
from pmxspec.writers.stamp import stamp


@dataclass(frozen=True)
class Options:
    """What the user says about the data, where it cannot be told from the data itself."""

    roles: Mapping[str, str] = field(default_factory=dict)
    baseline: Sequence[str] = ()
    names: Sequence[str] = ()
    encoding: str = ""
    sheet: str = ""
    tool: str = ""
    """One of `tools.TOOLS`, if it is not to be told from the data."""


def check(
    path: files.Input,
    edition: Edition | None,
    options: Options,
    *,
    name: str = "",
    subjects: files.Input | None = None,
    notes: Sequence[str] = (),
    figures: bool = True,
    draft: bool = False,
    progress: Callable[[int, int], object] = lambda *_: None,
) -> Report:
    """Checks a file. `notes` are those of the specification's reader, to go into the report."""
    document = edition.document if edition else None
    hints = Hints.of(document, options.names, options.encoding, options.sheet)
    with ThreadPoolExecutor(1) as pool:
        sha256 = pool.submit(digest, path)
        file = reading_nonmem.read(path, document, hints)
        table = file.table
        known = _subjects(subjects, table, options.encoding) if subjects else None
        data = Dataset(table, document, options.roles, options.baseline, known, options.tool)
        report = file.check(data, progress)
        report.file, report.sha256 = name or path.name, sha256.result()
    if edition:
        facts = {"Specification": edition.document.general.dataset_name, **stamp(edition)}
        report.specification = {title: text for title, text in facts.items() if text}
    report.notes += [f"In the specification: {note}" for note in notes]
    if subjects and known:
        which = f"SHA-256 {found}" if (found := digest(subjects)) else "a data frame"
        report.notes.append(f"The subjects are those of {known.name}, {which}.")
    if figures:
        from pmxspec.checks.reports.figures import figures as drawn

        report.figures = drawn(data, report)
    if draft:
        reading = drafting.draft(table, Path(report.file).stem)
        said = [note.in_full() for note in reading.notes]
        report.draft = Drafted(document=reading.package.datasets[0], notes=said)
    return report


def digest(path: files.Input) -> str:
    """The SHA-256 of a file. A data frame has none."""
    if not isinstance(path, Path):
        return ""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _subjects(path: files.Input, table: Table, encoding: str) -> Table:
    try:
        found = files.read(path, Hints(text=table.texts, encoding=encoding))
    except ReadError as error:
        raise ReadError(f"The file of subjects cannot be read. {error}") from None
    if "USUBJID" not in found.columns:
        raise ReadError("The file of subjects has no column USUBJID.")
    found.name = found.name or ("DM" if "DOMAIN" in found.columns else "ADSL")
    return found
