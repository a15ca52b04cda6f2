"""Rules for variables and their value-level rows."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from decimal import Decimal

from pmxspec.document import constraints, unread
from pmxspec.document.model import Document
from pmxspec.document.variables import Item, ValueLevel, Variable
from pmxspec.validation import transport
from pmxspec.validation.findings import Finding, error, warning

_NAME = r"[A-Za-z_][A-Za-z0-9_]*"
_PREDECESSOR = re.compile(rf"({_NAME}(?:\.{_NAME}){{0,2}})(?:\s+where\s+\S.*)?", re.IGNORECASE)
DISPLAY_FORMAT = re.compile(rf"\$?(?>{_NAME})?[0-9]*\.[0-9]*")


def items(document: Document) -> Iterator[tuple[str, Variable, Item]]:
    """Each variable and each value-level row, with its path and the variable that it defines."""
    for variable in document.variables:
        path = f"variables.{variable.id}"
        yield path, variable, variable
        for level in variable.value_levels:
            yield f"{path}.value_levels.{level.id}", variable, level


def check_names(document: Document) -> Iterator[Finding]:
    if document.is_dataset and not document.variables:
        yield error("no-variables", "variables", "The dataset needs at least one variable.")
    counts = Counter(variable.name.upper() for variable in document.variables)
    for variable in document.variables:
        path, name = f"variables.{variable.id}.name", variable.name
        yield from transport.check_name(path, name)
        if name.isascii() and name != name.upper():
            yield error("name-case", path, f"Write {name} in upper case: {name.upper()}.")
        if name and counts[name.upper()] > 1:
            yield error("name-repeated", path, f"Two variables are named {name.upper()}.")
        if variable.twin and variable.twin.upper() not in counts:
            yield warning(
                "twin", path, f"{name} comes with {variable.twin}, which is not in the dataset."
            )


def check_labels(document: Document) -> Iterator[Finding]:
    users, labels = defaultdict(list), {v.id: document.label_of(v) for v in document.variables}
    for variable in document.variables:
        users[labels[variable.id].casefold()].append(variable)
    for variable in document.variables:
        # Point at a cell that the author can change.
        field = "unit" if "label" in variable.protected and variable.unit else "label"
        path = f"variables.{variable.id}.{field}"
        yield from transport.check_label(path, labels[variable.id])
        same = users[labels[variable.id].casefold()]
        if variable.label and len(same) > 1:
            other = same[1] if same[0] is variable else same[0]
            yield warning("label-repeated", path, f"{other.name} has the same label.")


def check_values(document: Document) -> Iterator[Finding]:
    for variable in document.variables:
        path, missing = f"variables.{variable.id}", variable.missing
        if variable.type == "Char":
            yield from transport.check_text_value(f"{path}.missing", missing, variable.length)
            if variable.rounding:
                yield error("rounding-text", f"{path}.rounding", "Text cannot be rounded.")
        elif missing not in ("", ".") and not constraints.NUMBER.fullmatch(missing):
            yield error(
                "missing-code",
                f"{path}.missing",
                f"A Num variable cannot hold “{missing}”. Use a number, a full stop or nothing.",
            )


def check_storage(document: Document) -> Iterator[Finding]:
    for path, variable, item in items(document):
        numeric = item.data_type in ("integer", "float")
        # A Char variable may hold numbers on some records, as a result in standard format does.
        if (
            item.data_type
            and numeric != (variable.type == "Num")
            and (item is variable or not numeric)
        ):
            yield error(
                "data-type",
                f"{path}.data_type",
                f"A {variable.type} variable cannot have the data type {item.data_type}.",
            )
        if item.length is not None and not 1 <= item.length <= constraints.TEXT_BYTES:
            yield error(
                "length",
                f"{path}.length",
                f"The length is {item.length}; it must be from 1 to {constraints.TEXT_BYTES}.",
            )
        shown = item.display_format
        if shown and (shown == "." or not DISPLAY_FORMAT.fullmatch(shown)):
            yield error(
                "display-format",
                f"{path}.display_format",
                f"“{shown}” is not a SAS format such as 8.2, DATE9. or $20.",
            )
        elif shown and item is variable and shown.startswith("$") != (variable.type == "Char"):
            yield error(
                "display-format",
                f"{path}.display_format",
                f"{shown} does not suit a {variable.type} variable: text formats start with $.",
            )


def check_ranges(document: Document) -> Iterator[Finding]:
    for path, variable, item in items(document):
        ends = {end: text for end in ("minimum", "maximum") if (text := getattr(item, end))}
        bad = [end for end, text in ends.items() if not constraints.NUMBER.fullmatch(text)]
        for end in bad:
            yield error("range", f"{path}.{end}", f"“{ends[end]}” is not a number.")
        if not ends or bad:
            continue
        first = f"{path}.{next(iter(ends))}"
        if variable.type == "Char" and item.data_type not in ("integer", "float"):
            yield error("range", first, "Only numbers have a range. Text takes a codelist.")
        elif len(ends) == 2 and Decimal(item.minimum) > Decimal(item.maximum):
            yield error("range", first, f"{item.minimum} is above the highest, {item.maximum}.")


def check_references(document: Document) -> Iterator[Finding]:
    names = {variable.name.upper() for variable in document.variables}
    for path, _, item in items(document):
        if item.predecessor:
            if problem := _predecessor_problem(document, item.predecessor, names):
                yield error("predecessor", f"{path}.predecessor", problem)
        elif item.origin == "Predecessor":
            yield error("predecessor", f"{path}.predecessor", "Name what is copied, as in DM.ARM.")
        if isinstance(item, ValueLevel) and not item.conditions:
            yield error("condition", f"{path}.conditions", "Say which records this row defines.")
        for condition in getattr(item, "conditions", ()):
            if "." not in condition.variable and condition.variable.upper() not in names:
                yield error(
                    "condition",
                    f"{path}.conditions",
                    f"{condition.variable} is not a variable of the dataset.",
                )


def check_understood(document: Document) -> Iterator[Finding]:
    for path, _, item in items(document):
        for each in unread.of(item):
            field = "extras" if each.field == unread.DEFINITION else each.field
            remedy = (
                "No dataset is checked for it. Fill it in, or delete it under Other attributes."
            )
            yield warning("not-understood", f"{path}.{field}", f"{each} {remedy}")


def _predecessor_problem(document: Document, predecessor: str, names: set[str]) -> str | None:
    match = _PREDECESSOR.fullmatch(predecessor)
    if not match:
        return f"“{predecessor}” must be VARIABLE, DATASET.VARIABLE or LIBRARY.DATASET.VARIABLE."
    *where, name = match[1].upper().split(".")
    if len(where) == 2 and where[0] not in {library.name.upper() for library in document.libraries}:
        return f"{where[0]} is not one of the source libraries."
    if where in ([], [document.general.dataset_name.upper()]) and name not in names:
        return f"{name} is not a variable of the dataset."
    return None
