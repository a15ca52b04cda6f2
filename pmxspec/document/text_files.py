"""Normalises a text for saving as a file, and gives the hashes that the saved file may have."""

import re
from itertools import product

from pmxspec.document import canonical


def as_file(text: str) -> str:
    """The text whose hash is stated: with LF for line ends, and one at the end."""
    return re.sub(r"\r\n?", "\n", text).rstrip("\n") + "\n"


def hashes(text: str) -> set[str]:
    """With whichever line ends and byte-order mark."""
    text = as_file(text)
    return {
        canonical.digest(mark + body.replace("\n", line_end))
        for mark, body, line_end in product(("", "\ufeff"), (text, text[:-1]), ("\n", "\r\n"))
    }
