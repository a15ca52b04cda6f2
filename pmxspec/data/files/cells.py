"""Reads the untyped cells of a CSV file or a worksheet as numbers or text.

It also offers `header`, since both kinds of file have one to find.
"""

from collections.abc import Collection

import polars as pl

from pmxspec.data.files.headers import Header, header
from pmxspec.data.table import Hints

__all__ = ["MISSING", "Header", "header", "numbers", "without", "words"]

MISSING = ("", ".", "NA")
_NO_QUANTITY = r"^[+-]?(0[0-9]+|[0-9]{16,})$"
_WITH_COMMA = r"^[+-]?[0-9]*,[0-9]+([eE][+-]?[0-9]+)?$"


def numbers(texts: pl.Series, *, decimal_comma: bool = False) -> pl.Series | None:
    """None if any cell is text. A leading zero, or more digits than a number holds, makes it so."""
    values = texts.cast(pl.Float64, strict=False)
    if values.null_count() > texts.null_count():
        others = texts.filter(values.is_null()).drop_nulls().unique().str.strip_chars()
        if others.is_in(MISSING).all():
            pass
        elif decimal_comma and others.str.contains(_WITH_COMMA).any():
            if texts.str.contains(r"[0-9]\.").any():
                return None
            return numbers(texts.str.replace(",", ".", literal=True))
        elif (others.is_in(MISSING) | others.cast(pl.Float64, strict=False).is_not_null()).all():
            return numbers(texts.str.strip_chars())
        else:
            return None
    return None if texts.str.contains(_NO_QUANTITY).any() else values


def words(texts: pl.Series, name: str, hints: Hints) -> pl.Series:
    """A full stop is a missing text, and so is NA, unless the specification says otherwise."""
    missing: Collection[str] = (".", "NA")
    if name.upper() in hints.text:
        missing = () if name.upper() in hints.dotted else (".",)
    return without(texts, missing)


def without(texts: pl.Series, missing: Collection[str]) -> pl.Series:
    return texts.replace(list(missing), None) if texts.is_in(missing).any() else texts
