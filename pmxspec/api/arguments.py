"""Turns the arguments that several functions share into what the engine takes."""

import os
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from pmxspec.errors import UsageError
from pmxspec.readers.errors import ReadError

PathLike = str | os.PathLike[str]
Names = str | Iterable[str]
"""Names in a list, or in one text with commas or blanks between them."""


def is_path(given: object) -> bool:
    return isinstance(given, str | os.PathLike)


def path(given: object, argument: str) -> Path:
    if not isinstance(given, str | os.PathLike):
        raise wrong_type(argument, "a path", given)
    if "\0" in (text := os.fsdecode(given)) or not text:
        raise UsageError(f"{argument}= is {text!r}, which is no path.")
    return Path(os.path.expanduser(text))  # noqa: PTH111  Path's own raises for `~$book.xlsx`.


def names(given: Names, argument: str) -> list[str]:
    if isinstance(given, str):
        return given.replace(",", " ").split()
    found = list(given) if isinstance(given, Iterable) else [given]
    if not all(isinstance(name, str) for name in found):
        raise wrong_type(argument, "a list of names", given)
    return found


def choice(given: object, choices: Collection[str], argument: str) -> str:
    if not isinstance(given, str) or given.lower() not in choices:
        raise UsageError(f"{argument}= must be one of {', '.join(choices)}, and not {given!r}.")
    return given.lower()


def require_function(given: object, argument: str) -> None:
    if not callable(given):
        raise wrong_type(argument, "a function", given)


def wrong_type(argument: str, wanted: str, given: object) -> UsageError:
    return UsageError(f"{argument}= must be {wanted}, and not of type {type(given).__name__}.")


@contextmanager
def reading(place: object) -> Iterator[None]:
    """Puts the name of what is being read before the message of a ReadError."""
    try:
        yield
    except ReadError as error:
        error.args = (f"{place}: {error}",)
        raise
