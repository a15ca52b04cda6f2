"""Parses a predecessor into a source's column and the formula that selects its records."""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from pmxspec.document import Condition, Variable, conditions
from pmxspec.document.constraints import NUMBER
from pmxspec.formulas.syntax import spelt

_NAME = r"[A-Za-z][A-Za-z0-9_]{0,23}"
_PREDECESSOR = re.compile(
    rf"\s*({_NAME})\.({_NAME})(?:\s+where\s+(.+?))?\.?(?:(?<!\s)\s+)?", re.I | re.S
)
_LITERAL = r"""(?:"[^"\n]*"|'[^'\n]*'|“[^”\n]*”|-?\d+(?:\.\d+)?)"""
_TEST = re.compile(
    rf"\s*(?:{_NAME}\.)?({_NAME})\s*(=|EQ\b|NE\b|[!^]=|IN\b)\s*"
    rf"({_LITERAL}|\(\s*{_LITERAL}(?:\s*,\s*{_LITERAL})*\s*\))\s*(AND\b|OR\b|$)",
    re.IGNORECASE,
)
_SIGNS = {"EQ": "in", "IN": "in", "NE": "not in", "NOTIN": "not in"}
_SIGNS |= {"LT": "<", "LE": "<=", "GT": ">", "GE": ">="}


@dataclass
class Copy:
    """A parsed predecessor: the source and column to copy, and the condition on the records."""

    source: str
    column: str
    where: str = ""
    texts: dict[str, bool] = field(default_factory=dict)
    """Whether each column that it reads is text."""


class Unbuildable(Exception):
    """The error for a predecessor that cannot become a mapping. Its message says why."""


def parsed(text: str, variable: Variable) -> Copy:
    if not (match := _PREDECESSOR.fullmatch(text)):
        raise Unbuildable(f"Its predecessor is not one column: {text}")
    copy, rest, words = Copy(match[1].upper(), match[2].upper()), match[3] or "", []
    copy.texts[copy.column] = variable.type == "Char" or copy.column == "QVAL"
    while rest:
        if not (test := _TEST.match(rest)) or bool(test[4]) != bool(rest[test.end() :]):
            raise Unbuildable(f"The condition of its predecessor is prose: {match[3]}")
        sign = {"EQ": "=", "NE": "!=", "^=": "!="}.get(test[2].upper(), test[2].lower())
        copy.texts[test[1].upper()] = test[3].lstrip("( ")[0] in "\"'“"
        words += [spelt(test[1].upper()), sign, test[3], test[4].lower()]
        rest = rest[test.end() :]
    copy.where = " ".join(words).strip()
    return copy


def by_level(variable: Variable, built: Mapping[str, Variable]) -> list[Copy]:
    """A copy for each predecessor of its value levels. Their conditions are on what is `built`."""
    chosen: dict[str, list[list[Condition]]] = defaultdict(list)
    for level in variable.value_levels:
        if not level.predecessor or not level.conditions:
            raise Unbuildable("Only some of its value levels have a predecessor and a condition.")
        chosen[level.predecessor] += conditions.alternatives(level.conditions)
    copies = []
    for text, groups in chosen.items():
        if (copy := parsed(text, variable)).where:
            raise Unbuildable(f"The predecessor of a value level has its own condition: {text}")
        tests = (" and ".join(_test(each, built) for each in group) for group in _merged(groups))
        copies.append(replace(copy, where=" or ".join(tests)))
    return copies


def _merged(groups: list[list[Condition]]) -> list[list[Condition]]:
    """Alternatives that only name values of one variable become one list."""
    first = groups[0][0]
    if {(len(g), g[0].variable, g[0].comparator) for g in groups} != {(1, first.variable, "EQ")}:
        return groups
    values = [value for (each,) in groups for value in each.values or [""]]
    return [[first.replace(values=values)]]


def _test(condition: Condition, built: Mapping[str, Variable]) -> str:
    name, sign = condition.variable.upper(), _SIGNS[condition.comparator]
    if name not in built:
        raise Unbuildable(f"Its value levels go by {name}, which no source gives.")
    is_text, listed = built[name].type == "Char", sign.endswith("in")
    values = [quoted(x) if is_text else x * bool(NUMBER.fullmatch(x)) for x in condition.values]
    if not values or not all(values) or (not listed and (is_text or len(values) > 1)):
        raise Unbuildable(f"The condition {condition} of a value level needs a mapping.")
    test = f"{spelt(name)} {sign} ({', '.join(values)})"
    return f"({test} or {spelt(name)} is missing)" if sign == "not in" else test


def quoted(text: str) -> str:
    return next((f"{q}{text}{q}" for q in "\"'" if text and q not in text), "")
