"""The building blocks of a document: frozen parts, rows with a stable id, and safe text."""

import operator
import re
import secrets
from collections import Counter
from collections.abc import Iterable
from functools import cache
from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, StringConstraints

MAX_LINE = 2_000
MAX_TEXT = 50_000
MAX_ROWS = 5_000

# What XML, Word or Postgres cannot hold. Refusing it here means that no renderer has to drop it.
_CONTROLS = r"\x00-\x08\x0b-\x1f\ufffe\uffff"
NOT_IN_TEXT = re.compile(rf"[{_CONTROLS}\ud800-\udfff]")
NOT_IN_LINE = re.compile(rf"[{_CONTROLS}\n\ud800-\udfff]")

Line = Annotated[str, StringConstraints(max_length=MAX_LINE, pattern=rf"^[^{_CONTROLS}\n]*$")]
Text = Annotated[str, StringConstraints(max_length=MAX_TEXT, pattern=rf"^[^{_CONTROLS}]*$")]
Count = Annotated[int, Field(ge=0, le=999_999_999)]
RowId = Annotated[str, StringConstraints(pattern=r"^[A-Za-z0-9_-]{1,64}$")]
Sha256 = Annotated[str, StringConstraints(pattern=r"^[0-9a-f]{64}$")]


def added_later(default: object, title: str, schema: int = 2) -> Any:
    """A field that schema 1 lacks. Left out while empty, it changes no earlier document's hash."""
    since: Any = {"since": schema}
    is_empty = default.__eq__ if isinstance(default, BaseModel) else operator.not_
    return Field(default, title=title, exclude_if=is_empty, json_schema_extra=since)


def for_interchange(default: object, title: str) -> Any:
    """A field that schema 3 adds, to hold what the files of other tools say."""
    return added_later(default, title, schema=3)


def new_id() -> str:
    return secrets.token_hex(6)


class Part(BaseModel):
    """A frozen piece of a document. The title of a field is its name wherever people see it."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    def replace(self: "P", **changes: object) -> "P":
        """A validated copy with some fields changed."""
        return self.model_validate({**self.__dict__, **changes})

    @classmethod
    def title_of(cls, field: str) -> str:
        return cls.model_fields[field].title or field.replace("_", " ").capitalize()


@cache
def fields_since(part: type[Part], schema: int) -> tuple[str, ...]:
    fields = part.model_fields.items()
    return tuple(name for name, field in fields if field.json_schema_extra == {"since": schema})


class Row(Part):
    """A table row. Its id outlives renames and moves, so a diff can tell them from deletions."""

    id: RowId = Field(default_factory=new_id)


P = TypeVar("P", bound=Part)
R = TypeVar("R", bound=Row)


def _unique_ids(rows: tuple[R, ...]) -> tuple[R, ...]:
    repeated = [key for key, count in Counter(row.id for row in rows).items() if count > 1]
    if repeated:
        raise ValueError(f"two rows have the id {repeated[0]!r}")
    return rows


Rows = Annotated[tuple[R, ...], Field(max_length=MAX_ROWS), AfterValidator(_unique_ids)]


def appended(rows: tuple[R, ...], new: Iterable[R]) -> tuple[R, ...]:
    """Rows keep their id where it is free, so that related documents compare row by row."""
    taken = {row.id for row in rows}
    return rows + tuple(row.replace(id=new_id()) if row.id in taken else row for row in new)
