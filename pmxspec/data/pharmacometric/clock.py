"""Clock times and dates, as NM-TRAN translates them."""

import re
from datetime import date

import polars as pl

from pmxspec.data.files import datetimes
from pmxspec.data.nonmem_layout import DATE_ORDERS

_LAST20 = 50
_NO_LEAP_YEAR = 1901


def hours(text: pl.Expr) -> pl.Expr:
    """Reads 8:30 as 8.5. Seconds may follow, and a sign may come first."""
    parts = text.str.extract_groups(r"^(-?)(\d+):([0-5]?\d)(?::([0-5]\d))?$").struct
    hour, minute, second = (parts[n].cast(pl.Float64) for n in (1, 2, 3))
    size = hour + minute / 60 + second.fill_null(0) / 3600
    return pl.when(parts[0] == "-").then(-size).otherwise(size)


def days(dates: pl.Series, label: str, *, strict: bool = False) -> pl.Series:
    """Returns each date as a count of days, or null if it is none. A number is one already.

    `strict` takes only what NM-TRAN can read under that label.
    """
    if dates.dtype != pl.String:
        return dates
    texts = dates.unique().drop_nulls()
    # ISO 8601 and 02JAN2014 have one meaning, whatever the label.
    plain = pl.select(datetimes.numbers(pl.lit(texts), "date")).to_series()
    counts = [
        _count(text, DATE_ORDERS[label]) if strict or count is None or label == "DAT3" else count
        for text, count in zip(texts, plain, strict=True)
    ]
    return dates.replace_strict(texts, pl.Series(counts, dtype=pl.Float64), default=None)


def _count(text: str, order: tuple[str, ...]) -> float | None:
    if re.fullmatch(r"[+-]?[0-9]{1,9}", text):
        return float(text)
    if not re.fullmatch(r"[0-9]{1,4}([^0-9][0-9]{1,4}){1,2}", text):
        return None
    numbers = re.findall("[0-9]+", text)
    names = [name for name in order if name != "year" or len(numbers) == 3]
    parts = {"year": _NO_LEAP_YEAR, **dict(zip(names, map(int, numbers), strict=True))}
    if parts["year"] < 100:
        parts["year"] += 2000 if parts["year"] <= _LAST20 else 1900
    try:
        return float((date(**parts) - date(1960, 1, 1)).days)
    except ValueError:
        return None
