"""Reads and changes a document as text cells, each with a path: `variables.<row id>.label`."""

import re
from collections.abc import Callable, Iterator
from datetime import date
from enum import Enum
from functools import cache
from operator import attrgetter, indexOf
from typing import Any, Literal, get_args, get_origin

from pydantic import ValidationError

from pmxspec.document import conditions, links
from pmxspec.document.base import MAX_LINE, MAX_TEXT, NOT_IN_TEXT, P, Part, Row
from pmxspec.document.conditions import Condition
from pmxspec.document.links import Link
from pmxspec.document.model import RECORD_STRUCTURES, Document

Kind = Literal[
    "line",
    "text",
    "number",
    "date",
    "tick",
    "choice",
    "names",
    "conditions",
    "links",
    "table",
    "other",
]

# What spreadsheets and other tools write for one of our choices, or for nothing.
_SPELLINGS = {
    "type": {"character": "Char", "text": "Char", "numeric": "Num", "number": "Num"},
    "rounding": {"na": "", "none": "", "0,1": "0.1", "0,01": "0.01", "0,001": "0.001"},
    "unit": {"n/a": ""},
    "missing": {"blank": ""},
    "record_structure": {structure.lower(): structure for structure in RECORD_STRUCTURES},
}
_LINE_ENDS = re.compile(r"\r\n?|[\x0b\x0c\x85\u2028\u2029]")


class BadCell(Exception):
    """The error for a path that leads nowhere, a text that does not fit, or a refused edit.

    The message is for the author.
    """


@cache
def row_type(part: type[Part], field: str) -> type[Row] | None:
    """The type of the rows, if the field is a table."""
    annotation = part.model_fields[field].annotation
    first = get_args(annotation)[0] if get_origin(annotation) is tuple else None
    return first if isinstance(first, type) and issubclass(first, Row) else None


@cache
def choices(part: type[Part], field: str) -> tuple[str, ...]:
    annotation = part.model_fields[field].annotation
    if isinstance(annotation, type) and issubclass(annotation, Enum):
        return tuple(member.value for member in annotation)
    return get_args(annotation) if get_origin(annotation) is Literal else ()


@cache
def kind(part: type[Part], field: str) -> Kind:
    info = part.model_fields[field]
    if row_type(part, field):
        return "table"
    if choices(part, field):
        return "choice"
    if info.annotation is str:
        long = any(getattr(rule, "max_length", 0) == MAX_TEXT for rule in info.metadata)
        return "text" if long else "line"
    if field in ("sort_keys", "variables"):
        return "names"
    first = (get_args(info.annotation) or (info.annotation,))[0]
    kinds: dict[object, Kind] = {bool: "tick", int: "number", date: "date"}
    kinds |= {Condition: "conditions", Link: "links"}
    return kinds.get((get_args(first) or (first,))[0], "other")


def show(value: object) -> str:
    """A field's value as the text of its cell."""
    if isinstance(value, tuple):
        if value and isinstance(value[0], Condition):
            return conditions.show(value)
        if value and isinstance(value[0], Link):
            return links.show(value)
        return ", ".join(map(str, value))
    if value is True:
        return "Yes"
    return "" if value is None or value is False else str(value)


def storable(text: str) -> str:
    """The text with one kind of line end, unless it has a character that no document can hold."""
    text = _LINE_ENDS.sub("\n", text)
    if bad := NOT_IN_TEXT.search(text):
        raise BadCell(
            f"Character {bad.start() + 1} is the invisible control character "
            f"U+{ord(bad.group()):04X}, which no document can hold. Remove it."
        )
    return text


