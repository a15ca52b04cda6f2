"""The lines of statistics in each kind of section, and the formatting of their numbers."""

import math
import string
from collections.abc import Mapping

from pmxspec.formulas.evaluate import round_to

_SPREAD = {"n": "{n}", "Mean (SD)": "{mean} ({sd})"}
_RANGE = {"Min, Max": "{min}, {max}"}
LINES = {
    "Summary": {**_SPREAD, "Median": "{median}", "Q1, Q3": "{q1}, {q3}", **_RANGE},
    "Geometric summary": {
        **_SPREAD,
        "CV%": "{cv}",
        "Geometric mean (CV%)": "{geomean} ({geocv})",
        "Median": "{median}",
        **_RANGE,
    },
    "Treatment difference": {
        "n in the model": "{n}",
        "LS mean (SE)": "{lsmean} ({se})",
        "Difference": "{difference}",
        "95% CI": "({lower}, {upper})",
        "p-value": "{p}",
    },
    "Time to event": {
        "Subjects": "{n}",
        "Events": "{events}",
        "Censored": "{censored}",
        "Median (95% CI)": "{median} ({lower}, {upper})",
    },
}
COUNT = "{n} ({percent}%)"
COMPARED = ("Difference", "95% CI", "p-value")
"""These stay blank for the first group."""
NOT_ESTIMABLE = "NE"

_FIXED = {"n": 0, "events": 0, "censored": 0, "percent": 1, "cv": 1, "geocv": 1, "p": 4}
_CALLED = {
    "AVAL": "Value",
    "BASE": "Baseline",
    "CHG": "Change from baseline",
    "PCHG": "Percent change from baseline",
}


def called(name: str) -> str:
    """The heading of one of a summary's several variables."""
    return _CALLED.get(name, name)


def statistics_in(pattern: str) -> list[str]:
    return [name for _, name, _, _ in string.Formatter().parse(pattern) if name]


def decimals(statistic: str, places: int) -> int:
    return _FIXED.get(statistic, max(places - 1, 0) if statistic in ("min", "max") else places)


def cell(pattern: str, numbers: Mapping[str, float] | None, places: int) -> str:
    """Without numbers, as a mock-up has it."""
    names = {name: decimals(name, places) for name in statistics_in(pattern)}
    if numbers is None:
        mock = {n: f"{'x' if n == 'p' else 'xx'}.{'x' * d}".rstrip(".") for n, d in names.items()}
        return pattern.format_map(mock)
    if pattern == COUNT and not numbers["n"]:
        return "0"
    texts = {name: fixed(numbers[name], count) for name, count in names.items()}
    return pattern.format_map(texts | ({"p": "<0.0001"} if numbers.get("p", 1) < 1e-4 else {}))


def fixed(number: float, places: int) -> str:
    """Halves go away from zero, as in SAS."""
    if not math.isfinite(number):
        return NOT_ESTIMABLE
    return f"{round_to(number, 10.0**-places) + 0.0:.{places}f}"
