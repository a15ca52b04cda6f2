"""Reads delimited text, such as CSV, as spreadsheets, R and NONMEM's users write it.

It is read in chunks. polars takes each that is regular; the csv module takes any other, and can
say which line is wrong.
"""

import csv
import io
import json
import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path

import polars as pl

from pmxspec import limits
from pmxspec.data import sizes
from pmxspec.data.files import (
    cells,
    compression,
    date_spellings,
    nmtran,
    nmtran_obstacles,
    numerals,
    separators,
)
from pmxspec.data.files.chunks import Chunks, NotUtf8, count, one_ahead
from pmxspec.data.table import Hints, Table, keys_of
from pmxspec.readers.errors import ReadError
from pmxspec.readers.reading import Notes
from pmxspec.readers.text import known_encoding

FIRST_PIECE, PIECE = 2**20, 2**23
_LINES_SNIFFED, _REMARKS_SNIFFED = 60, 1_000
_QUOTED_NA = "N\x01A"
"""R writes the text NA in quotes and a missing value without. polars would not tell them apart."""
_UNENDED = "The last line has no line end, so the file may have been cut off."
_EMPTY_LINE = "An empty line was passed over. NM-TRAN stops at one, unless $DATA has BLANKOK."
_REMARK = "Lines that start with #, @ or C are remarks, not rows."
_SO_FAR = "The file has at least"
_MARKED = r"^ *[#@]"
_EXCEL_ERROR = r"^#(N/A|[A-Z/0]+[!?])$"


def read(path: Path, hints: Hints) -> Table:
    with compression.opened(path) as file:
        encoding: str = json.detect_encoding(file.read(4))
    if encoding == "utf-8" and hints.encoding:
        encoding = known_encoding(hints.encoding)
    try:
        return _Reader(path, hints, encoding).table()
    except NotUtf8:
        table = _Reader(path, hints, "cp1252").table()
        table.notes.append("The file is not UTF-8, and was read as Windows-1252.")
        return table


