"""Reduces a column of any of polars' types to numbers or text."""

from dataclasses import replace

import polars as pl

from pmxspec.data.files import datetimes
from pmxspec.data.table import Column, Hints
from pmxspec.readers.errors import ReadError


def require_plain(name: str, kind: pl.DataType) -> None:
    if kind.is_nested() or kind == pl.Binary:
        raise ReadError(f"The column {name} holds {kind}, which is neither numbers nor text.")


def column(values: pl.Series, hints: Hints) -> tuple[Column, pl.Series]:
    name, kind = values.name, values.dtype
    if kind == pl.Duration:
        return Column(name, unit="s"), _seconds(values.dt.total_microseconds())
    if kind.is_temporal():
        return _moments(values, as_text=name.upper() in hints.text)
    too_long = kind.is_integer() and (values.cast(pl.Float64).abs() >= 2**53).any()
    empty_text = kind == pl.Null and name.upper() in hints.text
    is_text = too_long or empty_text or kind in (pl.String, pl.Categorical, pl.Enum)
    return Column(name), values.cast(pl.String if is_text else pl.Float64)


def _moments(values: pl.Series, *, as_text: bool) -> tuple[Column, pl.Series]:
    kind: datetimes.Kind
    if values.dtype == pl.Date:
        kind, numbers = "date", values.cast(pl.Int32) + datetimes.DAYS_BEFORE_1970
    elif values.dtype == pl.Time:
        kind, numbers = "time", _seconds(values.cast(pl.Int64) // 1000)
    else:
        micro = (
            values.dt.replace_time_zone(None).dt.epoch("us")
            + datetimes.DAYS_BEFORE_1970 * 864 * 10**8
        )
        kind, numbers = "datetime", _seconds(micro)
    column = Column(values.name, zone=getattr(values.dtype, "time_zone", None) or "")
    if as_text:
        return column, pl.select(datetimes.texts(pl.lit(numbers), kind)).to_series()
    return replace(column, display_format=datetimes.FORMATS[kind]), numbers


def _seconds(microseconds: pl.Series) -> pl.Series:
    """polars divides by multiplying, which would make 30 seconds 30.000000000000004."""
    return microseconds // 10**6 + microseconds % 10**6 / 1e6
