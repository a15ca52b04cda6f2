"""Reads a data frame of polars or pandas, as if it were a file that states its types."""

import datetime as dt
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

import polars as pl

from pmxspec import reticulate
from pmxspec.data import sizes
from pmxspec.data.files import typed
from pmxspec.data.table import Hints, Table
from pmxspec.readers.errors import ReadError
from pmxspec.wording import counted

_XPT_ZERO = 16.0**-65
"""What `pandas.read_sas` makes of a zero in a transport file."""


@dataclass(frozen=True, eq=False)
class Frame:
    """A caller's data frame, which stands in for a file. It is never changed."""

    library: str
    frame: Any
    name = "data frame"

    def __str__(self) -> str:
        return "The data frame"


def wrapped(given: object) -> Frame | None:
    """Returns None for anything but a data frame."""
    if isinstance(given, pl.DataFrame | pl.LazyFrame):
        return Frame("polars", given)
    pandas = sys.modules.get("pandas")  # Whoever has such a frame has imported it.
    return Frame("pandas", given) if pandas and isinstance(given, pandas.DataFrame) else None


def read(given: Frame, hints: Hints) -> Table:
    notes, zones = list[str](), dict[str, str]()
    if given.library == "pandas":
        columns = list(_of_pandas(given.frame, hints, notes, zones))
    else:
        columns = _of_polars(given.frame, zones)
    if not columns:
        raise ReadError("It has no columns.")
    zeros, missing = list[str](), list[str]()
    found = [typed.column(_mended(each, zeros, missing), hints) for each in columns]
    if zeros:
        notes.append(f"5.4e-79, which pandas makes of a zero in XPT, is 0 in {', '.join(zeros)}.")
    if missing:
        notes.append(
            f"{reticulate.MISSING_INTEGER}, which is R's NA, is missing in {', '.join(missing)}."
        )
    described = [
        replace(column, name=column.name.strip(), zone=column.zone or zones.get(column.name, ""))
        for column, _ in found
    ]
    described[0] = replace(described[0], name=described[0].name.removeprefix("#"))  # NONMEM's.
    values = (each for _, each in found)
    return Table.of(given.library, described, values, notes=notes, is_data_frame=True)


def _of_polars(frame: pl.DataFrame | pl.LazyFrame, zones: dict[str, str]) -> list[pl.Series]:
    try:
        frame = frame.collect() if isinstance(frame, pl.LazyFrame) else frame
    except (pl.exceptions.PolarsError, OSError) as error:
        raise ReadError(f"It cannot be collected: {str(error).splitlines()[0]}") from None
    sizes.check_shape(*frame.shape)
    return [_of_objects(c.name, c.to_list(), zones) if c.dtype == pl.Object else c for c in frame]


def _mended(values: pl.Series, zeros: list[str], missing: list[str]) -> pl.Series:
    """Undoes what other libraries are known to do to data on its way into a frame."""
    typed.require_plain(values.name, values.dtype)
    if values.dtype == pl.Float64 and (values == _XPT_ZERO).any():
        zeros.append(values.name)
        values = values.replace(_XPT_ZERO, 0.0)
    elif values.dtype in (pl.Int32, pl.Int64) and (values == reticulate.MISSING_INTEGER).any():
        missing.append(values.name)
        values = values.replace(reticulate.MISSING_INTEGER, None)
    if values.dtype == pl.Float32:  # Its 0.1 would become 0.10000000149.
        values = values.cast(pl.String).cast(pl.Float64)
    if values.dtype.is_float():
        values = values.fill_nan(None)
    if values.null_count() == len(values):  # Each library gives an empty column a type of its own.
        return pl.Series(values.name, dtype=pl.Null).extend_constant(None, len(values))
    return values


def _of_pandas(
    frame: Any, hints: Hints, notes: list[str], zones: dict[str, str]
) -> Iterator[pl.Series]:
    """Needs no pyarrow, which polars' own conversion does."""
    if frame.columns.nlevels > 1:
        raise ReadError("Its columns have names on several levels. Give each a single name.")
    sizes.check_shape(*frame.shape)
    named = []
    for level, name in enumerate(frame.index.names):
        if name is not None and name not in frame.columns:
            notes.append(f"The index {name} was read as a column.")
            named.append((name, frame.index.get_level_values(level).to_series()))
    for name, values in (*named, *frame.items()):
        if zone := getattr(values.dtype, "tz", None):
            zones[str(name)], values = str(zone), values.dt.tz_localize(None)
        found = _column(str(name), values, zones)
        if reticulate.is_running():
            _refuse_lost_na(found)
        yield _dates(found, hints, notes) if found.dtype == pl.Datetime else found