def read(part: type[Part], field: str, text: str) -> object:
    """The value that an author means by typing or pasting `text` into a cell."""
    cell, title = kind(part, field), part.title_of(field)
    text = storable(text)
    limit = MAX_TEXT if cell in ("text", "conditions", "links") else MAX_LINE
    if len(text) > limit:
        raise BadCell(f"{title} holds at most {limit:,} characters, not {len(text):,}.")
    if cell == "text":
        return text.rstrip()
    text = text.strip().replace("\n", " ")
    text = "" if (field, text) == ("unit", "NA") else text
    text = _SPELLINGS.get(field, {}).get(text.lower(), text)
    match cell:
        case "choice":
            options = choices(part, field)
            for option in options:
                if option.lower() == text.lower():
                    return option
            listed = ", ".join(option or "nothing" for option in options)
            raise BadCell(f"{title} must be one of: {listed}.")
        case "number":
            if text and not re.fullmatch(r"-?[0-9]{1,9}", text):
                raise BadCell(f"{title} must be a whole number of at most 9 digits.")
            return int(text) if text else None
        case "date":
            try:
                return date.fromisoformat(text) if text else None
            except ValueError:
                raise BadCell(f"{title} must be a date such as 2026-03-31.") from None
        case "tick":
            return text.lower() in ("yes", "y", "true")
        case "names":
            return tuple(upper(name) for name in re.findall(r"[^\s,;]+", text))
        case "conditions" | "links":
            try:
                return conditions.parse(text) if cell == "conditions" else links.parse(text)
            except ValidationError:
                raise BadCell(f"A value has more than {MAX_LINE:,} characters.") from None
            except ValueError as problem:
                raise BadCell(str(problem)) from None
    return text


def upper(name: str) -> str:
    """Only ASCII is raised: µ would turn into a Greek capital that looks like an M."""
    return name.upper() if name.isascii() else name


def get(document: Part, path: str) -> Any:
    node: Any = document
    for step in filter(None, path.split(".")):
        node = _child(node, step)
    return node


def owner(document: Part, path: str) -> tuple[Part, str]:
    """The part that has the field at `path`, and the name of the field."""
    above, _, field = path.rpartition(".")
    part = get(document, above)
    if not isinstance(part, Part) or field not in type(part).model_fields:
        raise BadCell(f"There is no field {path}.")
    return part, field


def kind_at(document: Part, path: str) -> Kind | None:
    """The kind of the field at `path`, if there is one."""
    try:
        part, field = owner(document, path)
    except BadCell:
        return None
    return kind(type(part), field)


def update(part: P, path: str, change: Callable[[Any], object]) -> P:
    """A copy in which whatever is at `path` has gone through `change`."""

    def descend(node: Any, steps: list[str]) -> Any:
        if not steps:
            return change(node)
        child = _child(node, steps[0])
        changed = descend(child, steps[1:])
        if isinstance(node, Part):
            return node.replace(**{steps[0]: changed})
        place = _place(node, steps[0])
        return (*node[:place], changed, *node[place + 1 :])

    return descend(part, path.split("."))


def _child(node: object, step: str) -> object:
    if isinstance(node, Part) and step in type(node).model_fields:
        return getattr(node, step)
    if not isinstance(node, tuple):
        raise BadCell(f"There is no field {step}.")
    return node[_place(node, step)]


def _place(rows: tuple[Row, ...], id_: str) -> int:
    """Searches without a loop in Python, since each edit and each finding looks for its row."""
    try:
        return indexOf(map(attrgetter("id"), rows), id_)
    except (AttributeError, ValueError):
        raise BadCell("This row has been deleted.") from None


def differences(old: Part, new: Part, prefix: str = "") -> Iterator[tuple[str, Any, Any]]:
    """The path and both values of each cell that differs, and of each table whose ids do."""
    for field in type(new).model_fields:
        before, after, path = getattr(old, field), getattr(new, field), prefix + field
        if before is after or before == after:
            continue
        if rows := row_type(type(new), field):
            earlier = {row.id: row for row in before}
            if list(earlier) != [row.id for row in after]:
                yield path, before, after
            for row in after:
                was = earlier.get(row.id) or rows(id=row.id)
                if was is not row:
                    yield from differences(was, row, f"{path}.{row.id}.")
        elif isinstance(new, Document) and isinstance(after, Part):
            yield from differences(before, after, f"{path}.")
        else:
            yield path, before, after


def row_name(row: Row) -> str:
    """What people call a row: the name of a variable, the number of a flag."""
    for field in "name variable study text number note conditions context".split():
        if text := show(getattr(row, field, None)):
            return text if len(text) <= 40 else f"{text[:39]}…"
    return ""


def describe(document: Part, path: str) -> str:
    """A path in words: `Variables › WT › Label`."""
    words = []
    node: Any = document
    for step in path.split("."):
        child = _child(node, step)
        if isinstance(child, Row):
            words.append(row_name(child) or f"row {_place(node, step) + 1}")
        else:
            words.append(node.title_of(step))
        node = child
    return " › ".join(words)
