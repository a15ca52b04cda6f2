"""Formats lines of CSV as PmWebSpec writes them.

Scripts read these files by line, so no cell has a line end.
"""

import re

from pmxspec.document import spreadsheet

_NEEDS_QUOTES = re.compile(r'[ \t,"]')
_LINE_END = re.compile(r"(?<!\s)\s*[\n\x85\u2028\u2029]\s*")


def one_line(text: str) -> str:
    return _LINE_END.sub(" ", text).strip()


def unquoted(key: str, text: str) -> str:
    """A spreadsheet cuts this at each comma. No piece may start a formula or open a quotation."""
    pieces = (
        f"'{piece}" if piece.lstrip().startswith('"') else spreadsheet.cell(piece)
        for piece in one_line(text).split(",")
    )
    return ",".join([key, *pieces])


def quoted(*cells: str, always: bool = False) -> str:
    texts = (spreadsheet.cell(one_line(cell)) for cell in cells)
    return ",".join(
        '"{}"'.format(text.replace('"', '""')) if always or _NEEDS_QUOTES.search(text) else text
        for text in texts
    )


def file(lines: list[str]) -> bytes:
    return "".join(f"{line}\n" for line in lines).encode()
