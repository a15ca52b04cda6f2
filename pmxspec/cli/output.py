"""Writing what a command has made: whole or not at all, and never over an input."""

import os
import secrets
import shutil
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from pmxspec.cli.errors import CommandError


def write(name: str, content: bytes, sources: Iterable[str | Path | None]) -> None:
    """`-` is standard output."""
    try:
        if name == "-":
            sys.stdout.buffer.write(content)
            sys.stdout.buffer.flush()
        else:
            _write(Path(name), content, [Path(each) for each in sources if each])
    except OSError as error:
        raise CommandError(f"cannot write {name}: {error.strerror}.") from None


def _write(target: Path, content: bytes, sources: list[Path]) -> None:
    if target.exists():
        if any(source.exists() and target.samefile(source) for source in sources):
            raise CommandError(f"{target} is the input. Choose another name for the output.")
        if not target.is_file():  # A pipe or a device must be written to, not replaced.
            target.write_bytes(content)
            return
    with whole(target) as file:
        file.write(content)


@contextmanager
def whole(target: Path, mode: int = 0o666) -> Iterator[IO[bytes]]:
    """The file has its name only once the block has ended well."""
    target = target.resolve()
    partial = target.with_name(f".pmxspec-{secrets.token_hex(8)}")
    try:
        partial.touch(mode)
        with partial.open("wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, partial)
        partial.replace(target)
    except OSError as error:
        error.filename = target
        raise
    finally:
        partial.unlink(missing_ok=True)
