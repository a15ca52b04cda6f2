"""The fields of a variable that a reader did not understand.

Their text stays in the document, among the variable's other attributes, so that every later use can
say so. It is settled when the author fills in the field or deletes the attribute.
"""

from functools import cache
from typing import NamedTuple

from pmxspec.document.base import Part
from pmxspec.document.variables import Item, Variable

DEFINITION = "definition"
"""Stands for every field, where the variable is defined in a file that was not supplied."""
RANGE = "range"
"""Stands for both ends of a range that was given in one cell. It is reported as `minimum`."""
NO_TYPE = "(none)"
"""The text for a type that the file does not give."""

_TITLES = {DEFINITION: "Definition", RANGE: "Range"}


class Unread(NamedTuple):
    """One field that a reader did not understand, with the text that the file gave for it."""

    field: str
    """A field of the variable, such as `codelist`, `type` or `minimum`, or else `DEFINITION`."""
    title: str
    text: str

    def __str__(self) -> str:
        shown = " ".join(self.text.split())
        shown = shown if len(shown) <= 200 else f"{shown[:199]}…"
        if self.field == DEFINITION:
            return f"Its definition was not supplied: {shown}."
        if (self.field, self.text) == ("type", NO_TYPE):
            return "The specification gives it no type."
        return f"{self.title} was not understood: “{shown}”."


def attribute_name(part: type[Part], field: str) -> str:
    """The name under which a reader keeps the text of a field that it did not understand."""
    return f"{_title(part, field)} as given"


def of(item: Item) -> list[Unread]:
    part = type(item)
    fields = _fields(part) if item.extras else {}
    found = ((fields[extra.name], extra.value) for extra in item.extras if extra.name in fields)
    return [
        Unread(_reported_as(item, field), _title(part, field), text)
        for field, text in found
        if not _is_settled(item, field)
    ]


@cache
def _fields(part: type[Part]) -> dict[str, str]:
    return {attribute_name(part, field): field for field in (*part.model_fields, *_TITLES)}


def _title(part: type[Part], field: str) -> str:
    return _TITLES.get(field) or part.title_of(field)


def _reported_as(item: Item, field: str) -> str:
    if field == "data_type" and isinstance(item, Variable) and item.type == "Char":
        return "type"
    return "minimum" if field == RANGE else field


def _is_settled(item: Item, field: str) -> bool:
    if field == "type":  # A variable whose type is unknown is Char, without a data type.
        return bool(item.data_type) or getattr(item, field) == "Num"
    if field == RANGE:
        return bool(item.minimum or item.maximum)
    if field in (DEFINITION, "value_levels"):  # Some rows may be there, and others lacking.
        return False
    return bool(getattr(item, field) != type(item).model_fields[field].default)
