"""Reads from a Parquet file's footer and page headers how much its columns unpack to.

polars tells none of this, and unpacks each page to the size in its own header, whatever the footer
says. Both are written in Thrift's compact protocol, in which a field is known by its number.
"""

import mmap
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

_ROW_GROUPS, _CHUNKS, _ROWS, _ABOUT_CHUNK = 4, 1, 3, 3
_PATH, _PACKED_SIZE, _FIRST_PAGE, _DICTIONARY_AT = 3, 7, 9, 11
_PAGE_UNPACKED, _PAGE_PACKED, _DICTIONARY = 2, 3, 7
_ENCODING_IN = {5: 2, 8: 4}
"""For each version of a data page's header, the field that has its encoding."""
_SHARED_PREFIXES = 7
"""The encoding DELTA_BYTE_ARRAY, in which a text may repeat the start of the one before it."""
_LONG_ENTRY = 1_000
_DEEPEST = 12

Struct = dict[int, Any]


@dataclass
class ColumnSize:
    """The size of one column, in all row groups."""

    values: int = 0
    unpacked: int = 0
    repeats_long_texts: bool = False
    """Whether reading it may take far more time or memory than its unpacked size."""


def columns(path: Path) -> tuple[int, dict[str, ColumnSize]]:
    """The rows, and each column by its name. Raises a ValueError if the file is damaged."""
    found, rows = defaultdict[str, ColumnSize](ColumnSize), 0
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
        start = len(content) - 8 - int.from_bytes(content[-8:-4], "little")
        try:
            for group in _Thrift(content, start).struct().get(_ROW_GROUPS, ()):
                rows += abs(group[_ROWS])
                for chunk in (each[_ABOUT_CHUNK] for each in group[_CHUNKS]):
                    for page in _pages(content, chunk):
                        _add(page, found[chunk[_PATH][0].decode()])
        except (LookupError, TypeError, AttributeError):
            raise ValueError("its footer does not describe its pages") from None
    return rows, found


def _pages(content: mmap.mmap, chunk: Struct) -> Iterator[Struct]:
    start = chunk.get(_DICTIONARY_AT) or chunk[_FIRST_PAGE]
    reader = _Thrift(content, start)
    while reader.place < start + chunk[_PACKED_SIZE]:
        yield (page := reader.struct())
        reader.place += abs(page[_PAGE_PACKED])


def _add(page: Struct, column: ColumnSize) -> None:
    column.unpacked += (size := abs(page[_PAGE_UNPACKED]))
    if _DICTIONARY in page:
        if not 0 <= page[_DICTIONARY][1] <= size:  # polars would make room for that many.
            raise ValueError("a dictionary states more entries than it holds")
        column.repeats_long_texts |= size > _LONG_ENTRY * max(page[_DICTIONARY][1], 1)
    for version, encoding in _ENCODING_IN.items():
        if version in page:
            column.values += abs(page[version][1])
            column.repeats_long_texts |= page[version][encoding] == _SHARED_PREFIXES


class _Thrift:
    """A reader of values in Thrift's compact protocol, from a place in the file."""

    def __init__(self, content: mmap.mmap, place: int) -> None:
        self.content, self.place = content, place

    def struct(self, depth: int = 0) -> Struct:
        fields, number = {}, 0
        while head := self._byte():
            number = number + (head >> 4) if head >> 4 else self._signed()
            # The type of a field that is true or false says which.
            fields[number] = head & 15 == 1 if head & 15 < 3 else self._value(head & 15, depth)
        return fields

    def _value(self, kind: int, depth: int) -> Any:
        if depth > _DEEPEST:
            raise LookupError
        match kind:
            case 1 | 2 | 3:
                return self._byte()
            case 4 | 5 | 6:
                return self._signed()
            case 7 | 8:
                size = 8 if kind == 7 else self._unsigned()
                self.place += size
                return self.content[self.place - size : self.place]
            case 9 | 10:
                head = self._byte()
                count = self._unsigned() if head >> 4 == 15 else head >> 4
                if count > len(self.content) - self.place:
                    raise LookupError
                return [self._value(head & 15, depth + 1) for _ in range(count)]
            case 12:
                return self.struct(depth + 1)
        raise LookupError

    def _byte(self) -> int:
        self.place += 1
        return self.content[self.place - 1]

    def _unsigned(self) -> int:
        number = 0
        for shift in range(0, 70, 7):
            number |= ((byte := self._byte()) & 127) << shift
            if byte < 128:
                return number
        raise LookupError

    def _signed(self) -> int:
        number = self._unsigned()
        return (number >> 1) ^ -(number & 1)