class _Reader:
    """Reads one delimited file in one encoding: first its layout, and then its records."""

    def __init__(self, path: Path, hints: Hints, encoding: str) -> None:
        self.hints, self.encoding = hints, encoding
        self.chunks = Chunks(path, encoding, bool(hints.encoding), FIRST_PIECE, PIECE)
        self.notes = Notes()
        self.missing = defaultdict[str, set[str]](set)
        """The words that were read as missing, by column."""
        self.grouped: tuple[str, str] | None = None
        """A number whose point may separate thousands, and its column."""
        self.line = 1
        """The line on which the present chunk starts."""
        self.short: dict[int, int] = {}
        """How many cells each line has that was filled up."""
        self.height = 0
        """How many rows have been read."""
        self.repeats: list[int] = []
        """The rows above which the header was repeated."""
        self.wide: dict[str, str] = {}
        """By column, a number that is too wide for NM-TRAN."""
        self.filled = 0
        """How many cells the short lines lacked."""
        start = next(iter(self.chunks), b"")
        self._sniff(_first_lines(start.decode()))
        self._check_size(path, start)

    def _check_size(self, path: Path, start: bytes) -> None:
        """Counts the lines first if the start suggests too many. Else they are counted as read."""
        size, width = path.stat().st_size, len(self.keys)
        if len(start) < FIRST_PIECE // 8:
            return
        if compression.is_compressed(path):  # Unpacking a large file twice would take long.
            is_suspect = size < PIECE
        else:
            lines = count(start, b"\n") * size // len(start)
            is_suspect = lines > limits.DATA_RECORDS or lines * width > limits.DATA_CELLS
        if is_suspect:
            sizes.check_shape(self.chunks.lines() - self.header.skipped, width)

    def _sniff(self, lines: list[str]) -> None:
        self.from_nonmem = any(map(nmtran.TITLE.match, lines))
        self.layout = separators.find(lines)
        self.separator, self.mixed = self.layout.sign, self.layout.is_mixed
        lines = self.layout.rewrite("\n".join(lines).encode()).decode().split("\n")
        lines[: self.layout.named] = [""] * self.layout.named
        rows = [self._cells_of(line, number) for number, line in enumerate(lines, 1)]
        if heading := _heading_with_other_separators(lines, rows):
            rows[heading[0]] = heading[1]
        self.header = cells.header(rows, self.hints)
        self.keys, at = keys_of(self.header.names), self.header.row
        self.heading = self.header.names if at is None else [x.strip() for x in rows[at]]
        written, records = "" if at is None else lines[at], rows[self.header.skipped :]
        self.padded = f"{self.separator} " in written
        self.quoting = self._quoted(lines[self.header.skipped :]) if written[:1] == '"' else set()
        self.text = {key for key in self.keys if key.upper() in self.hints.text} | self.quoting
        self.surely_text = frozenset(self.text)
        self.for_nonmem = self.separator in ",\t" and (
            self.from_nonmem or nmtran.is_dataset(self.header.names)
        )
        self.obstacles = nmtran_obstacles.at_the_start(
            lines, self.header, self.layout, self.encoding
        )
        starts = [bool(nmtran.ITEM.fullmatch(row[0])) for row in records if row]
        self.words_are_remarks = self.for_nonmem and 2 * sum(starts) > len(starts)
        sample = pl.Series([cell.strip() for row in records for cell in row], dtype=pl.String)
        self.marks = numerals.decimal_marks(sample)

    def table(self) -> Table:
        frames = list(self._frames())
        if any(frame.schema != frames[-1].schema for frame in frames):
            frames = list(self._frames())  # Text has turned up late in a column of numbers.
        parts = [frame.to_dict() for frame in frames]
        del frames
        values = (self._joined(key, [part.pop(key) for part in parts]) for key in self.keys)
        table = Table.of("Delimited text", self.header.columns(), values, typed=False)
        table.notes = [*self.header.notes, *self._told()]
        table.missing_words = {
            key: tuple(sorted(words))
            for key in self.keys
            if (words := self.missing[key] - {"", "."})
        }
        table.single_byte = len("é€".encode(self.encoding, "replace")) == 2
        table.obstacles, table.respelled = list(dict.fromkeys(self.obstacles)), self.wide
        self._read_spellings(table)
        if self.from_nonmem and self.hints.one_subproblem:
            nmtran.keep_one_subproblem(table, self.repeats, self.hints)
        return _without_empty_edges(table)

    def _told(self) -> list[str]:
        """The notes on the lines. Raises if the short ones look like damage rather than a habit."""
        if self.short and len(self.short) == self.height:
            raise ReadError(self._misfit(*next(iter(self.short.items()))))
        if len(self.short) == 1 or (self.chunks.unended and self.line - 1 in self.short):
            line = max(self.short)
            remedy = " If only its last cells are missing, write “.” for each."
            raise ReadError(self._misfit(line, self.short[line]) + remedy)
        for line, width in self.short.items():
            filled = f"The cells from {self.keys[width]} on are absent, and were read as missing"
            self.notes.add(f"Line {line}", f"{filled}. NM-TRAN warns, and reads them as null.")
        said = {
            _UNENDED: self.chunks.unended,
            "Repeated headers were passed over.": self.repeats,
            separators.MIXED_NOTE: self.layout.is_mixed,
        }
        return [*map(str, self.notes.all()), *(note for note, holds in said.items() if holds)]

    def _read_spellings(self, table: Table) -> None:
        reader = numerals.Reader(
            self.hints, self.separator, self.marks, self.for_nonmem, self.from_nonmem
        )
        date_spellings.convert(table, self.hints)
        reader.convert(table, [key for key in table.texts if key not in self.surely_text])
        if numerals.DECIMAL_COMMA not in table.notes:
            return
        if self.grouped:
            raise numerals.in_doubt(*self.grouped)
        if self.mixed and self.separator != ",":
            raise ReadError(
                "The file has decimal commas, and a line that is whole only if commas separate its "
                "cells. Save it with decimal points."
            )

    def _joined(self, key: str, parts: list[pl.Series]) -> pl.Series:
        values = pl.concat(parts, rechunk=False)
        if values.dtype != pl.String:
            if values.is_nan().any():
                self.missing[key].add("NaN")
            return values
        if self.quoting:
            values = self._minding(values, cells.without(values, ["NA"]))
        else:
            return self._minding(values, cells.words(values, key, self.hints))
        marked = values.str.contains(_QUOTED_NA, literal=True).any()
        return values.str.replace_all(_QUOTED_NA, "NA", literal=True) if marked else values

    def _minding(self, texts: pl.Series, values: pl.Series) -> pl.Series:
        """Returns `values`, having recorded which of the texts became missing in them."""
        if values.null_count() > texts.null_count():
            words = texts.filter(values.is_null()).unique().drop_nulls()
            self.missing[texts.name].update(words.str.strip_chars())
        return values

    def _quoted(self, lines: list[str]) -> set[str]:
        """The columns in quotes, if the file quotes every text and no number, as R does."""
        unquoted = rf'[^"{self.separator}]'
        cell = re.compile(
            rf'((?<!")"(?:[^"]|"")*"|(?<!{unquoted}){unquoted}*|$)(?:[{self.separator}]|$)'
        )
        rows = [cell.findall(line) for line in lines if line.strip()]
        pairs = [pair for row in rows for pair in zip(self.keys, row, strict=False)]
        bare = pl.Series([text for _, text in pairs if text[:1] != '"'], dtype=pl.String)
        bare = bare.filter(~bare.str.contains(r"^(TRUE|FALSE|[0-9][0-9:T -]+)$"))
        quoted = {key for key, text in pairs if text[:1] == '"'}
        plain = cells.numbers(bare, decimal_comma=True) is not None
        return quoted if plain and len(quoted) < len(self.keys) else set()

    def _prepared(self) -> Iterator[bytes]:
        skipped, line = self.header.skipped, 1 + self.header.skipped
        for chunk in self.chunks:
            if skipped:
                chunk, skipped = b"".join(chunk.split(b"\n", skipped)[skipped:]), 0
            chunk = self.layout.rewrite(chunk)
            if self.for_nonmem:
                self.wide |= nmtran_obstacles.wide_numbers(chunk, self.keys, self.separator)
                if (
                    nmtran_obstacles.QUOTES not in self.obstacles
                    and nmtran_obstacles.has_quoted_numbers(chunk)
                ):
                    self.obstacles.append(nmtran_obstacles.QUOTES)
            if self.from_nonmem:
                chunk = nmtran.with_one_heading(chunk, self.heading, self.separator, line)
                line += chunk.count(b"\n")
            # Among so many quotes, polars searches several times faster than Python.
            if self.quoting and pl.Series([chunk]).bin.contains(b'"NA"').item():
                chunk = chunk.replace(b'"NA"', f'"{_QUOTED_NA}"'.encode())
            yield chunk

    def _frames(self) -> Iterator[pl.DataFrame]:
        self.line, waiting, first = 1 + self.header.skipped, b"", True
        self.height, self.repeats, self.filled = 0, [], 0
        for chunk in one_ahead(self._prepared()):
            chunk, waiting = waiting + chunk, b""
            lines, width = count(chunk, b"\n"), len(self.keys)
            sizes.check_shape(self.line - 1 - self.header.skipped + lines, width, _SO_FAR)
            # Among decimal commas, each chunk has to be searched for numbers such as 1.000.
            typed = not first and "," not in self.marks
            # polars would fill up short lines, however many cells that makes.
            may_be_whole = lines * (width - 1) <= len(chunk)
            if (frame := self._regular(chunk, typed=typed) if may_be_whole else None) is None:
                if chunk.count(b'"') % 2 and len(chunk) < 4 * PIECE and self._is_open(chunk):
                    waiting = chunk
                    continue
                frame = self._irregular(chunk)
            first = False
            yield self._typed(frame)
        if waiting:  # This raises, naming the line.
            yield self._typed(self._irregular(waiting))

    def _regular(self, chunk: bytes, *, typed: bool) -> pl.DataFrame | None:
        if self.padded or not chunk or chunk.isspace():
            return None
        parse = partial(pl.read_csv, chunk, has_header=False, separator=self.separator)
        texts = dict.fromkeys(self.keys, pl.String)
        numbers = {key: pl.Float64 for key in self.keys if key not in self.text}
        attempts: list[dict] = [{"schema": texts}]
        if typed:
            nulls = {key: max(self.missing[key], default=".") for key in numbers}
            attempts.insert(0, {"schema": texts | numbers, "null_values": nulls})
        for options in attempts:
            with suppress(pl.exceptions.PolarsError):
                frame = parse(**options)
                if not self._is_even(frame, chunk):
                    return None
                self.line += frame.height
                return frame
        return None

    def _is_even(self, frame: pl.DataFrame, chunk: bytes) -> bool:
        """polars fills up a short row without a word."""
        first = frame.to_series()
        if first.dtype == pl.String and first.str.contains(_MARKED).any():
            return False
        if not frame.to_series(-1).has_nulls():
            return True
        within = frame.select(pl.col(pl.String).str.count_matches(self.separator, literal=True))
        between = chunk.count(self.separator.encode()) - sum(each.sum() for each in within)
        return between == frame.height * (frame.width - 1)

    def _is_open(self, chunk: bytes) -> bool:
        """Whether the chunk ends within a quoted text."""
        with suppress(csv.Error):
            *_, last = self._csv([*io.StringIO(chunk.decode()), "\n", "\n"])
            return bool(last)
        return False

    def _csv(self, lines: list[str]) -> Iterator[list[str]]:
        return csv.reader(lines, delimiter=self.separator, skipinitialspace=True)

    def _cells_of(self, line: str, number: int) -> list[str]:
        try:
            return next(self._csv([line]), [])
        except csv.Error as error:
            raise _unreadable(number, error) from None

    def _irregular(self, chunk: bytes) -> pl.DataFrame:
        lines = io.StringIO(chunk.decode()).readlines()
        reader = csv.reader([*lines, "\n", "\n"], delimiter=self.separator, skipinitialspace=True)
        rows, done = list[list[str]](), 0
        try:
            for row in reader:
                quoted = any(each.lstrip(" ").startswith('"') for each in lines[done : done + 1])
                line, done = self.line + done, reader.line_num
                if done > len(lines) and row:
                    problem = "is never closed. The file may have been cut off"
                    raise ReadError(f"A quotation that starts in line {line} {problem}.")
                if any(map(str.strip, row)):
                    rows += filter(None, [self._record(row, line, quoted=quoted)])
                elif self.for_nonmem and any(map(str.strip, lines[done : done + 9])):
                    self.notes.add(f"Line {line}", _EMPTY_LINE)
                    self.obstacles.append(nmtran_obstacles.EMPTY_LINES)
        except csv.Error as error:
            raise _unreadable(self.line + done, error) from None
        self.line += len(lines)
        frame = pl.DataFrame(rows, dict.fromkeys(self.keys, pl.String), orient="row")
        return frame.select(pl.all().replace("", None))

    def _record(self, row: list[str], line: int, *, quoted: bool) -> list[str] | None:
        """A cell for each column, or None if the row is a remark."""
        width = len(self.keys)
        fits = len(row) >= width and not any(row[width:])
        marked = re.match(_MARKED, row[0]) and not re.match(_EXCEL_ERROR, row[0])
        is_value = quoted and any(row[1:])  # A remark has no further cells.
        if fits and (is_value or not marked):
            return row[:width]
        if [cell.strip() for cell in row] == self.heading and not marked:
            return self.header.names
        if marked or re.match(r"C\b", row[0]):
            remedy = " If such a line is a record, put its first cell in quotes." * fits
            self.notes.add(f"Line {line}" + f", “{row[0][:40]}”" * fits, _REMARK + remedy)
            return None
        wordy = row[0][:1].isalpha() and not any(map(nmtran.ITEM.fullmatch, filter(None, row)))
        if self.words_are_remarks and (wordy or row[0].startswith(";")):
            self.notes.add(f"Line {line}", "A line of words was read as a remark, not as a row.")
            return None
        items = nmtran.items(self.separator.join(row))
        if self.for_nonmem and all(map(nmtran.ITEM.fullmatch, items)):
            if len(items) == width > len(row):
                self.mixed = True
                self.notes.add(f"Line {line}", separators.MIXED_NOTE)
                return items
            if 1 < len(row) == len(items) < width and not self.from_nonmem:
                self.short[line] = len(row)
                self.filled += width - len(row)
                subject, remedy = f"Up to line {line}, short lines lack", "Write “.” for each."
                sizes.check(self.filled, limits.DATA_FILLED_CELLS, "cells", subject, remedy)
                return row + [""] * (width - len(row))
        raise ReadError(self._misfit(line, len(row)))

    def _misfit(self, line: int, found: int) -> str:
        sign = "a blank or a tab" if self.separator == "\t" else f"“{self.separator}”"
        return (
            f"Line {line} has {found} cells, and the header {len(self.keys)}. The file may "
            f"be cut off or damaged, or a text with {sign} lacks quotes."
        )

    def _typed(self, frame: pl.DataFrame) -> pl.DataFrame:
        if frame.to_series().has_nulls():
            frame = frame.filter(pl.any_horizontal(pl.all().is_not_null()))
        frame = self._without_headings(frame)
        self.height += frame.height
        converted = []
        for texts in (x for x in frame if x.dtype == pl.String and x.name not in self.text):
            if (values := cells.numbers(texts)) is None:
                self.text.add(texts.name)
                self.marks |= numerals.decimal_marks(texts) & {","}
            else:
                converted.append((texts, self._minding(texts, values)))
        if "," in self.marks:
            for texts, _ in converted:
                grouped = texts.filter(texts.str.contains(r"^-?[1-9][0-9]{0,2}\.[0-9]{3}$"))
                if len(grouped) and not numerals.decimal_marks(texts):
                    self.grouped = grouped[0], texts.name
        return frame.with_columns(values for _, values in converted)

    def _without_headings(self, frame: pl.DataFrame) -> pl.DataFrame:
        """NONMEM repeats a table's header, and so do files that were joined end to end."""
        if sum(map(bool, self.heading)) < 2 or any(kind != pl.String for kind in frame.dtypes):
            return frame
        names = list({*self.heading, *self.header.names} - {""})
        suspects = frame.to_series(1 if self.heading[1] else 0).str.strip_chars().is_in(names)
        if not suspects.any():
            return frame
        rows = frame.filter(suspects).select(pl.all().str.strip_chars(" \ufeff").fill_null(""))
        among = rows.select(pl.all().is_in(names))
        whole = among.sum_horizontal() == sum(map(bool, self.header.names))
        places = suspects.arg_true().filter(whole)
        for before, (place, row) in enumerate(zip(places, rows.filter(whole).rows(), strict=True)):
            self.repeats.append(self.height + place - before)
            if list(row) not in (self.heading, self.header.names):
                raise ReadError(
                    f"Below row {self.repeats[-1]:,} the header is repeated with its columns in "
                    "another order. Split the file there."
                )
        return frame.filter(pl.repeat(True, frame.height, eager=True).scatter(places, False))


