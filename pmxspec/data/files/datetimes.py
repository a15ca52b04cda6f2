"""Converts dates and times between numbers, counted as SAS counts them, and ISO 8601 text."""

import polars as pl

from pmxspec.document.datetimes import Kind
from pmxspec.document.datetimes import kind_of as kind_of
from pmxspec.formulas import frames

FORMATS: dict[Kind, str] = {"date": "DATE9.", "datetime": "DATETIME20.", "time": "TIME8."}
DAYS_BEFORE_1970 = 3653


def numbers(text: pl.Expr, kind: Kind) -> pl.Expr:
    """From ISO 8601, or as SAS prints them: 02JAN2014 and 02JAN2014:08:30:00."""
    if kind == "time":
        return frames.datetime("1960-01-01T" + text.str.replace(r"^(\d:)", "0$1"))
    day = text.str.head(9).str.to_date("%d%b%Y", strict=False).cast(pl.String)
    text = pl.coalesce(day + text.str.slice(9).str.replace("^:", "T"), text.str.strip_suffix("Z"))
    midnight = pl.when(text.str.len_bytes() == 10).then(frames.date(text) * 86400)
    seconds = pl.coalesce(frames.datetime(text), midnight)
    return seconds if kind == "datetime" else pl.when(seconds % 86400 == 0).then(frames.date(text))


def texts(number: pl.Expr, kind: Kind) -> pl.Expr:
    seconds = number * 86400 if kind == "date" else number
    microseconds = ((seconds - DAYS_BEFORE_1970 * 86400) * 1e6).round().cast(pl.Int64, strict=False)
    shapes = {"date": "%Y-%m-%d", "datetime": "%Y-%m-%dT%H:%M:%S%.f", "time": "%H:%M:%S%.f"}
    in_range = number.is_between(0, 86400, "left") if kind == "time" else seconds.abs() < 3e10
    return pl.when(in_range).then(microseconds).cast(pl.Datetime("us")).dt.to_string(shapes[kind])
