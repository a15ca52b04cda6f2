"""Finds the formatting that changes what a cell says: strikes, superscripts and percentages.

The parser of cell values reports none of it.
"""

import io
import re
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import NamedTuple

from lxml import etree

from pmxspec.readers.sheets import Cell, column_number
from pmxspec.readers.xml import Element

_STRIKE = re.compile(
    rb"""strike(?!\s+val\s*=\s*["'](?:0|false))(?:/?>|\s[^<>]{0,99}>|\s[^<>]{100})"""
)
_RAISED = re.compile(rb"""val\s*=\s*["']superscript""")
_SAME_ON_THE_LINE = re.compile(
    r"(?:(?<![^\W\d])[cdkmuµμ]?m\^[23]|[^\W\d]\^[-−–]\d|\d\^(?:st|nd|rd|th))$"
)
"""Superscripts that mean the same on the line: m2, h-1 and 1st."""
_LITERAL = re.compile(r'"[^"]*"|[\\_*].')
_REFERENCE = re.compile(r"([A-Za-z]{1,3})([0-9]{1,7})")
_ESCAPE = re.compile(r"_x(00[01][0-9A-Fa-f])_")
# A FONT record of .xls: type, length, height, flags with the bit 0x08, colour, a usual weight.
_OLD_FONT = re.compile(
    rb"\x31\x00[\x10-\x90]\x00.[\x00-\x1f][\x08-\x0f\x18-\x1f\x28-\x2f\x38-\x3f]\x00.."
    rb"(?:\x90\x01|\xbc\x02)",
    re.DOTALL,
)
# The same record with any flags, and after the weight a 1 for superscript.
_OLD_RAISED_FONT = re.compile(
    rb"\x31\x00[\x10-\x90]\x00.[\x00-\x1f].\x00..(?:\x90\x01|\xbc\x02)\x01\x00", re.DOTALL
)


class Run(NamedTuple):
    """A stretch of a cell's text in one font."""

    text: str
    struck: bool | None
    """None for a run without a font of its own, which has that of its cell."""
    raised: bool = False


class Formatted(NamedTuple):
    """The formatting of one cell: its runs, and whether it is struck through or a percentage."""

    runs: list[Run]
    """Empty for a cell in one font."""
    struck: bool
    percent: bool


class Formatting:
    """The styles and the shared strings of one workbook that change what a cell says."""

    def __init__(self, styles: bytes, strings: bytes, *, percentages: bool) -> None:
        self._struck = _struck_styles(styles) if _STRIKE.search(styles) else set()
        self._percent = _percent_styles(styles) if percentages and styles else set()
        self._is_conditional = bool(_STRIKE.search(styles.partition(b"dxfs")[2]))
        self._strings: dict[str, list[Run]] = {}
        if strings and (self._struck or _has_marked_runs(strings)):
            for number, item in enumerate(elements(strings, "si")):
                if (runs := _runs(item)) and (self._struck or _are_marked(runs)):
                    self._strings[str(number)] = runs

    def cells(self, sheet: bytes) -> Iterator[tuple[Cell, Formatted]]:
        """Each cell that has such formatting."""
        if not (self._struck or self._percent or self._strings or _has_marked_runs(sheet)):
            return
        row = -1
        for line in elements(sheet, "row"):
            row, column = int(line.get("r") or row + 2) - 1, -1
            for cell in line.iterchildren("{*}c"):
                reference = _REFERENCE.fullmatch(cell.get("r", ""))
                column = column_number(reference[1]) if reference else column + 1
                whole = (style := cell.get("s", "0")) in self._struck
                percent = style in self._percent and cell.get("t", "n") == "n"
                runs = [
                    run._replace(struck=whole) if run.struck is None else run
                    for run in self._runs_of(cell)
                ]
                if _are_marked(runs) if runs else whole or percent:
                    yield (row, column), Formatted(runs, whole, percent)

    def may_depend_on_values(self, sheet: bytes) -> bool:
        """Whether conditional formatting, which is not worked out here, may strike text through."""
        return self._is_conditional and b"conditionalFormatting" in sheet

    def _runs_of(self, cell: Element) -> list[Run]:
        if cell.get("t") == "s":
            return self._strings.get(cell.findtext("{*}v", ""), [])
        inline = cell.find("{*}is") if cell.get("t") == "inlineStr" else None
        return [] if inline is None else _runs(inline)


def text_of(runs: Iterable[Run]) -> str:
    """Joins the runs, with a caret before a superscript: `10^9/L`, or `5.5^1` for a footnote."""
    text = ""
    for raised, group in groupby(runs, lambda run: run.raised):
        part = "".join(run.text for run in group)
        is_marked = raised and re.match(r"[-−–+.,]?\w", part)
        if is_marked and not _SAME_ON_THE_LINE.search(f"{text[-3:]}^{part.strip()}"):
            text += "^"
        text += part
    return text


def strikes_in_old_workbook(content: bytes) -> bool:
    """Whether an .xls file has a font that strikes text through."""
    return bool(_OLD_FONT.search(content))


def raises_in_old_workbook(content: bytes) -> bool:
    """Whether an .xls file has a font for superscripts."""
    return bool(_OLD_RAISED_FONT.search(content))


def _has_marked_runs(xml: bytes) -> bool:
    return bool(_STRIKE.search(xml) or (b"superscript" in xml and _RAISED.search(xml)))


def _are_marked(runs: list[Run]) -> bool:
    return any(run.struck for run in runs) or text_of(runs) != "".join(run.text for run in runs)


def elements(xml: bytes, tag: str) -> Iterator[Element]:
    events = etree.iterparse(io.BytesIO(xml), tag=f"{{*}}{tag}", resolve_entities=False)
    for _, element in events:
        yield element
        element.clear()


def _struck_styles(xml: bytes) -> set[str]:
    fonts = [_strikes(font) for each in elements(xml, "fonts") for font in each.iter("{*}font")]
    struck = {str(number) for number, strikes in enumerate(fonts) if strikes}
    return _styles_with(xml, "fontId", struck)


def _percent_styles(xml: bytes) -> set[str]:
    """The styles that show a hundred times the number. A % in quotes does not."""
    codes = {"9": "0%", "10": "0.00%"}
    for formats in elements(xml, "numFmts"):
        codes |= {each.get("numFmtId", ""): each.get("formatCode", "") for each in formats}
    scaling = {key for key, code in codes.items() if "%" in _LITERAL.sub("", code)}
    return _styles_with(xml, "numFmtId", scaling)


def _styles_with(xml: bytes, attribute: str, values: set[str]) -> set[str]:
    used = [xf.get(attribute) for each in elements(xml, "cellXfs") for xf in each.iter("{*}xf")]
    return {str(number) for number, value in enumerate(used) if value in values}


def _strikes(font: Element) -> bool:
    return any(each.get("val") not in ("0", "false") for each in font.iterchildren("{*}strike"))


def _runs(string: Element) -> list[Run]:
    """Empty for a text in one font."""
    runs = []
    for run in string.iterchildren("{*}r"):
        text = _ESCAPE.sub(lambda code: chr(int(code[1], 16)), run.findtext("{*}t", ""))
        font = run.find("{*}rPr")
        raised = run.find("{*}rPr/{*}vertAlign[@val='superscript']") is not None
        runs.append(Run(text, None if font is None else _strikes(font), raised))
    return runs
