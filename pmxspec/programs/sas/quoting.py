"""Quotes a user's text for every place where it enters a SAS program."""

import re
import textwrap

from pmxspec.formulas.core import plain

_COMMENT_WIDTH = 88
_PIECE = 50
_COMMENT_MARK = re.compile(r"(?<=\*)(?=/)|(?<=/)(?=\*)")
_KEYWORD = re.compile(
    "AND|BY|DESCENDING|DO|ELSE|END|EQ|GE|GT|IF|IN|LE|LT|MAX|MIN|NE|NG|NL|NOT|NOTIN|NOTSORTED|OF|OR"
    "|THEN|TO"
)


def string(text: str) -> str:
    """A literal in single quotes, inside which the macro processor sees no & or %."""
    return "'{}'".format(text.replace("'", "''") or " ")


def expression(text: str) -> str:
    """Text of any length for a DATA step, as short literals joined across lines."""
    pieces = [text[start : start + _PIECE] for start in range(0, len(text), _PIECE)]
    return "\n    || ".join(map(string, pieces))


def name(text: str) -> str:
    """A valid name, written so that it cannot be taken for an operator or keyword."""
    return f"{string(text)}n" if _KEYWORD.fullmatch(text.upper()) else text


def comment(text: str) -> str:
    """A block comment, in which SAS reads no quote, semicolon or macro trigger."""
    lines = [
        wrapped
        for line in _COMMENT_MARK.sub(" ", text).splitlines()
        for wrapped in textwrap.wrap(line, _COMMENT_WIDTH, break_on_hyphens=False) or [""]
    ]
    return "/* {} */".format(textwrap.indent("\n".join(lines), "   ").lstrip())


def code(value: str | float) -> str:
    """In a list after IN, where no expression may stand."""
    return string(value) if isinstance(value, str) else plain(value)


def encoded(program: str) -> bytes:
    """A byte-order mark makes SAS transcode the text, where its session is not in UTF-8."""
    return program.encode("ascii" if program.isascii() else "utf-8-sig")
