"""Parses what R's saveRDS() and save() write, with the rdata library.

Its own conversion to pandas drops labels, and misreads some vectors that R stores in a short form
(`5:1`, or `as.character(x)` with an NA), so only its parser is used.
"""

import struct
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl
from rdata.parser import CharFlags, RObject, RObjectType
from rdata.parser._parser import parse_r_object_info
from rdata.parser._xdr import ParserXDR

from pmxspec import limits
from pmxspec.data import sizes
from pmxspec.readers.errors import ReadError
from pmxspec.readers.text import known_encoding

SAVE_ALONE = "Save the data frame alone, with saveRDS()."
_STRING = struct.Struct(">ii")
_NUMBERS = (RObjectType.LGL, RObjectType.INT, RObjectType.REAL)


@dataclass(frozen=True)
class _Strings:
    """A character vector, as its distinct strings and the place of each value among them."""

    distinct: list[bytes]
    """As they are stored: flags, length and text."""
    places: np.ndarray


class _Cells:
    """Counts the values of the vectors that take little room in a file, and much in memory."""

    def __init__(self) -> None:
        self.total = 0

    def add(self, length: int) -> None:
        sizes.check(length, limits.DATA_RECORDS, "records", "A vector in the file has")
        self.total += max(length, 0)
        sizes.check(self.total, limits.DATA_CELLS, "cells", "The file has at least", SAVE_ALONE)


class _Parser(ParserXDR):
    """rdata's parser, with limits on size and a leaner way to read strings.

    It reads a vector of strings without an object for each, which takes 400 bytes.
    """

    def __init__(self, content: bytes) -> None:
        # Given bytes, the parser's stream shares them. Given a view, it would copy them.
        super().__init__(content, expand_altrep=False, altrep_constructor_dict={})  # type: ignore[arg-type]
        self.content, self.objects, self.cells = content, 0, _Cells()

    def parse_R_object(
        self, reference_list: Any = None, bytecode_rep_list: Any = None, info_int: Any = None
    ) -> RObject:
        self.objects += 1
        if self.objects > limits.R_OBJECTS:
            raise ReadError(
                f"The file has more than the limit of {limits.R_OBJECTS:,} objects. {SAVE_ALONE}"
            )
        kind = self.content[self.file.tell() + 3]
        if info_int is not None or kind not in (RObjectType.STR.value, RObjectType.RAW.value):
            return super().parse_R_object(reference_list, bytecode_rep_list, info_int)
        info, length = parse_r_object_info(self.parse_int()), self.parse_int()
        value = self._strings(length) if info.type == RObjectType.STR else self.parse_string(length)
        attributes = self.parse_R_object(reference_list) if info.attributes else None
        return RObject(info, value, attributes)

    def _parse_bytecode(self, reference_list: Any, bytecode_rep_list: Any = None) -> Any:
        """The library would make a list of any length that the file states."""
        stated = int.from_bytes(self.content[(at := self.file.tell()) : at + 4], signed=True)
        if bytecode_rep_list is None and stated > limits.R_OBJECTS:
            raise ValueError
        return super()._parse_bytecode(reference_list, bytecode_rep_list)

    def _strings(self, count: int) -> _Strings:
        if count * _STRING.size > len(self.content) - self.file.tell():
            raise ValueError
        self.cells.add(count)
        content, start, unpack = self.content, self.file.tell(), _STRING.unpack_from
        distinct, places = dict[bytes, int](), []
        for _ in range(count):
            size = unpack(content, start)[1]
            end = start + 8 + (size if size > 0 else 0)
            places.append(distinct.setdefault(content[start:end], len(distinct)))
            start = end
        self.file.seek(start)
        return _Strings(list(distinct), np.array(places, np.uint32))


class File:
    """A parsed .rds or .rda file: its root object, and the encoding of its strings."""

    def __init__(self, content: bytes, encoding: str) -> None:
        """`encoding` is the user's word on strings that R did not mark."""
        self.is_workspace = content.startswith(b"RD")
        parser = _Parser(content)
        parser.file.seek(len(b"RDX3\nX\n" if self.is_workspace else b"X\n"))
        with warnings.catch_warnings(action="ignore"):  # Damage that it warns of stops it too.
            parsed = parser.parse_all()
        parser.check_complete()
        self.root, self.cells = Value(parsed.object, self), parser.cells
        stated = parsed.extra.encoding or ""
        self.named = known_encoding(encoding) if encoding else ""
        self.native = stated if stated.upper().startswith(("CP", "ISO", "LATIN")) else "utf-8"
        self.guessed = False
        """Whether any string was taken for Windows-1252."""

    def text(self, flags: int, content: bytes) -> str:
        marked = "utf-8" if flags & CharFlags.UTF8 else "cp1252" if flags & CharFlags.LATIN1 else ""
        try:
            return content.decode(marked or self.named or self.native)
        except UnicodeError:
            if self.named:
                raise
            self.guessed = True
            return content.decode("cp1252")


