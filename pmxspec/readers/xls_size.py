"""Checks the size of an old .xls file before the parser, which reads it whole, opens it.

The file is a compound file (Microsoft's MS-CFB) with one stream of records (MS-XLS).
"""

import struct
from collections.abc import Iterator

from pmxspec.readers.xlsx_size import Size

_SHEET, _STRINGS, _CONTINUE, _DIMENSIONS, _END = 0x85, 0xFC, 0x3C, 0x200, 0x0A
_SHARED, _NUMBERS = 0xFD, 0xBD
_CELLS = frozenset((0x06, 0xD6, 0x203, 0x204, 0x205, 0x27E, _NUMBERS, _SHARED))
_LAST_SECTOR = 0xFFFFFFFA
_SMALL_STREAM, _SMALL_SECTOR = 4_096, 64


def check(content: bytes, most_text: int) -> None:
    """Raises a ReadError past a limit, and a ValueError if the file is damaged."""
    try:
        _check(_workbook_stream(content), Size(most_text))
    except (struct.error, IndexError) as error:
        raise ValueError(error) from None


def _check(stream: bytes, size: Size) -> None:
    records = list(_records(stream, 0))
    lengths = next(
        (list(_lengths(records[n:])) for n, (kind, _) in enumerate(records) if kind == _STRINGS), []
    )
    sheets = [body for kind, body in records if kind == _SHEET]
    if len({body[:4] for body in sheets}) < len(sheets):
        raise ValueError("Two sheets have the same cells.")
    for number, sheet in enumerate(sheets, 1):
        rows = columns = text = stated = 0
        for kind, body in _records(stream, int.from_bytes(sheet[:4], "little")):
            if kind in _CELLS:
                row, column = struct.unpack_from("<HH", body)
                column += (len(body) - 12) // 6 if kind == _NUMBERS else 0
                rows, columns = max(rows, row + 1), max(columns, column + 1)
                if kind == _SHARED and (place := int.from_bytes(body[6:10], "little")) < len(
                    lengths
                ):
                    text += lengths[place]
            elif kind == _DIMENSIONS:
                top, bottom, left, right = struct.unpack_from(
                    "<IIHH" if len(body) > 10 else "<4H", body
                )
                stated = max(stated, abs(bottom - top) * abs(right - left))
        if stated > 65_536 * 257:  # The parser makes room for as many cells as a sheet states.
            raise ValueError("A sheet is larger than the format allows.")
        size.add_cells(f"number {number}", rows, columns)
        size.add_text(f"number {number}", text)


def _records(stream: bytes, place: int) -> Iterator[tuple[int, bytes]]:
    """The type and body of each record, up to the end of the part that starts at `place`."""
    while place + 4 <= len(stream):
        kind, length = struct.unpack_from("<HH", stream, place)
        if kind == _END:
            return
        yield kind, stream[place + 4 : (place := place + 4 + length)]


def _lengths(records: list[tuple[int, bytes]]) -> Iterator[int]:
    """The length of each shared text. The table may go on in the records after its own."""
    ends = next((n for n, (kind, _) in enumerate(records[1:], 1) if kind != _CONTINUE), None)
    bodies = (body for _, body in records[:ends])
    body, at = next(bodies), 8
    while True:
        if at >= len(body):
            at -= len(body)
            if not (body := next(bodies, b"")):
                return
            continue
        length, flags = struct.unpack_from("<HB", body, at)
        yield length
        at, after = at + 3, 0
        for flag, width, each in ((8, 2, 4), (4, 4, 1)):  # Its fonts, and its pronunciation.
            if flags & flag:
                after += each * int.from_bytes(body[at : (at := at + width)], "little")
        # Each record says again whether its part of the text takes one byte to a letter, or two.
        while (room := (len(body) - at) >> (flags & 1)) < length:
            length, body = length - max(room, 0), next(bodies, b"")
            flags, at = body[0], 1
        at += (length << (flags & 1)) + after


def _workbook_stream(content: bytes) -> bytes:
    """Empty if the file has none, which the parser then says."""
    size = 1 << struct.unpack_from("<H", content, 30)[0]
    directory, _, _, small_table, _, more = struct.unpack_from("<6I", content, 48)
    if size not in (512, 4_096):
        raise ValueError("The size of a sector is unknown.")
    sectors = [content[at : at + size] for at in range(size, len(content), size)]
    places = _numbers(content[76:512])
    while more < _LAST_SECTOR:
        *further, more = _numbers(sectors[more])
        places += further
        if len(places) > len(sectors) + size:
            raise ValueError("The list of sectors goes in a circle.")
    used = [place for place in places if place < _LAST_SECTOR][: len(sectors) * 4 // size + 1]
    table = _numbers(b"".join(sectors[place] for place in used))
    entries = _chain(sectors, table, directory)
    names = [
        entries[at : at + 64].decode("utf-16-le", "replace") for at in range(0, len(entries), 128)
    ]
    names = [name.partition("\0")[0] for name in names]
    if not (name := next((each for each in ("Workbook", "Book") if each in names), None)):
        return b""
    first, length = struct.unpack_from("<II", entries, 128 * names.index(name) + 116)
    if length < _SMALL_STREAM:
        small = _chain(sectors, table, struct.unpack_from("<I", entries, 116)[0])
        table = _numbers(_chain(sectors, table, small_table))
        sectors = [small[at : at + _SMALL_SECTOR] for at in range(0, len(small), _SMALL_SECTOR)]
    return _chain(sectors, table, first)[:length]


def _chain(sectors: list[bytes], table: list[int], place: int) -> bytes:
    found = []
    while place < _LAST_SECTOR:
        found.append(sectors[place])
        place = table[place]
        if len(found) > len(sectors):
            raise ValueError("A stream goes in a circle.")
    return b"".join(found)


def _numbers(content: bytes) -> list[int]:
    return list(struct.unpack_from(f"<{len(content) // 4}I", content))
