"""Converts what other tools and people write in a cell to the value of a document's field."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from typing import Any, TypeVar

from pmxspec.document import Term, cells, unread
from pmxspec.document.base import MAX_LINE, MAX_TEXT, NOT_IN_TEXT, Part
from pmxspec.document.constraints import NUMBER
from pmxspec.readers import codes, dates, numbers
from pmxspec.readers.errors import NotUnderstood, ReadError
from pmxspec.readers.reading import Notes
from pmxspec.readers.tables import plain

T = TypeVar("T")

_TICKS = {
    **dict.fromkeys(("yes", "y", "true", "1", "x", "✓", "✔", "required", "req"), "Yes"),
    **dict.fromkeys(("no", "n", "false", "0", "optional", "permissible", "perm"), "No"),
}
_SPELLINGS = {
    "type": {"c": "Char", "string": "Char", "n": "Num", "integer": "Num", "float": "Num"},
    "data_type": {
        **dict.fromkeys(("char", "character", "string", "varchar"), "text"),
        **dict.fromkeys(("double", "decimal", "real"), "float"),
        "int": "integer",
    },
    "dataset_class": {
        "bds": "BASIC DATA STRUCTURE",
        "adsl": "SUBJECT LEVEL ANALYSIS DATASET",
        "occds": "OCCURRENCE DATA STRUCTURE",
        "adae": "OCCURRENCE DATA STRUCTURE",
        "other": "ADAM OTHER",
    },
    "repeating": _TICKS,
}
_NOTHING = ("", ".", "-", "--", "–", "—", "na", "n/a", "n.a.", "none", "not applicable")
_SIGNS = {"minimum": ">=", "maximum": "<="}


class Fields(dict[str, Any]):
    """The fields of one part, filled from text. What a field cannot hold is noted and kept.

    `extras` lists that text by the field's title, for parts that have room for it.
    """

    def __init__(self, part: type[Part], notes: Notes) -> None:
        self.part, self.notes = part, notes
        self.extras: list[tuple[str, str]] = []

    def read(self, field: str, text: str, place: Callable[[], str]) -> None:
        if not text:
            return
        self.notes.characters.add(len(text), place)
        if bad := NOT_IN_TEXT.search(text := _one_line_end(text)):
            self.notes.add(place(), f"The control character U+{ord(bad[0]):04X} was left out.")
            text = NOT_IN_TEXT.sub("", text)
        if len(text) > MAX_TEXT:
            raise ReadError(
                f"{place()} has {len(text):,} characters, and a field holds at most {MAX_TEXT:,}."
            )
        try:
            bare = numbers.without_unit(text, self.get("unit", "")) if field in _SIGNS else text
            self[field] = value_of(self.part, field, bare)
        except NotUnderstood as problem:
            self.not_understood(field, text, place(), str(problem))

    def read_range(self, text: str, place: Callable[[], str]) -> None:
        """Both ends from one cell, once the unit and the data type are read."""
        if says_nothing(text):
            return
        try:
            integers = self.get("data_type") == "integer"
            ends = numbers.bounds(text, self.get("unit", ""), integers=integers)
        except NotUnderstood as problem:
            self.not_understood(unread.RANGE, text, place(), str(problem))
            return
        for field, end in zip(_SIGNS, ends, strict=True):
            self[field] = self.get(field) or end
            if end and float(self[field]) != float(end):
                self.notes.add(place(), f"{self.part.title_of(field)} says otherwise, and stands.")

    def not_understood(self, field: str, text: str, place: str, remedy: str) -> None:
        shown = " ".join(text.split())
        shown = shown if len(shown) <= 200 else f"{shown[:199]}…"
        fate = "kept under “Other attributes”" if "extras" in self.part.model_fields else "left out"
        self.notes.add(place, f"“{shown}” was not understood, and was {fate}. {remedy}")
        self.keep_unread(field, text)

    def keep_unread(self, field: str, text: str) -> None:
        """Keep a field's text where `unread.of` finds it."""
        self.keep(unread.attribute_name(self.part, field), text[:MAX_TEXT])

    def has_unread(self, field: str) -> bool:
        return unread.attribute_name(self.part, field) in dict(self.extras)

    def keep(self, name: str, text: str) -> None:
        """Keep what has no field."""
        self.notes.characters.add(len(text), lambda: f"The attribute {name[:60]}")
        self.extras.append((name[:MAX_LINE], NOT_IN_TEXT.sub("", _one_line_end(text))))

    def build(self, **more: object) -> Any:
        if self.extras and "extras" in self.part.model_fields:
            kept = enumerate(self.extras, 1)
            more["extras"] = [{"id": f"x{n}", "name": k, "value": v} for n, (k, v) in kept]
        return self.part.model_validate(self | more)


