"""Conditions that select records, and their notation: `PARAMCD IN (A, B) and DTYPE EQ LOCF`."""

import re
from collections.abc import Sequence
from typing import Literal, cast

from pmxspec.document.base import Line, Part, for_interchange

Comparator = Literal["EQ", "NE", "LT", "LE", "GT", "GE", "IN", "NOTIN"]

LISTS = ("IN", "NOTIN")
_SIGNS = {
    **{"=": "EQ", "==": "EQ", "!=": "NE", "^=": "NE", "~=": "NE", "<>": "NE", "≠": "NE"},
    **{"<": "LT", "<=": "LE", "≤": "LE", ">": "GT", ">=": "GE", "≥": "GE"},
    **{"ISMISSING": "EQ", "ISNULL": "EQ", "ISNOTMISSING": "NE", "ISNOTNULL": "NE"},
}
_START = r"""
    (?P<variable>[A-Za-z_]\w*+(?:\.[A-Za-z_]\w*+)?+)
    (?: \s++(?P<word>EQ|NE|LT|LE|GT|GE|IN|NOT\s*+IN|IS\s++(?:NOT\s++)?(?:MISSING|NULL))\b
      | \s*+(?P<sign>[=!^~<>]=|<>|[=<>≠≤≥]) )\s*+
"""
_FLAGS = re.IGNORECASE | re.VERBOSE
_HEAD = re.compile(_START, _FLAGS)
_JOIN = re.compile(rf"(?<=[\s)\"'])(?P<join>and|or)\s++(?={_START})", _FLAGS)
_QUOTED = re.compile(r"""(?:"((?:[^"]|"")*+)"|'((?:[^']|'')*+)')\s*""")
_PLAIN = re.compile(r"""(?!.*\b(?:and|or)\b)[^\s,"'()](?:[^,"()]*[^\s,"()])?""", re.IGNORECASE)
_EXAMPLE = "Write conditions as in PARAMCD IN (SYSBP, DIABP) and AVISITN GE 2."


class Condition(Part):
    """A comparison of a variable with one or more values, as in a where clause of Define-XML.

    `variable` is DATASET.NAME where it belongs to another dataset.
    """

    variable: Line
    comparator: Comparator = "EQ"
    values: tuple[Line, ...] = ()
    alternative: bool = for_interchange(False, "Joined to those before it by “or”")

    def __str__(self) -> str:
        values = ", ".join(map(_quoted, self.values or [""]))
        listed = self.comparator in LISTS or len(self.values) > 1
        return f"{self.variable} {self.comparator} {f'({values})' if listed else values}"


def alternatives(conditions: Sequence[Condition]) -> list[list[Condition]]:
    """A record is meant if it meets all the conditions of any one of these groups."""
    groups: list[list[Condition]] = []
    for condition in conditions:
        if condition.alternative or not groups:
            groups.append([])
        groups[-1].append(condition)
    return groups


def either(groups: Sequence[Sequence[Condition]]) -> tuple[Condition, ...]:
    """The inverse of `alternatives`."""
    return tuple(
        condition.replace(alternative=bool(number) and not place)
        for number, group in enumerate(filter(None, groups))
        for place, condition in enumerate(group)
    )


def show(conditions: Sequence[Condition], gap: str = " ") -> str:
    groups = (f"{gap}and ".join(map(str, group)) for group in alternatives(conditions))
    return f"{gap}or ".join(groups)


def parse(text: str) -> tuple[Condition, ...]:
    """“and” binds closer than “or”. Raises a ValueError whose message is for the author."""
    text, position, join = text.strip(), 0, ""
    found: list[Condition] = []
    while position < len(text):
        if not (head := _HEAD.match(text, position)):
            raise ValueError(f"“{text[position:]}” is not a condition. {_EXAMPLE}")
        word = "".join((head["word"] or head["sign"]).upper().split())
        comparator = cast(Comparator, _SIGNS.get(word, word))
        values: list[str]
        if word.startswith("IS"):
            values, position = [""], head.end()
        elif text.startswith("(", head.end()):
            values, position = _list(text, head.end() + 1)
        else:
            values, position = _single(text, head.end(), listed=comparator in LISTS)
        if len(values) > 1 and comparator not in LISTS:
            raise ValueError(f"{comparator} takes one value. Use IN or NOTIN for several.")
        found.append(
            Condition(
                variable=head["variable"].upper(),
                comparator=comparator,
                values=tuple(values),
                alternative=join == "or",
            )
        )
        if position < len(text):
            if not (joint := _JOIN.match(text, position)):
                raise ValueError(f"“{text[position:]}” is not understood. {_EXAMPLE}")
            join, position = joint["join"].lower(), joint.end()
    return tuple(found)


def split_values(text: str) -> list[str]:
    """The values of a list that is written with or without its brackets."""
    text = text.strip()
    text = text if text.startswith("(") and text.endswith(")") else f"({text})"
    values, end = _list(text, 1)
    if end < len(text):
        raise ValueError(f"“{text[end:]}” follows the end of the list.")
    return values


def _quoted(value: str) -> str:
    return value if _PLAIN.fullmatch(value) else '"{}"'.format(value.replace('"', '""'))


def _unquoted(match: re.Match[str]) -> str:
    quote = match[0][0]
    return (match[1] or match[2] or "").replace(quote * 2, quote)


def _single(text: str, start: int, *, listed: bool) -> tuple[list[str], int]:
    if not listed and (quoted := _QUOTED.match(text, start)):
        return [_unquoted(quoted)], quoted.end()
    joint = _JOIN.search(text, start)
    end = joint.start() if joint else len(text)
    value = text[start:end].strip()
    if not value:
        raise ValueError(f'“{text[:end].strip()}” lacks a value. Write "" for a missing one.')
    if listed:
        return split_values(value), end
    # Without quotes, nothing tells `A or B` the value from a choice of two.
    if value[0] in "\"'" or re.search(r"\s(or|&&?|\|\|?)\s", value, re.IGNORECASE):
        raise ValueError(f"Put “{value}” in quotes if it is one value, or use IN for several.")
    return [value], end


def _list(text: str, position: int) -> tuple[list[str], int]:
    """From after the opening bracket to after the closing one."""
    values: list[str] = []
    while True:
        position += len(text[position:]) - len(text[position:].lstrip())
        if quoted := _QUOTED.match(text, position):
            values.append(_unquoted(quoted))
            position = quoted.end()
            if text.startswith(('"', "'"), position):  # As SAS allows, with no comma between.
                continue
        else:
            start, depth = position, 0
            while position < len(text) and (depth or text[position] not in ",)"):
                depth += {"(": 1, ")": -1}.get(text[position], 0)
                position += 1
            if not (value := text[start:position].strip()):
                raise ValueError('A list has an empty place. Write "" for a missing value.')
            values.append(value)
        if text.startswith(")", position):
            return values, len(text) - len(text[position + 1 :].lstrip())
        if not text.startswith(",", position):
            raise ValueError(f"The list needs a comma or a closing bracket after “{values[-1]}”.")
        position += 1
