"""Reading a specification from a file."""

from pathlib import Path

from imports import json
from imports.errors import ReadError
from specs.document import Document

MAX_MEGABYTES = 32


def read(path: Path) -> Document:
    limit = MAX_MEGABYTES * 2**20
    try:
        with path.open("rb") as file:
            content = file.read(limit + 1)
    except OSError as error:
        raise ReadError(f"{error.strerror}.") from None
    if len(content) > limit:
        raise ReadError(f"The file is larger than the limit of {MAX_MEGABYTES} MB.")
    return json.read(content)
