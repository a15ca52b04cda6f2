"""The files and frames that a build reads. Several of one name, as from a pool, are stacked."""

import re
import shutil
import zipfile
import zlib
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path

import polars as pl

from pmxspec import limits
from pmxspec.data import files, sizes
from pmxspec.data.files import Input, cells
from pmxspec.data.table import Hints, Table, as_text
from pmxspec.formulas import frames
from pmxspec.formulas.core import Type
from pmxspec.readers.errors import ReadError

_ENDINGS = ".xpt .sas7bdat .parquet .json .ndjson .dsjc .csv .xlsx .rds .rda .rdata".split()
"""If a study has a source in several formats, the earliest of these is read."""
_DATE_TIME = " Read a date with a time as text, and turn it into seconds with datetime()."
"""The generated programs, too, take only whole dates for numbers."""


class Sources:
    """The sources of a build by their names. Each is read when it is first needed."""

    def __init__(self, found: Iterable[tuple[str, Path]], encoding: str = "") -> None:
        """Each file with its name, which may start with a folder. `pc-101.xpt` is a PC."""
        ranked = sorted((name, path) for name, path in found if is_source(name))
        ranked.sort(key=lambda each: _ENDINGS.index(Path(each[0]).suffix.lower()))
        chosen: dict[str, tuple[str, Path]] = {}
        for name, path in ranked:
            chosen.setdefault(str(Path(name).with_suffix("")).upper(), (name, path))
        self.files: dict[str, list[tuple[str, Input]]] = defaultdict(list)
        for _, (name, path) in sorted(chosen.items()):
            self.files[_source_of(name)].append((name, path))
        self._are_files = True
        self._zone: tuple[str, str] | None = None
        """The first time zone that was read, and where."""
        self.encoding, self.notes = encoding, list[str]()
        self.built: dict[str, pl.DataFrame] = {}
        """Datasets of the same study, which stand in for files."""
        self.built_units: dict[str, dict[str, str]] = {}
        """The units of their variables."""
        self.used: dict[str, Input] = {}
        self._tables: dict[tuple[Input, frozenset[str]], Table] = {}

    @classmethod
    def in_folders(cls, folders: Iterable[Path], encoding: str = "") -> "Sources":
        """A source that is not in a folder itself is taken from all the folders below it."""
        found: list[tuple[str, Path]] = []
        for folder in folders:
            if not folder.is_dir():
                raise ReadError(f"{folder} is no folder.")
            own = {_source_of(path.name) for path in folder.iterdir() if is_source(path.name)}
            found += [
                (str(path), path)
                for path in folder.rglob("*")
                if (path.parent == folder or _source_of(path.name) not in own)
                and not any(part.startswith(".") for part in path.relative_to(folder).parts)
            ]
        return cls(found, encoding)

    def add(self, source: str, parts: Sequence[Input]) -> None:
        """Adds a source whose name the caller gives. Each of several parts is a study of a pool."""
        self._are_files = False
        for place, part in enumerate(parts, 1):
            called = part.name if len(parts) == 1 else f"part {place}"
            self.files[source].append((f"{source} ({called})", part))

    def __contains__(self, source: str) -> bool:
        return source in self.built or bool(self.files.get(source))

    def has(self, source: str, column: str) -> bool:
        if source in self.built:
            return column in self.built[source]
        tables = [self._table(*each, frozenset()) for each in self.files.get(source, ())]
        return bool(tables) and all(column in table.columns for table in tables)

    def whence(self, source: str) -> str:
        names = ", ".join(name for name, _ in self.files[source])
        return "as it was just built" if source in self.built else f"from {names}"

    def units_of(self, source: str, column: str) -> set[str]:
        """What each file that was read says of a column's unit. Empty where one says nothing."""
        if source in self.built:
            return {self.built_units.get(source, {}).get(column, "")}
        paths = {path for _, path in self.files[source]}
        tables = (table for (path, _), table in self._tables.items() if path in paths)
        return {table.columns[column].stated_unit for table in tables}

    def read(
        self, source: str, columns: Mapping[str, Type], units: Mapping[str, str] | None = None
    ) -> pl.DataFrame:
        """`units` names further columns, each a copy of a text that the source may lack."""
        if source not in self:
            form = f", as {source.lower()}.xpt or the like" * self._are_files
            raise ReadError(f"The source {source} is not there{form}.")
        if source in self.built:
            return _typed(source, self.built[source], columns, units or {})
        texts, parts = frozenset(n for n, type_ in columns.items() if type_ == "text"), []
        for name, path in self.files[source]:
            table = self._table(name, path, texts)
            self.used[name] = path
            self.notes += [f"{name}: {note}" for note in table.notes]
            written = Counter((each.name or key).upper() for key, each in table.columns.items())
            for twice in (column for column in columns if written[column] > 1):
                raise ReadError(f"{name} has two columns named {twice}.")
            parts.append(_typed(name, table.frame, columns, units or {}))
            self._check_times(name, table, columns)
            subject = f"With {name}, the files of {source} have"
            sizes.check_shape(sum(each.height for each in parts), parts[0].width, subject)
        if len(parts) > 1:
            self.notes.append(f"{source} is stacked {self.whence(source)}.")
        return pl.concat(parts, rechunk=True)

    def note_gaps(self, wanted: Iterable[str]) -> None:
        """In a pool, a study that lacks one of the sources might lose its subjects unseen."""
        studies = {
            source: {_study_of(name): name for name, _ in self.files[source]}
            for source in wanted
            if source not in self.built
        }
        pooled = {key: n for own in studies.values() if len(own) > 1 for key, n in own.items()}
        for source, own in studies.items():
            lacking = (name for key, name in pooled.items() if key not in own)
            self.notes += [f"The study of {name} has no {source} of its own." for name in lacking]

    def _check_times(self, name: str, table: Table, read: Iterable[str]) -> None:
        """Steps calculate with clock times and plain numbers, and know no zones or durations."""
        for key in read:
            column = table.columns[key]
            if column.unit == "s" and table.typed and not column.display_format:
                self.notes.append(f"{name}: {key} is read as a number of seconds.")
            if not column.zone:
                continue
            zone, first = self._zone = self._zone or (column.zone, f"{key} of {name}")
            if column.zone != zone:
                raise ReadError(
                    f"{key} of {name} is in the time zone {column.zone}, and {first} in {zone}. "
                    "Convert them to one zone."
                )
            self.notes.append(f"{name}: {key} is read as the time on a clock in {zone}.")

    def _table(self, name: str, path: Input, texts: frozenset[str]) -> Table:
        if (path, texts) not in self._tables:
            try:
                hints = Hints(texts, encoding=self.encoding, sheet=_source_of(name))
                self._tables[path, texts] = files.read(path, hints)
                counts = {p: t.frame.height * t.frame.width for (p, _), t in self._tables.items()}
                subject = "With this file, the sources have"
                sizes.check(sum(counts.values()), limits.BUILD_CELLS, "cells", subject)
            except ReadError as error:
                self._tables.pop((path, texts), None)
                raise ReadError(f"{name}: {error}") from None
        return self._tables[path, texts]