class Value:
    """An R object, whichever way it is stored."""

    def __init__(self, stored: RObject, file: File) -> None:
        self.file, self.form = file, b""
        self.stored = stored = stored.referenced_object or stored
        self._attributes = stored.attributes
        if stored.info.type == RObjectType.ALTREP:
            about, self.stored, self._attributes = stored.value
            symbol = about.value[0]
            self.form = (symbol.referenced_object or symbol).value.value

    def pairs(self) -> dict[str, "Value"]:
        """The members of a pairlist, such as a workspace."""
        return dict(self._pairs(self.stored))

    def _pairs(self, link: RObject | None) -> Iterator[tuple[str, "Value"]]:
        while link and link.info.type == RObjectType.LIST and link.tag:
            name = (link.tag.referenced_object or link.tag).value
            yield self.file.text(name.info.gp, name.value), Value(link.value[0], self.file)
            link = link.value[1]

    def attribute(self, name: str) -> "Value | None":
        return dict(self._pairs(self._attributes)).get(name)

    def words(self, name: str) -> list[str]:
        """An attribute as texts. There are none if it is absent or no plain vector."""
        return found.texts() if (found := self.attribute(name)) else []

    def texts(self) -> list[str]:
        if self._short_length() > limits.R_OBJECTS:
            raise ReadError(
                f"An attribute has more than the limit of {limits.R_OBJECTS:,} values. Remove it."
            )
        values = self.vector()
        if values is None:
            return []
        return values.cast(pl.String).fill_null("").to_list()

    def members(self) -> list["Value"] | None:
        """Those of a list or a data frame. None if this is neither."""
        if self.form.startswith(b"wrap_"):
            return self._wrapped().members()
        is_list = not self.form and self.stored.info.type == RObjectType.VEC
        return [Value(each, self.file) for each in self.stored.value] if is_list else None

    def vector(self) -> pl.Series | None:
        """Logicals, integers, doubles or strings, whatever their class. None if it is none."""
        kind, value = self.stored.info.type, self.stored.value
        if self.form.startswith(b"wrap_"):
            return self._wrapped().vector()
        if self.form in (b"compact_intseq", b"compact_realseq"):
            length, first, step = value
            if length < 0:
                raise ValueError
            self.file.cells.add(int(length))
            numbers = pl.Series(first + step * np.arange(length))
            return numbers.cast(pl.Int32) if self.form == b"compact_intseq" else numbers
        if self.form == b"deferred_string":
            return _as_character(self._wrapped().vector(), int(value[1].value[0]))
        if self.form or kind not in (*_NUMBERS, RObjectType.STR):
            return None
        if kind == RObjectType.STR:
            texts = pl.Series([self._string(each) for each in value.distinct], dtype=pl.String)
            return texts.gather(value.places)
        return pl.Series(np.ma.getdata(value)).scatter(np.flatnonzero(np.ma.getmask(value)), None)

    def _short_length(self) -> float:
        """The length of a sequence that is stored as its ends, however it is wrapped. Else 0."""
        if self.form.startswith((b"wrap_", b"deferred_string")):
            return self._wrapped()._short_length()
        return self.stored.value[0] if self.form.startswith(b"compact_") else 0

    def _wrapped(self) -> "Value":
        return Value(self.stored.value[0], self.file)

    def _string(self, stored: bytes) -> str | None:
        flags, size = _STRING.unpack_from(stored)
        return None if size < 0 else self.file.text(flags >> 12, stored[_STRING.size :])


def _as_character(numbers: pl.Series | None, penalty: int) -> pl.Series | None:
    """R puts off turning numbers into text until the text is needed."""
    if numbers is None or numbers.dtype != pl.Float64:
        return None if numbers is None else numbers.cast(pl.String)

    def shown(number: float) -> str:
        if np.isinf(number):
            return "Inf" if number > 0 else "-Inf"
        rounded = float(f"{number:.15g}") + 0.0
        fixed = np.format_float_positional(rounded, trim="-")
        scientific = np.format_float_scientific(rounded, trim="-")
        return scientific if len(fixed) > len(scientific) + penalty else fixed

    texts = {each: shown(each) for each in numbers.drop_nans().unique().drop_nulls()}
    return pl.Series([texts.get(each) for each in numbers], dtype=pl.String)
