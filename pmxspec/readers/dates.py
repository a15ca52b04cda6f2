"""Parses dates as people type them."""

import re
from datetime import date

from pmxspec.readers.errors import NotUnderstood

_MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july", "august", "september"),
    *("october", "november", "december"),
)
_TIME = re.compile(r"[ t:]\d\d?:\d\d(:\d\d(\.\d+)?)? ?([ap]m|z|[+-]\d\d:?\d\d)?$")
_ORDINAL = re.compile(r"(?<=\d)(st|nd|rd|th)\b( of\b)?")
_EXAMPLE = "Write a date such as 2026-03-31."


def read(text: str) -> date:
    """`04MAR2024`, `March 4, 2024` or `31/03/2024`, but not `01/02/2024`, which is two dates."""
    text = _ORDINAL.sub("", _TIME.sub("", text.strip().lower()))
    parts = re.findall(r"[0-9]+|[^\W\d]+", text)
    try:
        found = sorted(_meant(parts, dotted=text.count(".") == 2) or {date.fromisoformat(text)})
    except (ValueError, OverflowError):
        raise NotUnderstood(_EXAMPLE) from None
    if len(found) > 1:
        raise NotUnderstood(f"Write {found[0]} or {found[1]}, whichever is meant.")
    return found[0]


def _meant(parts: list[str], *, dotted: bool) -> set[date]:
    """Each date that the parts can be."""
    if len(parts) != 3:
        return set()
    first, second, last = parts
    if len(first) == 4 and first.isdigit():
        return {date(int(first), _month(second), int(last))}
    if not first.isdigit() or not second.isdigit():
        day, month = (first, second) if first.isdigit() else (second, first)
        if len(last) not in (2, 4):
            return set()
        return {date(int(last) + 2000 * (len(last) == 2), _month(month), int(day))}
    if len(last) != 4:
        return set()
    # Those who write dots put the day first.
    orders = [(second, first)] if dotted else [(second, first), (first, second)]
    return {date(int(last), int(month), int(day)) for month, day in orders if int(month) <= 12}


def _month(text: str) -> int:
    named = (n for n, name in enumerate(_MONTHS, 1) if len(text) > 2 and name.startswith(text))
    return next(named, 0) or int(text)