def _source_of(name: str) -> str:
    return re.split(r"[-. ]", Path(name).name)[0].upper()


def _study_of(name: str) -> tuple[Path, str]:
    return Path(name).parent, Path(name).stem.upper().removeprefix(_source_of(name))


def is_source(name: str) -> bool:
    """Not one of the hidden files that macOS and Excel put beside it."""
    return Path(name).suffix.lower() in _ENDINGS and not Path(name).name.startswith((".", "~$"))


def unpacked(name: str, path: Path, room: int) -> Iterator[tuple[str, Path]]:
    """The sources in a ZIP file, written beside it under names of our own. `room` is in bytes."""
    try:
        with zipfile.ZipFile(path) as archive:
            for each in archive.infolist():  # PowerShell writes them with backslashes.
                each.filename = each.filename.replace("\\", "/")
            members = [each for each in archive.infolist() if is_source(each.filename)]
            if len(members) > limits.ZIP_SOURCES or sum(each.file_size for each in members) > room:
                limit = f"{limits.ZIP_SOURCES} sources, or the {room // 2**20:,} MB that are left"
                raise ReadError(f"{name} unpacks to more than {limit}.")
            for place, member in enumerate(members):
                copy = path.with_name(f"{path.name}-{place}")
                with archive.open(member) as packed, copy.open("wb") as file:
                    shutil.copyfileobj(packed, file)
                yield f"{name}/{member.filename}", copy
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError) as error:
        raise ReadError(f"{name} cannot be unpacked: {error}") from None


def _typed(
    name: str, frame: pl.DataFrame, columns: Mapping[str, Type], units: Mapping[str, str]
) -> pl.DataFrame:
    if lacking := ", ".join(column for column in columns if column not in frame):
        raise ReadError(f"{name} has no column {lacking}.")
    found = []
    for column, type_ in columns.items():
        values = frame[column]
        if type_ == "text" and values.dtype != pl.String:
            values = frame.select(as_text(pl.col(column))).to_series()
        elif type_ == "number" and values.dtype == pl.String:
            texts = values.str.strip_chars().replace(list(cells.MISSING), None)
            values = texts.cast(pl.Float64, strict=False)
            if values.has_nulls() and texts.str.contains(r"^\d{4}-\d\d-\d\d$").all():
                values = texts.to_frame().select(frames.date(pl.col(column))).to_series()
            if len(bad := (values.is_null() & texts.is_not_null()).arg_true()):
                found_there = f"row {bad[0] + 1} has “{texts[bad[0]][:60]}”"
                remedy = _DATE_TIME * bool(re.match(r"\d{4}-\d\d-\d\d[T ]\d", texts[bad[0]]))
                raise ReadError(f"{name}: {column} must be a number, but {found_there}.{remedy}")
        if type_ == "number" and len(bad := values.is_infinite().arg_true()):
            raise ReadError(f"{name}: {column} is infinite in row {bad[0] + 1}.")
        found.append(values)
    empty = pl.repeat(None, frame.height, dtype=pl.String, eager=True)
    for copy, column in units.items():
        found.append(frame.get_column(column, default=empty).cast(pl.String).alias(copy))
    return pl.DataFrame(found)