def _first_lines(start: str) -> list[str]:
    """Enough of them to tell the layout, below any remarks."""
    lines = [x.removesuffix("\r") for x in start.split("\n", _REMARKS_SNIFFED)[:-1]] or [""]
    remarks = next((n for n, x in enumerate(lines) if not re.match(r"[#@;]|C\s|\s*$", x)), 0)
    return lines[: remarks + _LINES_SNIFFED]


def _unreadable(line: int, error: csv.Error) -> ReadError:
    if "field limit" not in str(error):
        return ReadError(f"Line {line} cannot be read: {error}.")
    return ReadError(
        f"A cell in line {line} is longer than the limit of {csv.field_size_limit():,} characters. "
        "Shorten it, or look there for a quotation that is never closed."
    )


def _heading_with_other_separators(
    lines: list[str], rows: list[list[str]]
) -> tuple[int, list[str]] | None:
    """NM-TRAN does not read `#ID TIME DV`, so it may stand above records that have commas."""
    first = next((n for n, x in enumerate(lines) if not re.match(r"[#@]|C\s|\s*$", x)), 0)
    if first and len(rows[first - 1]) < len(rows[first]) and nmtran.ITEM.fullmatch(rows[first][0]):
        names = nmtran.items(re.sub(r"^([#@]+|C\s)", "", lines[first - 1]))
        if len(names) == len(rows[first]) and nmtran.is_dataset(names):
            return first - 1, names
    return None


def _without_empty_edges(table: Table) -> Table:
    """A spreadsheet may save columns that have neither a heading nor a value."""
    for key, column in list(table.columns.items()):
        if not column.name and table.frame[key].is_null().all():
            table.frame = table.frame.drop(key)
            del table.columns[key]
    return table
