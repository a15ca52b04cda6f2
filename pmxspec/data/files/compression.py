"""Opens a file that may be compressed with gzip, zlib, bzip2 or xz, as if it were not."""

import bz2
import gzip
import io
import lzma
import re
import shutil
import zlib
from collections.abc import Callable, Generator
from functools import partial
from pathlib import Path
from typing import Any

from pmxspec import limits
from pmxspec.data import sizes
from pmxspec.readers.errors import ReadError

_CHUNK = 2**16
_REMEDY = "Save the data without compression, or split it."

_Chunks = Generator[bytes, None, None]


def opened(path: Path) -> io.BufferedReader:
    unpack = _unpacker(path)
    return (
        io.BufferedReader(_Unpacked(unpack(path), path.stat().st_size))
        if unpack
        else path.open("rb")
    )


def content(path: Path) -> bytes:
    """All of the file, unless that is beyond the limit."""
    if not is_compressed(path):
        sizes.check(path.stat().st_size, limits.DATA_UNPACKED_BYTES, "bytes", "The file has")
        return path.read_bytes()
    with opened(path) as file:
        shutil.copyfileobj(file, found := io.BytesIO())
    return found.getvalue()


def is_compressed(path: Path) -> bool:
    return _unpacker(path) is not None


class _Unpacked(io.RawIOBase):
    """A stream of a compressed file's content, which stops at the limit on unpacked size."""

    def __init__(self, chunks: _Chunks, packed_size: int) -> None:
        self._chunks, self._rest, self._place = chunks, b"", 0
        by_ratio = max(limits.ALWAYS_UNPACKED_BYTES, limits.UNPACKING_RATIO * packed_size)
        self._limit = min(limits.DATA_UNPACKED_BYTES, by_ratio)
        self._subject = f"Unpacked, this file of {packed_size:,} bytes has at least"

    def readable(self) -> bool:
        return True

    def tell(self) -> int:
        return self._place

    def readinto(self, buffer: Any) -> int:
        try:
            chunk = self._rest or next(self._chunks, b"")
        except (OSError, EOFError, zlib.error, lzma.LZMAError):
            raise ReadError("The compressed file is damaged, or was cut off.") from None
        size = min(len(buffer), len(chunk))
        buffer[:size], self._rest = chunk[:size], chunk[size:]
        self._place += size
        sizes.check(self._place, self._limit, "bytes", self._subject, _REMEDY)
        return size

    def close(self) -> None:
        self._chunks.close()
        super().close()


def _unpacker(path: Path) -> Callable[[Path], _Chunks] | None:
    with path.open("rb") as file:
        start = file.read(512)
    if start.startswith(b"\x1f\x8b"):
        return partial(_chunks, gzip.open)
    if re.match(rb"BZh[1-9]1AY&SY", start):
        return partial(_chunks, bz2.open)
    if start.startswith(b"\xfd7zXZ\0"):
        return partial(_chunks, lzma.open)
    return _inflated if _is_zlib(start) else None


def _is_zlib(start: bytes) -> bool:
    """Its two first bytes differ by level and window, and a text can start with them: `x^2`."""
    if len(start) < 8 or start[0] & 0x8F != 8 or start[1] & 0x20 or int.from_bytes(start[:2]) % 31:
        return False
    return re.search(rb"[\x00-\x08\x0e-\x19]", start) is not None


def _chunks(open_: Callable[[Path], Any], path: Path) -> _Chunks:
    with open_(path) as file:
        yield from iter(partial(file.read, _CHUNK), b"")


def _inflated(path: Path) -> _Chunks:
    unpacker = zlib.decompressobj()
    with path.open("rb") as file:
        while not unpacker.eof:
            packed = unpacker.unconsumed_tail or file.read(_CHUNK)
            if chunk := unpacker.decompress(packed, _CHUNK):
                yield chunk
            elif not packed:
                raise EOFError
        if unpacker.unused_data or file.read(1):
            raise zlib.error
