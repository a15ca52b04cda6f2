"""How a command reports what it cannot use."""

import re


class CommandError(Exception):
    """Unusable input: shown as one line, with exit status 2."""


def printable(line: str) -> str:
    """Text from a file must not steer the terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", line)
