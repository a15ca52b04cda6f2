"""Finds a TIME that is the time of day, and so means nothing without its DATE."""

import polars as pl

from pmxspec.data.files import datetimes
from pmxspec.data.nonmem_layout import ANALYSIS_DATE, DATES
from pmxspec.data.pharmacometric import clock
from pmxspec.data.table import Table

_SUBJECTS = ("ID", "USUBJIDN", "USUBJID", "SUBJIDN", "SUBJID")


def date_column(table: Table) -> str | None:
    """Returns the column of dates, if TIME is the time of day and a subject has several days."""
    frame = table.frame
    date = next((name for name in (*DATES, ANALYSIS_DATE) if name in frame), None)
    if not date or "TIME" not in frame:
        return None
    time, next_day = pl.col("TIME"), _is_next_day(frame, date)
    if frame["TIME"].dtype == pl.String:
        found = next_day.any() & time.str.contains(":", literal=True).any()
        found &= date != ANALYSIS_DATE or not runs_on(frame, date)
    elif datetimes.kind_of(table.columns["TIME"].display_format) == "time":
        found = next_day.any() & (time <= 24 * 3600).all()
    else:
        evid = pl.col("EVID").cast(pl.Float64, strict=False) if "EVID" in frame else pl.lit(0)
        starts_again = next_day & (time < time.shift()) & (evid.fill_null(0) < 3)
        found = starts_again.any() & time.is_between(0, 24).all()
    return date if frame.select(found).item() else None


def runs_on(frame: pl.DataFrame, date: str) -> bool:
    """Whether TIME, which is text, counts the very days that the dates do."""
    hours = pl.coalesce(clock.hours(pl.col("TIME")), pl.col("TIME").cast(pl.Float64, strict=False))
    return bool(frame.select((_is_next_day(frame, date) & (hours > 24)).any()).item())


def _is_next_day(frame: pl.DataFrame, date: str) -> pl.Expr:
    subject = next((pl.col(name) for name in _SUBJECTS if name in frame), pl.repeat(0, pl.len()))
    return (subject == subject.shift()) & (pl.col(date) != pl.col(date).shift())


def padded(times: pl.Series) -> pl.Series:
    """Gives the hours of clock times equally many digits, so that they sort well as text."""
    digits = times.str.extract(r"^([0-9]+)(:[0-5][0-9]){1,2}$").str.len_bytes()
    if digits.n_unique() == 1:
        return times
    lacking = (pl.lit(digits).max() - pl.lit(digits)).fill_null(0)
    return pl.select(pl.lit(times).str.zfill(pl.lit(times).str.len_bytes() + lacking)).to_series()


def mixed_by(keys: list[str], table: Table) -> str | None:
    """Returns the column of dates, if sorting by the time of day would change their order."""
    if "TIME" not in keys or not (date := date_column(table)):
        return None
    frame, earlier = table.frame, keys[: keys.index("TIME")]
    kept = frame.sort(earlier, maintain_order=True) if earlier else frame
    return None if kept[date].equals(frame.sort(keys, maintain_order=True)[date]) else date
