"""Checks the paths of directories, and fills in their blanks.

Each step of a path is a plain name, so none can lead out of the root.
"""

import re
from collections.abc import Mapping

MAX_FOLDERS = 200
MAX_NAME = 80
MAX_PATH = 700

_BLANK = re.compile(r"\{([a-z][a-z0-9_]*)\}")
_NOT_IN_NAME = re.compile(r"[^A-Za-z0-9._ -]")


class BadPath(Exception):
    """Raised for a path or name that is not allowed. The message is for whoever typed it."""


def check_name(name: str) -> None:
    if bad := _NOT_IN_NAME.search(name):
        raise BadPath(
            f"“{name}” has the character {bad[0]!r}. Use A–Z, digits, spaces, “.”, “-” and “_”."
        )
    if not re.fullmatch(r"\w(.*[^. ])?", name):
        raise BadPath(f"“{name}” must start with a letter or digit, and not end in “.” or a space.")
    if len(name) > MAX_NAME:
        raise BadPath(f"“{name}” has {len(name)} characters; the limit is {MAX_NAME}.")


def steps(path: str) -> list[str]:
    if len(path) > MAX_PATH:
        raise BadPath(f"A path has {len(path):,} characters; the limit is {MAX_PATH}.")
    names = path.split("/")
    if "" in names:
        raise BadPath(f"“{path}” must be names with one “/” between them, and none in front.")
    for name in names:
        check_name(name)
    return names


def blanks(*patterns: str) -> list[str]:
    """The names in braces, each once."""
    return list(dict.fromkeys(name for pattern in patterns for name in _BLANK.findall(pattern)))


def fill(pattern: str, values: Mapping[str, str]) -> str:
    def value(match: re.Match[str]) -> str:
        check_name(values.get(match[1], ""))
        return values[match[1]]

    return "/".join(steps(_BLANK.sub(value, pattern)))
