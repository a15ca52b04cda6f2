"""Reads a NONMEM file as the dataset that it stands for, so that it can be checked or rewritten."""

import json
import mmap
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import polars as pl

from pmxspec.checks import rules
from pmxspec.checks.report import Report, Skipped
from pmxspec.checks.rules.rule import Fault, Rule
from pmxspec.data import files
from pmxspec.data.dataset import Dataset
from pmxspec.data.nonmem import texts
from pmxspec.data.nonmem_layout import Layout
from pmxspec.data.table import Hints, Table, as_text
from pmxspec.document import Document
from pmxspec.formulas import frames
from pmxspec.writers.errors import RenderError

_HEADER_BYTES = 2**18
_MARK = "PMXSPEC_SKIPPED"
_LINE_END = re.compile(r"\r\n?|\n")


class _Header(NamedTuple):
    """A spreadsheet may have saved the file again, in another encoding or with other separators."""

    names: list[str]
    separator: str
    encoding: str


@dataclass
class File:
    """A data file of any format. Only a NONMEM file has more than its table."""

    table: Table
    is_nonmem: bool = False
    skipped: pl.Series | None = None
    """The records whose lines start with #."""
    restored: list[str] = field(default_factory=list)
    """The columns whose texts have got back characters that the file does not hold."""
    coded: dict[str, pl.Series] = field(default_factory=dict)
    """For each column in which NONMEM would act on a missing-value code, the rows that have it."""

    def check(self, data: Dataset, progress: Callable[[int, int], object]) -> Report:
        """Runs the rules on `data`, which is made from this file's table."""
        if self.skipped is not None and data.is_pharmacometric:
            data.events.excluded |= self.skipped
        report = rules.check(data, progress)
        if found := list(rules.findings(Rule("missing-code", "error", self._codes), data)):
            report.findings[:0] = found
            report.passed = [key for key in report.passed if key != "missing-code"]
        for key in ("blank-in-text", "comma-in-text"):
            found = [each for each in report.findings if each.rule == key]
            unreal = [each for each in found if each.variable.upper() in self.restored]
            report.findings = [each for each in report.findings if each not in unreal]
            report.passed += [key] * (bool(found) and found == unreal)
        unsorted = [each for each in report.findings if each.rule == "sort-order"]
        if self.is_nonmem and unsorted and _may_be_in_order(data):
            report.findings.remove(unsorted[0])
            reason = "In the sort keys, _ stands for characters whose order is not known."
            report.skipped.append(Skipped(rule="sort-order", reason=reason))
        return report

    def _codes(self, data: Dataset) -> Iterator[Fault]:
        for key, rows in self.coded.items():
            message = f"NONMEM would take the code in {key} for a value. Write a full stop."
            yield Fault(key, message, data.events.kept & rows if data.is_pharmacometric else rows)


def read(path: files.Input, document: Document | None, hints: Hints) -> File:
    """A file is NONMEM's if its header is # and, for the most part, the specified names."""
    if not (document and isinstance(path, Path) and (header := _header(path))):
        return File(files.read(path, hints))
    if not (layout := _layout(document, header.names)):
        return File(files.read(path, hints))
    file = _with_skipped_records(path, header, layout, hints)
    table = file.table
    for key in layout.moments.keys() & table.texts:
        if layout.moments[key] == "time":
            table.frame = table.frame.with_columns(_in_seconds(pl.col(key)))
    for key, code in layout.codes.items():
        if key in table.columns:
            as_stored = f"{code:.15g}" if key in table.texts and isinstance(code, float) else code
            file.coded[key] = table.frame[key] == as_stored
            table.frame = table.frame.with_columns(pl.col(key).fill_null(as_stored))
    file.restored = texts.restore(table, document, layout)
    if restored := ", ".join(file.restored):
        table.notes.append(
            f"This is a NONMEM file, so _ was read as the specified text in {restored}."
        )
    return file


