"""Rewrites dates that people have spelled in their own way as ISO 8601."""

import re
import time
from contextlib import suppress
from datetime import date

import polars as pl

from pmxspec.data.table import Hints, Table

_STANDARD = r"^[0-9]{4}-[0-9]{2}-[0-9]{2}|^[0-9]{2}[A-Za-z]{3}[0-9]{4}"
_MOMENT = r"^\s*(.*?)(?:[ T,]+([0-9]{1,2})(:[0-9]{2}(?::[0-9.]+)?) ?([AaPp][Mm])?)?\s*$"
_CERTAIN = ("%Y %m %d", "%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%d%b%Y")
_EXCEL_DAYS = (36_526, 54_789)
"""From 2000 to 2050. As SAS dates, these are from 2060 on."""
_ORDERS = {"day first": "%d %m %Y", "month first": "%m %d %Y"}


def convert(table: Table, hints: Hints) -> None:
    """In the columns that are specified as dates. The order of day and month is never guessed."""
    for values in (each for each in table.frame if each.name.upper() in hints.dates):
        if values.dtype == pl.String:
            if not values.str.contains(_STANDARD).all():
                _convert(table, values.name)
        elif values.count() and values.is_between(*_EXCEL_DAYS).all():
            table.notes.append(
                f"The numbers in {values.name} were read as SAS counts dates, from 1960, but look "
                "like Excel’s days since 1900. If so, write them as 2024-03-31."
            )


def _convert(table: Table, key: str) -> None:
    texts = table.frame[key]
    day, hour, rest, half = texts.str.extract_groups(_MOMENT).struct.unnest()
    days = day.filter(~texts.str.contains(_STANDARD)).unique(maintain_order=True).drop_nulls()
    days = days.filter(days.str.contains(r"^\w+\W*\w+\W*\w+$") & days.str.contains("[0-9]{2}"))
    found = {text: iso for text in days if (iso := _certain(text))}
    orders = {
        order: {text: iso for text in days if text not in found and (iso := _read(text, shape))}
        for order, shape in _ORDERS.items()
    }
    doubtful = [text for text in days if any(text in each for each in orders.values())]
    fitting = [order for order, each in orders.items() if len(each) == len(doubtful)]
    how = ""
    if len(fitting) == 1:
        found, how = found | orders[fitting[0]], f", {fitting[0]}, as only that fits them all"
    elif doubtful:
        table.notes.append(
            f"{key} does not show whether “{doubtful[0]}” has its day or its month first, so it "
            "was not read as a date. Write dates as 2024-03-31."
        )
    if short := [text for text in days if re.fullmatch(r"\d\d?\W\w+\W\d\d", text)]:
        table.notes.append(
            f"“{short[0]}” in {key} has a year of two digits, so it was not read as a date. "
            "Write dates as 2024-03-31."
        )
    if found:
        table.notes.append(f"The dates in {key}, such as “{next(iter(found))}”, were read{how}.")
        hours, noon = pl.lit(hour).cast(pl.Int32), pl.lit(half).str.to_uppercase() == "PM"
        hours = pl.coalesce(hours % 12 + 12 * noon.cast(pl.Int32), hours)
        clock = "T" + hours.cast(pl.String).str.zfill(2) + pl.lit(rest)
        moment = pl.lit(day).replace_strict(found, default=None) + clock.fill_null("")
        table.frame = table.frame.with_columns(pl.coalesce(moment, key).alias(key))


def _certain(text: str) -> str | None:
    """With full stops, the day is always first."""
    shapes = (*_CERTAIN, "%d %m %Y") if "." in text else _CERTAIN
    return next(filter(None, (_read(text, shape) for shape in shapes)), None)


def _read(text: str, shape: str) -> str | None:
    with suppress(ValueError):
        return date(*time.strptime(re.sub(r"[-/., ]+", " ", text), shape)[:3]).isoformat()
    return None
