"""A document's canonical JSON: the one way in which it is written, hashed and read back."""

import hashlib
from collections.abc import Callable
from functools import lru_cache

from pmxspec.document.base import Part
from pmxspec.document.model import Document

_LARGEST_REMEMBERED = 400_000


def dumps(document: Part) -> str:
    """Every field in declared order, indented by two spaces, with a final line end."""
    return document.model_dump_json(indent=2) + "\n"


def loads(content: str) -> Document:
    """Read stored JSON. This is where an older schema version is upgraded, never on disk."""
    return remembered(content, Document.model_validate_json)


def remembered(content: str, parse: Callable[[str], Document]) -> Document:
    """Documents are frozen, so those in use are parsed once in a process and then shared."""
    place = _place(content) if len(content) <= _LARGEST_REMEMBERED else []
    if not place:
        place.append(parse(content))
    return place[0]


@lru_cache(maxsize=128)
def _place(content: str) -> list[Document]:
    return []


def digest(content: str) -> str:
    return hashlib.sha256(content.encode()).hexdigest()
