"""Counts what a specification comes to once everything that its file shares is written out."""

from collections.abc import Callable

from pydantic import BaseModel

from pmxspec import limits
from pmxspec.document import Document
from pmxspec.readers.errors import ReadError

Place = Callable[[], str]
_PER_PART = 10
"""What a part counts for besides its text, so that empty ones are not free."""


class Count:
    """A running total with a limit."""

    def __init__(self, limit: int, unit: str) -> None:
        self.limit, self.unit, self.total = limit, unit, 0

    def add(self, amount: int, place: Place) -> None:
        self.total += amount
        if self.total > self.limit:
            raise ReadError(
                f"{place()}: with what is shared written out for each use, the file has more than "
                f"the limit of {self.limit:,} {self.unit}. Shorten the text or list that is used "
                "so often, or split the file."
            )


def characters() -> Count:
    return Count(limits.SPEC_CHARACTERS, "characters")


def terms() -> Count:
    return Count(limits.SPEC_TERMS, "codes and values of conditions")


class Sizes:
    """Measures the characters in parts of a document. A part that is shared is measured once."""

    def __init__(self) -> None:
        self._known: dict[int, tuple[object, int]] = {}

    def of(self, value: object) -> int:
        if isinstance(value, str):
            return len(value)
        if not value or not isinstance(value, BaseModel | tuple | list):
            return 0
        if id(value) not in self._known:
            members = vars(value).values() if isinstance(value, BaseModel) else value
            self._known[id(value)] = value, _PER_PART + sum(map(self.of, filter(None, members)))
        return self._known[id(value)][1]


def check_codelists(documents: tuple[Document, ...]) -> None:
    """Documents and programs list a variable's codes beside it, however many share them."""
    count = characters()
    for document in documents:
        sizes = {
            codelist.id: sum(
                len(t.text) + len(t.number) + len(t.decode) + 1 for t in codelist.terms
            )
            for codelist in document.codelists
        }
        for variable in document.variables:
            if size := sizes.get(variable.codelist):
                place = f"The codelist of {document.general.dataset_name}.{variable.name}"
                count.add(size, place.__str__)
