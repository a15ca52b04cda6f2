"""Escapes the text of a CSV cell, so that no spreadsheet runs it as a formula."""

import re

from pmxspec.document.constraints import NUMBER

_NEEDS_MARK = re.compile(r"['\t\r\n]|\s*[=+\-@＝＋－＠]")


def cell(text: str) -> str:
    """Put an apostrophe before whatever could start a formula, unless it is a plain number.

    Text that starts with an apostrophe gets one too, so removing one always gives the text back.
    """
    return f"'{text}" if _NEEDS_MARK.match(text) and not NUMBER.fullmatch(text) else text


def text(marked: str) -> str:
    """The inverse of `cell`."""
    return marked[1:] if marked.startswith("'") and cell(marked[1:]) == marked else marked
