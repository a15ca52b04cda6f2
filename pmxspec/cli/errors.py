"""How a command tells of errors and warnings."""

import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from pmxspec.errors import Error, UsageError
from pmxspec.readers.errors import ColumnsNeeded
from pmxspec.wording import printable


class CommandError(Error):
    """Unusable input: shown as one line, with exit status 2."""


def message(error: Error) -> str:
    """The error's text, with the command's options where it names the API's arguments."""
    if isinstance(error, ColumnsNeeded):
        return str(error).replace("columns={'Field': 'name'}", "--column 'Field=name'")
    if isinstance(error, UsageError):
        return re.sub(r"(?<![^ ])(dataset|key|sheet|tolerance)=(?![^ .,:;])", r"--\1", str(error))
    return str(error)


@contextmanager
def prefixed(words: str, *kinds: type[Error]) -> Iterator[None]:
    """Says what could not be done, before the reason that such an error gives."""
    try:
        yield
    except kinds as error:
        raise CommandError(f"{words}. {error}") from None


def tell(lines: Iterable[str], prefix: str = "") -> None:
    """Prints lines on standard error, which leaves standard output to the result."""
    for line in lines:
        print(printable(prefix + line), file=sys.stderr)


def warn(warnings: Iterable[str]) -> None:
    tell(warnings, "warning: ")
