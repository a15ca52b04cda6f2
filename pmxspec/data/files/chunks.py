"""Reads a text file of any size and encoding in chunks of whole lines."""

import codecs
import re
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from pmxspec.data.files import compression
from pmxspec.readers.errors import ReadError
from pmxspec.readers.text import is_mostly_utf8


class NotUtf8(Exception):
    """Raised when a file that was only assumed to be UTF-8 is not."""


@dataclass
class Chunks:
    """A text file as chunks of whole lines in UTF-8, each ending with LF or CR LF."""

    path: Path
    encoding: str
    is_named: bool
    """Whether the user named the encoding."""
    first_size: int
    size: int
    unended: bool = False
    """Whether the last line turned out to have no line end."""

    def __iter__(self) -> Iterator[bytes]:
        size, decoder = self.first_size, codecs.getincrementaldecoder(self.encoding)()
        with compression.opened(self.path) as file:
            rest = b""
            while raw := file.read(size):
                raw += file.readline(self.first_size)  # Mostly, that leaves no rest to be copied.
                place, size = file.tell() - len(raw), self.size
                chunk = rest + self._as_utf8(raw, place, decoder)
                if not file.peek(1):
                    chunk = self._ended(chunk + self._as_utf8(b"", file.tell(), decoder))
                cut = (chunk.rfind(b"\n") + 1) or (chunk.rfind(b"\r", 0, -1) + 1)
                chunk, rest = chunk[:cut], chunk[cut:]
                if len(rest) > self.size:
                    raise ReadError(
                        f"Line {self._line_at(file.tell())} has no end. This is no table."
                    )
                if chunk:
                    yield _with_line_feeds(chunk)

    def lines(self) -> int:
        """How many lines the whole file has, found without decoding or keeping them."""
        feeds = returns = 0
        with compression.opened(self.path) as file:
            while raw := file.read(2**20):
                feeds += count(raw, b"\n")
                returns += 0 if feeds else count(raw, b"\r")
        return feeds or returns

    def _ended(self, chunk: bytes) -> bytes:
        chunk = chunk.removesuffix(b"\x1a")
        if not chunk.endswith((b"\n", b"\r")):
            self.unended = True
        return chunk if chunk.endswith(b"\n") else chunk + b"\n"

    def _as_utf8(self, raw: bytes, place: int, decoder: codecs.IncrementalDecoder) -> bytes:
        plain = self.encoding == "utf-8" and raw.isascii() and not decoder.getstate()[0]
        try:
            chunk = raw if plain else decoder.decode(raw, final=not raw).encode()
        except UnicodeError as error:
            guessed = self.encoding == "utf-8" and not self.is_named
            if guessed and not is_mostly_utf8(raw) and raw:
                raise NotUtf8 from None
            line = self._line_at(place + getattr(error, "start", 0))
            called = self.encoding.removesuffix("-sig").upper()
            raise ReadError(f"Line {line} is not {called} text. Name the encoding.") from None
        for byte in (b"\0", b"\1"):
            if (within := chunk.find(byte)) >= 0:
                line = self._line_at(place) + chunk.count(b"\n", 0, within)
                raise ReadError(f"This is no data file, or it is damaged: line {line} is binary.")
        return chunk

    def _line_at(self, place: int) -> int:
        with compression.opened(self.path) as file:
            sizes = (min(self.size, place - start) for start in range(0, place, self.size))
            return 1 + sum(file.read(size).count(b"\n") for size in sizes)


def count(chunk: bytes, byte: bytes) -> int:
    """As `bytes.count`, and several times as fast."""
    return int(np.count_nonzero(np.frombuffer(chunk, np.uint8) == ord(byte)))


def one_ahead(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """Makes the next chunk ready while the caller parses this one."""
    with ThreadPoolExecutor(1) as pool:
        coming = pool.submit(next, chunks, None)
        while (chunk := coming.result()) is not None:
            coming = pool.submit(next, chunks, None)
            yield chunk


def _with_line_feeds(chunk: bytes) -> bytes:
    if b"\r" in chunk and chunk.count(b"\r") != chunk.count(b"\r\n"):
        return re.sub(rb"\r\r?\n|\r", b"\n", chunk)
    return chunk
