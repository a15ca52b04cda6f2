"""The model of a library formula.

A document holds a copy of each that it calls, and is signed with it.
"""

from dataclasses import dataclass
from enum import StrEnum
from typing import Self

from pydantic import Field, PrivateAttr

from pmxspec.document.base import Count, Line, Part, Row, Text
from pmxspec.document.variables import VariableType

FORMULA = "pmxspec"
"""What a workbook calls the language of a method's code where that is a formula of ours."""
ONLY_CODE = "See the expression."
"""What it has for the words of a method that has none, since Pinnacle 21 needs some."""
OWN_VERSION = 0
"""The version of a formula that is a specification's own. The library counts from 1."""


class Provenance(StrEnum):
    """The standing of a formula's copy against the library's version of its name and number."""

    LIBRARY = "library"
    OWN = "own"
    CHANGED = "changed"
    UNPUBLISHED = "unpublished"
    """The library has no such version."""
    INDIRECT = "indirect"
    """It is the library's, but calls a copy that is not."""
    UNCONFIRMED = "unconfirmed"
    """It is not built in, and no site has been asked."""


@dataclass(frozen=True)
class CheckedCopy:
    """The result of a site's comparing a formula's copy with its library.

    `id` is the id of the copy's row.
    """

    id: str
    name: str
    version: int
    provenance: Provenance


class Input(Part):
    """An input of a library formula, with the meaning, unit and type that it expects."""

    name: Line
    meaning: Line = ""
    unit: Line = ""
    type: VariableType = "Num"

    def __str__(self) -> str:
        meaning = "" if self.meaning == self.name else self.meaning and f"means {self.meaning}"
        facts = ", ".join(filter(None, [self.unit, meaning, "text" * (self.type == "Char")]))
        return f"{self.name} ({facts})" if facts else self.name


class LibraryFormula(Row):
    """One version of a named formula that other formulas can call, with its inputs and source."""

    name: Line = Field("", title="Name")
    version: Count = Field(1, title="Version")
    title: Line = Field("", title="Title")
    inputs: tuple[Input, ...] = Field((), title="Inputs", max_length=30)
    expression: Text = Field("", title="Formula")
    unit: Line = Field("", title="Unit")
    meaning: Line = Field("", title="Meaning")
    source: Text = Field("", title="Source")

    _provenance: Provenance | None = PrivateAttr(None)

    @property
    def provenance(self) -> Provenance | None:
        """What a site found. It is no field, so that no file can state it and no hash covers it."""
        return self._provenance

    def with_provenance(self, found: Provenance) -> Self:
        copy = self.model_copy()
        copy._provenance = found
        return copy
