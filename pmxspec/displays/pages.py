"""Breaks displays into pages of a fixed-width font, so that every format has the same pages."""

import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from pmxspec.displays import lines
from pmxspec.displays.tabulation import Row, Sheet
from pmxspec.document import Document, Edition
from pmxspec.document.displays import Shell
from pmxspec.version import SOFTWARE

# Letter paper with margins of an inch, in Courier of 9 points, and two lines to spare.
POINTS, LINE_POINTS, LETTER_POINTS = 9, 11, 5.4
ROOM = {"Landscape": (120, 40), "Portrait": (86, 56)}
FIGURE_LINES = 22
_MOST_WARNINGS = 4
_LEAST_LABEL, _GAP, _INDENT = 26, 2, "  "
_METHODS = {
    "Geometric summary": "CV% is the coefficient of variation. Values of 0 have no geometric mean.",
    "Categories": "Percentages are of N. A subject is counted once in each row.",
    "Incidence": "Percentages are of N. A subject is counted once in each row.",
    "Treatment difference": "LS means are from an analysis of covariance. Differences are from the "
    "first group, with no adjustment for multiplicity.",
    "Time to event": "Medians are Kaplan-Meier estimates, with limits on the log-log scale.",
}


@dataclass(frozen=True)
class Page:
    """One page of a display, ready to be written in any format.

    Every text is broken into lines already. Widths are in letters.
    """

    shell: Shell
    top: str
    titles: list[str]
    widths: list[int]
    headings: list[str]
    rows: list[list[str]]
    notes: list[str]
    figure: bytes = b""
    anchor: str = ""
    """On the first page of a display."""

    @property
    def is_landscape(self) -> bool:
        return self.shell.orientation == "Landscape"

    def is_centred(self, column: int) -> bool:
        return bool(column) and self.shell.kind != "Listing"


@dataclass(frozen=True)
class Entry:
    """A display's entry in the table of contents."""

    anchor: str
    name: str
    title: str
    page: int


@dataclass(frozen=True)
class Book:
    """A whole document of displays: its title, table of contents, footer and pages."""

    title: str
    about: list[str]
    footer: str
    contents: list[list[Entry]]
    """By their own pages, which come first."""
    pages: list[Page]


def book(edition: Edition, sheets: Sequence[Sheet]) -> Book:
    document, info = edition.document, edition.document.info
    displays = [paginate(document, sheet) for sheet in sheets]
    version = f"version {info.version}" if info.version else ""
    is_mock = all(sheet.is_mock for sheet in sheets)
    # A signature is on the shells, and says nothing of the numbers that some data gives.
    status = f"shells {edition.status}" if edition.approved and not is_mock else edition.status
    stamp = [info.spec_id[-44:], version, status, f"SHA-256 {edition.sha256[:12]}"]
    title = document.general.title or "Tables, listings and figures"
    about = ["Mock-ups" if is_mock else "Results"]
    made = {sheet.shell.id for sheet in sheets}
    if absent := [each.name for each in document.displays if each.id not in made]:
        about.append(f"Left out: {textwrap.shorten(', '.join(absent), 600)}")
    about += [*document.study_names(), *map(str, edition.signatures)]
    if edition.signatures and not is_mock:
        about.append("The signature is on the shells. It does not cover the data or these results.")
    about.append(f"Written by {SOFTWARE}")
    about = _wrapped("\n".join(about), ROOM["Portrait"][0])
    contents, left = [list[Entry]()], ROOM["Portrait"][1] - 8 - len(about)
    for first in (pages[0] for pages in displays):
        said = _wrapped(first.shell.title, 58)
        if (left := left - max(len(said), 2)) < 0:
            contents, left = [*contents, []], ROOM["Portrait"][1] - len(said) - 2
        contents[-1].append(Entry(first.anchor, first.shell.name, "\n".join(said), 0))
    number, starts = len(contents) + 1, {}
    for pages in displays:
        starts[pages[0].anchor], number = number, number + len(pages)
    contents = [[replace(e, page=starts[e.anchor]) for e in entries] for entries in contents]
    pages = [page for each in displays for page in each]
    return Book(title, about, ", ".join(filter(None, stamp)), contents, pages)


def titles(document: Document, shell: Shell) -> list[str]:
    known = {each.name.lower(): each.text for each in document.subtitles}
    subtitles = (known.get(name.lower(), "") for name in shell.subtitle_names)
    return list(filter(None, [shell.name, shell.title, *subtitles, shell.population]))


def footnotes(shell: Shell) -> list[str]:
    methods = list(dict.fromkeys(_METHODS.get(section.show, "") for section in shell.sections))
    if shell.threshold and any(section.show == "Incidence" for section in shell.sections):
        methods.append(f"Terms are those of at least {shell.threshold}% of any group.")
    sources = dict.fromkeys(name.strip().upper() for name in (shell.subjects, shell.dataset))
    return list(
        filter(None, [*shell.footnotes.splitlines(), *methods, f"Source: {', '.join(sources)}"])
    )


