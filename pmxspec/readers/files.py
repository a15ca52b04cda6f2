"""Reads a specification from a path or an open file, up to the limit on its size."""

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import IO

from pmxspec.document import Document
from pmxspec.readers import formats
from pmxspec.readers.errors import ReadError
from pmxspec.readers.formats import MAX_MEGABYTES
from pmxspec.readers.reading import Reading, Source


def load(
    path: Path,
    *,
    encoding: str = "",
    columns: Mapping[str, str] | None = None,
    sheets: Collection[str] = (),
) -> Reading:
    """All that a file says, in any format. Files that it names are looked for beside it."""

    def companion(name: str) -> bytes | None:
        beside = path.parent / name
        return content(beside) if beside.is_file() else None

    source = Source(path.name, content(path), companion, encoding, columns or {}, sheets)
    return formats.read(source).with_blank_types_marked()


def read(path: Path) -> Document:
    """The specification in a file that holds one."""
    return _only(load(path))


def read_open(file: IO[bytes]) -> Document:
    return _only(formats.read(Source("", _bounded(file))).with_blank_types_marked())


def content(path: Path, megabytes: int = MAX_MEGABYTES) -> bytes:
    try:
        with path.open("rb") as file:
            return _bounded(file, megabytes)
    except OSError as error:
        raise ReadError(f"{error.strerror}.") from None


def _bounded(file: IO[bytes], megabytes: int = MAX_MEGABYTES) -> bytes:
    if len(found := file.read(megabytes * 2**20 + 1)) > megabytes * 2**20:
        raise ReadError(f"The file is larger than the limit of {megabytes:,} MB.")
    return found


def _only(reading: Reading) -> Document:
    package = reading.package
    if len(package.datasets) != 1:
        raise ReadError(f"The file describes {len(package.datasets)} datasets, and one is needed.")
    return package.datasets[0]
