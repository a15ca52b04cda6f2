"""The option -o, which names a file, or with `-` standard output."""

import sys
from collections.abc import Iterable
from pathlib import Path

from pmxspec.api import saving
from pmxspec.errors import SaveError


def write(name: str, content: bytes, sources: Iterable[str | Path | None]) -> None:
    """`sources` are the inputs, none of which is written over."""
    if name != "-":
        saving.save(name, content, [Path(each) for each in sources if each])
        return
    try:
        sys.stdout.buffer.write(content)
        sys.stdout.buffer.flush()
    except OSError as error:
        raise SaveError(f"cannot write to standard output: {error.strerror}.") from None