def paginate(document: Document, sheet: Sheet) -> list[Page]:
    shell, (width, height) = sheet.shell, ROOM[sheet.shell.orientation]
    heads, notes = _wrapped("\n".join(titles(document, shell)), width), footnotes(shell)
    texts = (text for row in sheet.rows for text in row.cells)
    if shell.kind != "Listing" and any(lines.NOT_ESTIMABLE in text for text in texts):
        notes.insert(-1, f"{lines.NOT_ESTIMABLE}: not estimable.")
    notes[-1:-1] = [f"Note: {text}" for text in sheet.warnings[:_MOST_WARNINGS]]
    if sheet.is_mock:
        notes += [
            "",
            f"File: {shell.stem}",
            *[f"Programming note: {shell.notes}"] * bool(shell.notes),
        ]
    notes, figure, found = _wrapped("\n".join(notes), width), b"", list[Page]()
    if sheet.curves:
        from pmxspec.displays.figures import kaplan_meier

        figure = kaplan_meier(sheet, width * LETTER_POINTS, FIGURE_LINES * LINE_POINTS)
    for columns, widths in _column_sets(sheet, width):
        headings = _cells(Row(0, "", tuple(sheet.headings)), [c + 1 for c in columns], widths)
        room = height - 3 - len(heads) - len(notes) - _height(headings)
        for rows in _row_sets(sheet, columns, widths, room, FIGURE_LINES * bool(figure)):
            found.append(Page(shell, "", heads, widths, headings, rows, notes, figure))
            figure = b""
    study = ", ".join(document.study_names())[: width - 20]
    anchor = f"display{document.displays.index(shell) + 1}"
    return [
        replace(
            page,
            top=study + f"Page {place} of {len(found)}".rjust(width - 1 - len(study)),
            anchor=anchor * (place == 1),
        )
        for place, page in enumerate(found, 1)
    ]


def _column_sets(sheet: Sheet, width: int) -> Iterator[tuple[list[int], list[int]]]:
    """The columns of each page, which always start with that of the labels, and their widths."""
    texts = [(_INDENT * row.depth + row.label, *row.cells) for row in sheet.rows]
    needs = [
        _GAP + max([4, *map(len, heading.split()), *(len(t[n]) for t in texts if len(t) > n)])
        for n, heading in enumerate(sheet.headings)
    ]
    if sheet.shell.kind == "Listing":
        most = max(
            (n for n in range(3, width) if sum(min(n, x) for x in needs) <= width), default=3
        )
        widths = [min(most, each) for each in needs]
        spare = max(width - sum(widths), 0)
        yield list(range(len(needs))), [w + spare // len(widths) for w in widths]
        return
    least = min(max(needs[1:]), width - _LEAST_LABEL)
    size = min(sheet.shell.per_page or width, (width - _LEAST_LABEL) // least, len(needs) - 1)
    each = max(least, min(24, (width - max(needs[0], _LEAST_LABEL)) // size))
    for start in range(1, len(needs), size):
        own = list(range(start, min(start + size, len(needs))))
        yield [0, *own], [width - each * len(own), *[each] * len(own)]


def _row_sets(
    sheet: Sheet, columns: list[int], widths: list[int], room: int, taken: int
) -> Iterator[list[list[str]]]:
    """A block of lines stays with its headings, which are repeated where it goes on."""
    blank, page, above = [""] * len(columns), list[list[str]](), list[Row]()
    room, is_table = max(room, 8), sheet.shell.kind != "Listing"
    for block in _blocks(sheet.rows, is_table, room // 2):
        first = block[0]
        cells = [_cells(row, columns, widths) for row in block]
        gap = [blank] * bool(page and is_table and (first.depth == 0 or not first.cells))
        if (page or taken) and sum(map(_height, [*page, *gap, *cells])) > room - taken:
            yield page
            again = (r for r in above if r.depth < first.depth)
            page = [_cells(Row(r.depth, f"{r.label} (continued)"), columns, widths) for r in again]
            gap, taken = [], 0
        page += gap + cells
        for row in block:
            above = [*(each for each in above if each.depth < row.depth), row]
    yield page or [_cells(Row(0, "No records"), columns, widths)]


def _blocks(rows: Sequence[Row], is_table: bool, most: int) -> Iterator[list[Row]]:
    block: list[Row] = []
    for row in rows:
        starts = not is_table or row.depth == 0 or not row.cells or len(block) >= most
        if block and starts and (block[-1].cells or row.depth <= block[-1].depth):
            yield block
            block = []
        block.append(row)
    yield from [block] * bool(block)


def _cells(row: Row, columns: Sequence[int], widths: Sequence[int]) -> list[str]:
    texts = [row.label, *row.cells, *[""] * max(columns)]
    return [
        "\n".join(_wrapped(texts[n], width - _GAP, _INDENT * row.depth * (n == 0)))
        for n, width in zip(columns, widths, strict=True)
    ]


def _height(cells: Sequence[str]) -> int:
    return 1 + max(text.count("\n") for text in cells)


def _wrapped(text: str, width: int, indent: str = "") -> list[str]:
    wrapper = textwrap.TextWrapper(max(width, len(indent) + 2), indent, indent and f"{indent} ")
    printable = ("".join(c if c.isprintable() else " " for c in line) for line in text.split("\n"))
    return [piece for line in printable for piece in wrapper.wrap(line) or [""]]
