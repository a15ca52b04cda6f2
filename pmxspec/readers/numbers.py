"""Parses numbers, ranges and rounding as people type them."""

import re
from contextlib import suppress
from decimal import Decimal

from pmxspec.document.constraints import NUMBER
from pmxspec.readers.errors import NotUnderstood
from pmxspec.readers.text import normalised

_LONGEST = 200
_EXAMPLES = "Write a range as 18-65, [0, 100] or >=0."
_SIGNS = str.maketrans({"−": "-", "–": "-", "—": "-", "≥": ">=", "≤": "<=", "∞": "inf"})
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2}([,. '’])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?")
_N = r"[+-]?(?:\.?inf(?:inity)?\b|\.?\d(?:\d|[.,'’]\d| \d{3}\b)*+(?:e[+-]?\d+)?)"
_UNIT = r"(?:\s*+((?!to\b|and\b)(?:[^\W\d]|[%°])[^\s,;<>=&)\]-]*+))?"
_SPAN = re.compile(
    rf"(?:between |from )?({_N}){_UNIT} ?(?:-|to|and|\.\.\.?|…|~) ?({_N}){_UNIT}", re.IGNORECASE
)
_INTERVAL = re.compile(
    rf"([\[(\]]) ?({_N}) ?(?:[;,-]|to|\.\.) ?({_N}) ?([\])\[]){_UNIT}", re.IGNORECASE
)
_CHAIN = re.compile(rf"({_N}) ?(<=?) ?[a-z]\w* ?(<=?) ?({_N}){_UNIT}", re.IGNORECASE)
_BOUND = re.compile(rf"(?:[a-z]\w* ?)?([<>]=?) ?({_N}){_UNIT}", re.IGNORECASE)
_IN_WORDS = {
    r"^non-? ?negative$": ">=0",
    r"^positive$": ">0",
    r"\b(?:at least|min(?:imum)?\b[.:]?)|=>": ">=",
    r"\b(?:at most|up to|max(?:imum)?\b[.:]?)|=<": "<=",
    rf"^({_N}) ?(?:\+|or more)$": r">=\1",
}
_DIGITS = re.compile(r"(\d) ?(?:s\.? ?[fd]\.?|sig[a-z]*+\.?(?: ?(?:fig|dig)[a-z]*\.?)?)")
_DECIMALS = re.compile(r"(\d) ?(?:d\.?p\.?|dec(?:imal)?s?\.?(?: places?)?)")


def number(text: str) -> str:
    """With a decimal point and no grouping: `1.000,5` is `1000.5`."""
    text = _tidy(text)
    if NUMBER.fullmatch(text):
        return text
    if grouped := _GROUPED.fullmatch(text):
        whole = grouped[1].replace(grouped[2], "")
        if text.count(",") == 1 and grouped[2] == "," and not grouped[3]:
            raise NotUnderstood(f"Write {whole} or {text.replace(',', '.')}, whichever is meant.")
        return f"{whole}.{grouped[3]}" if grouped[3] else whole
    if NUMBER.fullmatch(pointed := text.replace(",", ".")):
        return pointed
    raise NotUnderstood("Write a number, such as 0.5.")


def whole(text: str) -> str:
    """`20` for `20.0`, `2E1` or SAS's `$20.`. Anything else is returned as it is."""
    with suppress(NotUnderstood):
        if (value := Decimal(number(text.strip().removeprefix("$")))) == int(value):
            return f"{value.to_integral_value():f}"
    return text


def bound(text: str, sign: str) -> str:
    """A lowest or highest value, which may repeat its `sign`. Empty for an infinite one."""
    text = _tidy(text).removeprefix(sign).strip()
    return "" if re.fullmatch(r"[+-]?\.?inf(inity)?", text, re.IGNORECASE) else number(text)


def without_unit(text: str, unit: str) -> str:
    """`20` for `20%`, if the variable's unit is that. Anything else is returned as it is."""
    found = re.fullmatch(rf"((?:[<>]= ?)?{_N}){_UNIT}", _tidy(text))
    return found[1] if unit and found and found[2] and _same(found[2], unit) else text


def bounds(text: str, unit: str = "", *, integers: bool = False) -> tuple[str, str]:
    """The lowest and highest value of a range, either of which may be empty.

    Both are allowed values, so a range without its end can be held only for `integers`.
    """
    limits, units = _limits(_tidy(text))
    if unit and (other := next((each for each in units if each and not _same(each, unit)), "")):
        raise NotUnderstood(f"The range is in {other}, and the variable in {unit}.")
    ends = {">": "", "<": ""}
    for sign, typed in limits:
        if (value := bound(typed, "")) and "=" not in sign:
            if not integers or Decimal(value) != int(Decimal(value)):
                raise NotUnderstood("A range includes its ends. Give the last allowed value.")
            value = str(int(Decimal(value)) + (1 if sign == ">" else -1))
        ends[sign[0]] = value
    low, high = ends.values()
    if low and high and Decimal(low) > Decimal(high):
        raise NotUnderstood("The range starts above its end.")
    return low, high


def is_range(text: str) -> bool:
    """Whether a cell of allowed values holds a range. `(0, 1)` and `0 and 1` are lists there."""
    if re.fullmatch(r"\(\d+, ?\d+\)|\d+ and \d+", text):
        return False
    try:
        return bool(_limits(_tidy(text)))
    except NotUnderstood:
        return False


def _tidy(text: str) -> str:
    return " ".join(normalised(text).translate(_SIGNS).split())


def _limits(text: str) -> tuple[list[tuple[str, str]], list[str]]:
    """Each comparison with its number, and the units that were typed."""
    if len(text) > _LONGEST:
        raise NotUnderstood(_EXAMPLES)
    if span := _SPAN.fullmatch(text):
        return [(">=", span[1]), ("<=", span[3])], [span[2], span[4]]
    # Between brackets, a lone comma parts the ends.
    parted = text.replace(",", ", ") if text.count(",") == 1 and ";" not in text else text
    if found := _INTERVAL.fullmatch(text) or _INTERVAL.fullmatch(parted):
        low, high = ">=" if found[1] == "[" else ">", "<=" if found[4] == "]" else "<"
        return [(low, found[2]), (high, found[3])], [found[5]]
    if chain := _CHAIN.fullmatch(text):
        return [(chain[2].replace("<", ">"), chain[1]), (chain[3], chain[4])], [chain[5]]
    for words, signs in _IN_WORDS.items():
        text = re.sub(words, signs, text, flags=re.IGNORECASE)
    parts = re.split(r" ?(?:\band\b|&|;|,(?!\d)) ?", text, flags=re.IGNORECASE)
    sides = [side for part in parts if (side := _BOUND.fullmatch(part))]
    if len(parts) != len({side[1][0] for side in sides}):
        raise NotUnderstood(_EXAMPLES)
    return [(side[1], side[2]) for side in sides], [side[3] for side in sides]


def _same(unit: str, other: str) -> bool:
    spellings = {"y": "year", "yr": "year", "h": "hour", "hr": "hour", "d": "day", "percent": "%"}
    first, second = (_tidy(each).lower().removesuffix("s") for each in (unit, other))
    return spellings.get(first, first) == spellings.get(second, second)


def rounding(text: str) -> str:
    """As the field spells it: `2 dp` is `0.01`. What is not understood is returned as it is."""
    words = re.sub(r"^(round(ed)? )?(to )?(the )?(nearest )?", "", " ".join(text.lower().split()))
    if digits := _DIGITS.fullmatch(words):
        return f"{digits[1]} significant digits"
    if decimals := _DECIMALS.fullmatch(words):
        return f"{Decimal(10) ** -int(decimals[1]):f}"
    if re.fullmatch(r"0?[.,]0*10*", words):
        return f"0.{words.lstrip('0')[1:].rstrip('0')}"
    return "1" if words in ("1", "integer", "whole number") else text
