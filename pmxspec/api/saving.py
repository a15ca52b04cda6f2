"""Saves a file whole or not at all, and never over one of the inputs that it was made from."""

import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from pmxspec.api import arguments
from pmxspec.errors import SaveError


def save(path: arguments.PathLike, content: bytes, inputs: Iterable[Path]) -> Path:
    target = arguments.path(path, "path")
    try:
        if target.exists() and any(each.exists() and target.samefile(each) for each in inputs):
            raise SaveError(f"{target} is the input. Choose another name for the output.")
        if target.exists() and not target.is_file():
            target.write_bytes(content)  # A pipe or a device must be written to, not replaced.
        else:
            with whole(target) as file:
                file.write(content)
    except OSError as error:
        is_locked = hasattr(error, "winerror") and isinstance(error, PermissionError)
        remedy = " If another program has it open, close it there." * is_locked
        raise SaveError(f"cannot write {path}: {error.strerror}.{remedy}") from None
    return target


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