def _column(name: str, values: Any, zones: dict[str, str]) -> pl.Series:
    import numpy as np

    if (plain := getattr(values.dtype, "numpy_dtype", None)) is not None and plain.kind == "f":
        return pl.Series(name, values.to_numpy(plain, na_value=np.nan))
    kind = values.dtype.kind if isinstance(values.dtype, np.dtype) else "O"
    if kind in "mM":
        return pl.Series(name, values.dt.round("us").to_numpy().astype(f"{kind}8[us]"))
    if kind in "biuf" and values.dtype.itemsize <= 8:
        return pl.Series(name, values.to_numpy().astype(values.dtype.newbyteorder("=")))
    objects = values.to_numpy(object, copy=True)
    objects[values.isna().to_numpy()] = None
    return _of_objects(name, objects.tolist(), zones)


def _refuse_lost_na(values: pl.Series) -> None:
    """reticulate turns NA into TRUE in a logical column, and some versions into “NA” in text."""
    made: bool | str = True if values.dtype == pl.Boolean else "NA"
    if values.dtype in (pl.Boolean, pl.String) and (values == made).any():
        raise ReadError(
            f"The column {values.name} has {made}, which reticulate may have made of R's NA. "
            "Save the data with saveRDS(), and give the name of that file."
        )


def _dates(values: pl.Series, hints: Hints, notes: list[str]) -> pl.Series:
    """pandas has no type for a date, so midnight may be a time that nobody recorded."""
    key, at_midnight = values.name.upper(), values.dt.time() == dt.time()
    is_timed = key in hints.datetimes or (key.endswith("DTM") and key not in hints.dates)
    if is_timed or not at_midnight.any():
        return values
    if at_midnight.all():
        if key not in hints.dates:
            notes.append(f"No value of {values.name} has a time of day, so they are read as dates.")
        return values.dt.date()
    if key in hints.text:
        notes.append(
            f"{values.name} is at midnight in {counted(int(at_midnight.sum()), 'record')}. That is "
            "taken as the time. If it stands for an unknown time, give the column as text."
        )
    return values


def _of_objects(name: str, values: list[Any], zones: dict[str, str]) -> pl.Series:
    """A column of Python's objects. If they are of several kinds, it is text, as in a sheet."""
    kinds = {_kind(name, each) for each in set(map(type, values)) - {type(None)}}
    dtype, converted = kinds.pop() if len(kinds) == 1 else (pl.String(), _text)
    too_long = (abs(int(x)) >= 2**53 for x in values if isinstance(x, Integral))
    if dtype == pl.Float64 and any(too_long):
        dtype, converted = pl.String(), _text
    if dtype == pl.Datetime:
        zones[name] = _only_zone(name, values)
    try:
        return pl.Series(name, [None if x is None else converted(x) for x in values], dtype)
    except UnicodeError:
        raise ReadError(
            f"The column {name} holds text that is not UTF-8. Read the data with its encoding, "
            "or give pmxspec the file."
        ) from None


def _only_zone(name: str, values: list[dt.datetime | None]) -> str:
    first, *others = sorted({str(each.tzinfo or "") for each in values if each}, reverse=True)
    if others:
        raise ReadError(
            f"The column {name} has times in the zone {first}, and in {others[0] or 'none'}. "
            "Convert them to one zone."
        )
    return first


def _kind(name: str, type_: type) -> tuple[pl.DataType, Callable[[Any], object]]:
    """The type of a column of such objects, and what makes each fit it."""
    if issubclass(type_, str | bytes):
        return pl.String(), _text
    if issubclass(type_, dt.timedelta):
        return pl.Duration("us"), _same
    if issubclass(type_, Real | Decimal) or type_.__name__ in ("bool", "bool_"):
        return pl.Float64(), float
    if issubclass(type_, dt.datetime):
        return pl.Datetime("us"), _wall_clock
    if issubclass(type_, dt.date | dt.time):
        return (pl.Date() if issubclass(type_, dt.date) else pl.Time()), _same
    raise ReadError(f"The column {name} holds {type_.__name__}, which is neither numbers nor text.")


def _text(value: Any) -> str:
    if isinstance(value, str | bytes):
        return value.decode() if isinstance(value, bytes) else value
    if isinstance(value, dt.date | dt.time):
        return value.isoformat()
    return str(value).removesuffix(".0")


def _wall_clock(value: dt.datetime) -> dt.datetime:
    return dt.datetime.combine(value.date(), value.time())


def _same(value: object) -> object:
    return value
