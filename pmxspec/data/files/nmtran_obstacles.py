"""Finds what would stop NM-TRAN in delimited text that pmxspec reads without trouble."""

import csv
import re
from collections.abc import Iterator, Sequence

from pmxspec.data.files import nmtran
from pmxspec.data.files.headers import Header
from pmxspec.data.files.separators import Separator

EMPTY_LINES, QUOTES = "empty lines", "quotes around numbers or headings"
_WIDEST = 24
_AS_ZEROS = bytes.maketrans(b"123456789.+-eE", b"0" * 14)
_QUOTED_NUMBER = re.compile(rb'"[-+.0-9][-+.0-9eE]*"')
_LINES_TRIED = 50


def at_the_start(
    lines: Sequence[str], header: Header, separator: Separator, encoding: str
) -> list[str]:
    """Names the obstacles down to the first record. IGNORE=@ skips a line that starts as a word."""
    above = [line.strip() for line in lines[: header.skipped]]
    at = len(above) if header.row is None else header.row
    found = {
        f"“{separator.sign}” between its cells": separator.sign not in ",\t",
        f"the encoding {encoding[:6].upper()}": encoding.startswith(("utf-16", "utf-32")),
        "a byte-order mark": encoding == "utf-8-sig",
        QUOTES: any(line.startswith('"') for line in above[at : at + 1]),
        EMPTY_LINES: "" in above[separator.named :],
        "a remark without a # above its header": any(
            re.match("[^A-Za-z#@]", x) for x in above[:at]
        ),
        "a row of units or labels": any(re.match("[^#@]", line) for line in above[at + 1 :]),
    }
    return [obstacle for obstacle, holds in found.items() if holds]


def has_quoted_numbers(chunk: bytes) -> bool:
    return b'"' in chunk and bool(_QUOTED_NUMBER.search(chunk))


def wide_numbers(chunk: bytes, keys: Sequence[str], separator: str) -> Iterator[tuple[str, str]]:
    """Yields the first numbers that have more characters than NM-TRAN takes, with their columns."""
    zeros, end = chunk.translate(_AS_ZEROS), 0
    for _ in range(_LINES_TRIED):
        if (place := zeros.find(b"0" * (_WIDEST + 1), end)) < 0:
            return
        end = chunk.find(b"\n", place)
        line = chunk[chunk.rfind(b"\n", 0, place) + 1 : end].decode().strip("\r")
        if len(line) <= csv.field_size_limit() and not line.startswith(("#", "@")):
            cells = map(str.strip, next(csv.reader([line], delimiter=separator)))
            for key, cell in zip(keys, cells, strict=False):
                if _WIDEST < len(cell) < 1_000 and nmtran.ITEM.fullmatch(cell):
                    yield key, cell
