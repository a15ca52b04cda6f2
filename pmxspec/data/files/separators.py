"""Finds what separates the cells of delimited text."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

from pmxspec.data.files import nmtran

MIXED_NOTE = "Commas, blanks and tabs were all taken as separators, as NM-TRAN takes them."
_SIGNS = ",;\t|"
_QUOTED = rb'("(?:[^"\n]|"")*")|'
_BLANKS = re.compile(_QUOTED + rb"[ \t]+")
_ANY = re.compile(_QUOTED + rb" *[,\t] *| +")
_REMARK = re.compile(r"\s*[#@]|C\s|; ")


@dataclass(frozen=True)
class Separator:
    """The separator of a delimited file, and how to rewrite lines that have several kinds."""

    sign: str
    rewrite: Callable[[bytes], bytes] = bytes
    """Makes `sign` the only separator in some lines."""
    named: bool = False
    """Whether the first line names it, as Excel's `sep=;` does."""

    @property
    def is_mixed(self) -> bool:
        return self.rewrite is _with_commas


def find(lines: list[str]) -> Separator:
    """The sign that most lines have equally often; or blanks; or all that NM-TRAN takes."""
    if named := re.fullmatch(r'"?sep=(.)"?\r?', lines[0]):
        return Separator(named[1], named=True)
    filled = [re.sub(r'"[^"]*"', "x", x) for x in lines if x.strip() and not nmtran.TITLE.match(x)]
    bare = [line for line in filled if not _REMARK.match(line)] or filled
    scores = {}
    for sign in _SIGNS:
        counts = Counter(filter(None, (line.count(sign) for line in bare)))
        scores[sign] = max(((n, width) for width, n in counts.items()), default=(0, 0))
    sign = max(scores, key=scores.__getitem__)
    agreeing, width = scores[sign][0], scores[sign][1] + 1
    if agreeing == len(bare) and sign != ",":
        return Separator(sign)
    by_sign = width if agreeing == len(bare) else 1
    words, items = [line.split() for line in bare], [nmtran.items(line) for line in bare]
    is_numeric = _are_numbers([line.replace(",", ".").split() for line in bare])
    if by_sign == 1 < _width(words) and (is_numeric or nmtran.is_dataset(words[0])):
        return _SPACED
    if _width(items) > by_sign and _are_numbers(items):
        return _MIXED
    if 2 * sum(sign in line for line in bare) >= len(bare) > 0:
        return Separator(sign)
    if agreeing and not _width(words) and _width(items):
        return _MIXED
    return Separator(",") if not agreeing and _is_one_column(filled) else _SPACED


def _is_one_column(lines: list[str]) -> bool:
    """Its heading or its texts may have blanks."""
    words = [line.split() for line in lines]
    if len(words) > 1 and _width(words[1:]) == 1:
        return True
    return bool(words) and len(words[0]) == 1 and not re.search(r"\s[0-9.]", "".join(lines))


def _width(rows: list[list[str]]) -> int:
    """That of all the rows, or 0 if they differ."""
    return len(rows[0]) if len(set(map(len, rows))) == 1 else 0


def _are_numbers(rows: list[list[str]]) -> bool:
    """Whether those below the first row are."""
    return len(rows) > 1 and all(nmtran.ITEM.fullmatch(cell) for row in rows[1:] for cell in row)


def _with_tabs(chunk: bytes) -> bytes:
    lines = chunk.split(b"\n")
    if b'"' in chunk:
        return b"\n".join(_BLANKS.sub(lambda m: m[1] or b"\t", line.strip()) for line in lines)
    return b"\n".join(b"\t".join(line.split()) for line in lines)


def _with_commas(chunk: bytes) -> bytes:
    lines = (line.strip(b" \r") for line in chunk.split(b"\n"))
    return b"\n".join(_ANY.sub(lambda m: m[1] or b",", line) for line in lines)


_SPACED, _MIXED = Separator("\t", _with_tabs), Separator(",", _with_commas)