def _header(path: Path) -> _Header | None:
    try:
        with path.open("rb") as file:
            start = file.read(_HEADER_BYTES)
    except OSError:  # The reader of files says why.
        return None
    encoding = json.detect_encoding(start)
    line = _LINE_END.split(start.decode(encoding, "replace"), 1)[0]
    if not re.match(r'[ "]*#', line):
        return None
    separator = max(",;\t", key=line.count)
    return _Header(_cells(line.upper(), separator), separator, encoding)


def _cells(line: str, separator: str) -> list[str]:
    return [cell.strip(' "') for cell in line.replace("#", "", 1).split(separator)]


def _layout(document: Document, names: list[str]) -> Layout | None:
    try:
        layout = Layout(document)
    except RenderError:  # No file can have been written for it.
        return None
    return layout if 2 * len(layout.columns.keys() & names) > len(names) else None


def _with_skipped_records(path: Path, header: _Header, layout: Layout, hints: Hints) -> File:
    """Reads the records that writing has put behind a #. Any other such line is a remark."""
    errors = "surrogateescape" if header.encoding.startswith("utf-8") else "replace"
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
        has_another = content.find(b"#", content.find(b"#") + 1) >= 0
        text = content[:].decode(header.encoding, errors) if has_another else ""
    first, *lines = _LINE_END.split(text) if "\r" in text else text.split("\n")
    skipped = {
        n for n, line in enumerate(lines) if "#" in line[:3] and _is_skipped(line, header, layout)
    }
    if not skipped or ('"' in text and any(line.count('"') % 2 for line in lines)):
        return File(files.read(path, hints), is_nonmem=True)
    for n, line in enumerate(lines):
        if n in skipped:
            lines[n] = f"{line.replace('#', '', 1)}{header.separator}1"
        elif line.strip(f' "{header.separator}'):
            lines[n] = f"{line}{header.separator}0"
        else:
            lines[n] = ""
    with TemporaryDirectory(prefix="pmxspec-") as folder:
        copy, text = Path(folder, path.name), "\n".join([first + header.separator + _MARK, *lines])
        copy.write_bytes(text.encode(header.encoding, errors))
        table = files.read(copy, hints)
    del table.columns[_MARK]
    table.notes.append(f"Records behind a #, which NONMEM skips: {len(skipped):,}.")
    return File(table, is_nonmem=True, skipped=table.frame.drop_in_place(_MARK) == 1)


def _is_skipped(line: str, header: _Header, layout: Layout) -> bool:
    found = _cells(line, header.separator)
    if not line.lstrip(' "').startswith("#") or len(found) != len(header.names):
        return False
    cells = dict(zip(header.names, found, strict=True))
    return any(cells.get(name) == "." for name in layout.needed) or any(
        cells.get(name, ".") not in marks for name, marks in layout.marks.items()
    )


def _in_seconds(text: pl.Expr) -> pl.Expr:
    """Turns a clock time, which may be above 24 hours, into a SAS time."""
    parts = text.str.extract_groups(r"^([0-9]+):([0-5][0-9]):([0-5][0-9])$").struct
    hours, minutes, seconds = (parts[n].cast(pl.Float64) for n in range(3))
    return pl.coalesce(as_text(hours * 3600 + minutes * 60 + seconds), text).name.keep()


def _may_be_in_order(data: Dataset) -> bool:
    """Whether a record sorts before the one above it only where a key with `_` changes."""
    keys = list(data.specification.key_order())
    unknown = pl.lit(False)
    for key in reversed(keys):
        own, above = pl.col(key), pl.col(key).shift()
        masked = pl.lit(False)
        if data.is_text(key):
            masked = (own + above).str.contains("_", literal=True).fill_null(False)
        unknown = pl.when(own.eq_missing(above)).then(unknown).otherwise(masked)
    return not data.frame.select((frames.falls(data.frame.select(keys)) & ~unknown).any()).item()
