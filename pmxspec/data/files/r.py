"""Reads a data frame, tibble or data.table from R's .rds and .rda files."""

import struct
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np
import polars as pl

from pmxspec.data import sizes
from pmxspec.data.files import choosing, compression, r_objects, typed
from pmxspec.data.files.r_objects import Value
from pmxspec.data.table import Column, Hints, Table
from pmxspec.readers.errors import ReadError
from pmxspec.readers.reading import Notes

# What the parser raises at bytes that it does not expect.
_MALFORMED = (AssertionError, AttributeError, LookupError, TypeError, ValueError, struct.error)


def read(path: Path, hints: Hints) -> Table:
    content = compression.content(path)
    try:
        file = r_objects.File(content, hints.encoding)
        frames = _data_frames(file)
        name, notes = "", list[str]()
        if name not in frames:
            heights = {key: _height(each) for key, each in frames.items()}
            name, notes = choosing.choose(heights, "data frame", hints)
        table = _table(frames[name], hints)
    except ReadError:
        raise
    except UnicodeError:
        raise ReadError("The R file has text in an unknown encoding. Name the encoding.") from None
    except (RecursionError, NotImplementedError, UnboundLocalError):
        problem = "is damaged, or has objects that are too many, too deep or of an unknown kind"
        raise ReadError(f"The R file {problem}. {r_objects.SAVE_ALONE}") from None
    except (*_MALFORMED, OverflowError, pl.exceptions.PolarsError):
        raise ReadError("The R file is damaged, or was cut off.") from None
    notes += ["The text is not UTF-8, and was read as Windows-1252."] * file.guessed
    table.notes[:0] = notes
    return table


def _data_frames(file: r_objects.File) -> dict[str, Value]:
    """By their names in a workspace or a list. One that is saved alone has none."""
    objects = file.root.pairs() if file.is_workspace else {"": file.root}
    found = {}
    for name, each in objects.items():
        if _is_data_frame(each):
            found[name] = each
            continue
        names = each.words("names")
        for place, member in enumerate(each.members() or ()):
            if _is_data_frame(member):
                own = (names[place] if names else "") or str(place + 1)
                found[f"{name}${own}" if name else own] = member
    if not found:
        raise ReadError(
            "The R file holds no data frame. Make one with as.data.frame(), and save that."
        )
    return found


def _is_data_frame(value: Value) -> bool:
    return value.members() is not None and "data.frame" in value.words("class")


def _row_names(frame: Value) -> pl.Series:
    values = names.vector() if (names := frame.attribute("row.names")) else None
    return pl.Series(dtype=pl.Int32) if values is None else values


def _height(frame: Value) -> int:
    """R stores the row names 1 to n as NA and -n."""
    names = _row_names(frame)
    return abs(int(names[1])) if len(names) == 2 and names[0] is None else len(names)


def _table(frame: Value, hints: Hints) -> Table:
    members, height, notes = frame.members() or [], _height(frame), Notes()
    if not members:
        raise ReadError("The data frame has no columns.")
    sizes.check_shape(height, len(members), "The data frame has")
    # Where no column has a label, the file says nothing of labels.
    unlabelled = "" if any(each.words("label") for each in members) else None
    columns, values, text = [], [], sizes.TextCount()
    for name, member in zip(frame.words("names"), members, strict=True):
        vector = (
            _from_fields(name, member) if "POSIXlt" in member.words("class") else member.vector()
        )
        if vector is None or len(vector) != height:
            raise ReadError(
                f"The column {name} is a list, a matrix or the like, and not one number or text "
                "for each row. Convert it or leave it out."
            )
        column, series = typed.column(_by_class(member, vector.alias(name), notes), hints)
        text.add(name, sizes.text_bytes(series))  # So far, equal texts are shared.
        columns.append(_described(column, member, unlabelled))
        values.append(series)
    names = _row_names(frame)
    if names.dtype == pl.String and not names.str.contains(r"^[0-9.]+$").all():
        notes.add("", f"The row names, such as “{names[0]}”, are no column and were not read.")
    label = next(iter(frame.words("label")), None)
    return Table.of("R data", columns, values, label=label, notes=list(map(str, notes.all())))


