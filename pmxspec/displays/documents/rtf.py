"""Writes the pages of displays as an RTF document."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate

from pmxspec.displays.pages import (
    FIGURE_LINES,
    LETTER_POINTS,
    LINE_POINTS,
    POINTS,
    ROOM,
    Book,
    Page,
)

_TWIPS = 20
_LETTER = round(LETTER_POINTS * _TWIPS)
_PLAIN = rf"\pard\plain\f0\fs{2 * POINTS}\sl-{LINE_POINTS * _TWIPS}\slmult0"
_MARGINS = r"\marglsxn1440\margrsxn1440\margtsxn1440\margbsxn1440\footery720"
_PAPER = {False: r"\pgwsxn12240\pghsxn15840", True: r"\lndscpsxn\pgwsxn15840\pghsxn12240"}


def render(book: Book) -> bytes:
    parts = [
        r"{\rtf1\ansi\ansicpg1252\uc1\deff0{\fonttbl{\f0\fmodern\fprq1 Courier New;}}",
        rf"{{\info{{\title {_text(book.title)}}}}}\paperw12240\paperh15840",
        rf"\sectd{_PAPER[False]}{_MARGINS}",
        rf"{{\footer{_PLAIN}\fs14\qc {_text(book.footer)}, page \chpgn\par}}",
        _paragraph([book.title], r"\qc\b"),
        _paragraph([*book.about, "", "Contents", ""], r"\qc"),
    ]
    for place, entries in enumerate(book.contents):
        parts += [_paragraph([""], r"\pagebb")] * bool(place)
        for entry in entries:
            link = rf'{{\field{{\*\fldinst HYPERLINK \\l "{entry.anchor}"}}{{\fldrslt %s}}}}'
            cells = [link % _text(t) for t in (entry.name, f"{entry.title}\n", str(entry.page))]
            parts.append(_row(cells, (20, 60, 6), lambda n: r"\qr" * (n == 2)))
    parts.append(_paragraph([""]))
    landscape = False
    for page in book.pages:
        turns, landscape = page.is_landscape != landscape, page.is_landscape
        parts += [rf"\sect\sectd{_PAPER[landscape]}{_MARGINS}"] * turns
        parts += _page(page, "" if turns else r"\pagebb")
    return "\n".join([*parts, "}"]).encode("ascii")


def _page(page: Page, start: str) -> Iterator[str]:
    def align(column: int) -> str:
        return r"\qc" * page.is_centred(column)

    mark = rf"{{\*\bkmkstart {page.anchor}}}{{\*\bkmkend {page.anchor}}}" * bool(page.anchor)
    yield rf"{_PLAIN}{start} {mark}{_text(page.top)}\par"
    yield _paragraph([*page.titles, ""], r"\qc\b" + r"\outlinelevel0" * bool(page.anchor))
    if page.figure:
        width = ROOM[page.shell.orientation][0] * _LETTER
        size = rf"\picwgoal{width}\pichgoal{FIGURE_LINES * LINE_POINTS * _TWIPS}"
        yield rf"\pard\plain\fs2\qc{{\pict\pngblip{size}"
        yield page.figure.hex("\n", 60) + r"}\par"
    top, bottom = (rf"\clbrdr{side}\brdrs\brdrw10" for side in "tb")
    yield _row(list(map(_text, page.headings)), page.widths, align, rf"\clvertalb{top}{bottom}")
    for place, row in enumerate(page.rows, 1):
        yield _row(list(map(_text, row)), page.widths, align, bottom * (place == len(page.rows)))
    yield rf"{_PLAIN} {_text(chr(10).join(page.notes))}\par"


def _row(
    cells: Sequence[str], widths: Sequence[int], align: Callable[[int], str], style: str = ""
) -> str:
    edges = "".join(rf"{style}\cellx{edge * _LETTER}" for edge in accumulate(widths))
    texts = "".join(rf"{_PLAIN}\intbl{align(n)} {text}\cell" for n, text in enumerate(cells))
    return rf"\trowd\trgaph0\trleft0{edges}{texts}\row"


def _paragraph(lines: Sequence[str], style: str = "") -> str:
    return rf"{_PLAIN}{style} {_text(chr(10).join(lines))}\par"


def _text(text: str) -> str:
    def escaped(match: re.Match[str]) -> str:
        if match[0] in "\\{}\n":
            return r"\line " if match[0] == "\n" else f"\\{match[0]}"
        return "".join(rf"\u{n}?" for n in memoryview(match[0].encode("utf-16")[2:]).cast("h"))

    return re.sub(r"[\\{}]|[^ -~]", escaped, text)