@lru_cache(maxsize=16_384)
def value_of(part: type[Part], field: str, text: str) -> object:
    kind = cells.kind(part, field)
    plainly_typed = kind in ("tick", "number", "date") or field in (
        *_SIGNS,
        "rounding",
        "rank",
        "unit",
    )
    if plainly_typed and says_nothing(text):
        return part.model_fields[field].default
    if kind == "tick":
        if not (tick := _TICKS.get(plain(text) or text.strip())):
            raise NotUnderstood(f"{part.title_of(field)} must be Yes or No.")
        return tick == "Yes"
    if kind == "date":
        return dates.read(text)
    if field in _SIGNS:
        text = numbers.bound(text, _SIGNS[field])
    elif field == "rounding":
        text = numbers.rounding(text)
    elif field == "missing":
        text = re.sub(r"^[−–](?=\d)", "-", " ".join(text.split()))
    elif kind == "choice":
        spellings = {plain(choice): choice for choice in cells.choices(part, field) if choice}
        text = (spellings | _SPELLINGS.get(field, {})).get(plain(text), text)
    elif kind == "number":
        text = numbers.whole(text)
        if text.startswith("-") and field != "number":
            raise NotUnderstood(f"{part.title_of(field)} cannot be negative.")
    elif kind == "line":
        text = re.sub(r"(?<![ \t])[ \t]*\n\s*", " ", text)
    try:
        return cells.read(part, field, text)
    except cells.BadCell as problem:
        raise NotUnderstood(str(problem)) from None


def says_nothing(text: str) -> bool:
    """Whether a cell only marks that it is empty, as `N/A` or a dash does."""
    return text.strip().lower() in _NOTHING


def _one_line_end(text: str) -> str:
    return text if text.isprintable() else re.sub(r"\r\n?|[\x0b\x0c]", "\n", text)


def numbered(rows: Iterable[Fields]) -> list[Any]:
    """Rows that have no name to take an id from."""
    return [fields.build(id=f"r{number}") for number, fields in enumerate(rows, 1)]


def in_order(rows: Sequence[T], order: Callable[[T], str]) -> list[T]:
    """Sorted by their order numbers. A row without one stays behind the row before it."""
    places, last = [], -math.inf
    for row in rows:
        last = float(text) if NUMBER.fullmatch(text := order(row).replace(",", ".")) else last
        places.append(last)
    return [rows[index] for index in sorted(range(len(rows)), key=places.__getitem__)]


class RowIds:
    """Gives rows ids that follow their names, so that reading a file again gives the same ones."""

    def __init__(self, *reserved: str) -> None:
        self._taken = dict.fromkeys(reserved, 1)

    def new(self, name: str) -> str:
        wanted = found = re.sub(r"[^A-Za-z0-9_-]", "_", name)[:56] or "row"
        while found in self._taken:
            self._taken[wanted] += 1
            found = f"{wanted}-{self._taken[wanted]}"
        self._taken[found] = 1
        return found


def written_codes(text: str, *, strictly: bool = False) -> tuple[Term, ...]:
    """The terms of `1=Male, 2=Female`. Where prose is as likely, codes must be single words."""
    try:
        found = codes.read(text)
    except NotUnderstood:
        return ()
    sure = len(found) > 1 and all(m and " " not in code and ". " not in m for code, m in found)
    sure = sure and ("=" in text or all(NUMBER.fullmatch(code.value) for code in found))
    return terms_of(found) if sure or not strictly else ()


def terms_of(found: Iterable[codes.Code]) -> tuple[Term, ...]:
    ids = RowIds()
    return tuple(Term(id=ids.new(value), text=value, decode=meaning) for value, meaning in found)