def _described(column: Column, member: Value, unlabelled: str | None) -> Column:
    """With what haven, Hmisc and xportr keep in attributes."""
    label, shown, width = (
        next(iter(member.words(x)), "") for x in ("label", "format.sas", "width")
    )
    length = width.removesuffix(".0")
    if shown and "." not in shown:
        shown += "."
    return replace(
        column,
        label=label or unlabelled,
        length=int(length) if length.isdecimal() else None,
        display_format=shown or column.display_format,
        unit="" if column.display_format else _unit(member),
    )


def _unit(member: Value) -> str:
    """A difftime and Hmisc name it. The units package lists its numerator and denominator."""
    symbolic = member.attribute("units")
    if len(parts := (symbolic and symbolic.members()) or []) != 2:
        return next(iter(member.words("units")), "")
    above, below = (
        [x if n == 1 else f"{x}^{n}" for x, n in Counter(part.texts()).items()] for part in parts
    )
    return "/".join(["*".join(above) or "1" * bool(below), *below])


def _from_fields(name: str, member: Value) -> pl.Series:
    """The clock times of a POSIXlt, which is a list of seconds, minutes and so on."""
    fields = [x for each in (member.members() or [])[:6] if (x := each.vector()) is not None]
    if len(fields) < 6 or len(set(map(len, fields))) > 1:
        raise ReadError(f"The column {name} is an uneven POSIXlt. Convert it with as.POSIXct().")
    second, minute, hour, day, month, year = (pl.lit(each.cast(pl.Float64)) for each in fields)
    first = pl.datetime(1900 + year + month // 12, month % 12 + 1, 1)
    seconds = pl.select((((day - 1) * 24 + hour) * 60 + minute) * 60 + second).to_series()
    return pl.select(first).to_series() + _microseconds(seconds).cast(pl.Duration("us"))


def _by_class(member: Value, values: pl.Series, notes: Notes) -> pl.Series:
    """The values as R shows them."""
    classes, name = set(member.words("class")), values.name
    if values.dtype == pl.Boolean and values.null_count() == len(values):
        return values.cast(pl.Null, strict=False)  # A bare NA is logical, whatever was meant.
    if "factor" in classes:
        levels = pl.Series(name, member.words("levels"), pl.String)
        return levels.gather(values.cast(pl.UInt32) - 1)
    if "integer64" in classes:
        return pl.Series(name, values.to_numpy().view(np.int64)).replace(-(2**63), None)
    if values.dtype == pl.String:
        return values
    if "Date" in classes:
        return values.floor().cast(pl.Int32, strict=False).cast(pl.Date)
    if "POSIXct" in classes:
        return _clock_times(_microseconds(values), next(iter(member.words("tzone")), ""), notes)
    if classes & {"hms", "ITime"} and values.fill_nan(None).is_between(0, 86400, "left").all():
        return (_microseconds(values) * 1000).cast(pl.Time)
    if "difftime" in classes:
        notes.add(name, f"The durations are in {' '.join(member.words('units'))}, as in R.")
    return values


def _microseconds(seconds: pl.Series) -> pl.Series:
    return (seconds.cast(pl.Float64) * 1e6).round().cast(pl.Int64, strict=False)


def _clock_times(microseconds: pl.Series, zone: str, notes: Notes) -> pl.Series:
    times = microseconds.cast(pl.Datetime("us", "UTC"))
    try:
        if zone:
            return times.dt.convert_time_zone(zone)
    except pl.exceptions.ComputeError:
        pass
    notes.add(
        times.name,
        "The date-times name no known time zone, and were read as UTC. R shows them in the "
        "computer's zone, so the hours may differ. Set the attribute tzone to be sure.",
    )
    return times
