"""Handles the columns whose type is not the specified one, when a dataset is written.

No column changes its type without a note.
"""

from collections.abc import Iterator
from dataclasses import replace

import polars as pl

from pmxspec.data.files import datetimes
from pmxspec.data.pharmacometric import time_of_day
from pmxspec.data.table import Table, as_text
from pmxspec.document import Document, Variable, unread
from pmxspec.writers import dataset
from pmxspec.writers.errors import RenderError

_CALLED = {"date": "dates", "datetime": "dates with times", "time": "times"}
_COUNTED = {"date": "days since 1960", "datetime": "seconds since 1960", "time": "seconds"}
_UNITS = {"date": ("", "d", "day", "days"), "datetime": ("", "s"), "time": ("", "s", "sec")}


def untyped(document: Document) -> set[str]:
    """The names of the variables whose type the specification's reader did not understand."""
    fields = ("type", "data_type", unread.DEFINITION)
    return {
        variable.name.upper()
        for variable in document.variables
        if any(each.field in fields for each in unread.of(variable))
    }


def with_own_types(document: Document, source: Table, notes: list[str]) -> Document:
    """Gives the variables whose type is not known the type that they have in the data."""
    keys, variables = untyped(document) & source.columns.keys(), list(document.variables)
    for place, variable in enumerate(variables):
        if (key := variable.name.upper()) in keys:
            variables[place] = variable.replace(
                type="Char" if key in source.texts else "Num",
                display_format=variable.display_format or source.columns[key].display_format,
            )
    for kind, names in (("text", keys & {*source.texts}), ("numbers", keys - {*source.texts})):
        if names:
            notes.append(
                f"Written as {kind}, as the data has it, since the type is not known: "
                f"{', '.join(sorted(names))}. Specify Char or Num."
            )
    return document.replace(variables=variables) if keys else document


def with_dates_as_text(source: Table, document: Document, notes: list[str]) -> Table:
    """Turns the dates that are specified as text into ISO 8601, and notes every other change."""
    frame = source.frame
    for variable in document.variables:
        key = variable.name.upper()
        if key not in frame or frame[key].null_count() == frame.height:
            continue
        kind = datetimes.kind_of(source.columns[key].display_format)
        if key in source.texts:
            notes += _text_as_numbers(source, key, variable) if variable.type == "Num" else ()
        elif variable.type == "Num":
            if mismatch := other_kind_of_date(source, variable):
                raise RenderError(f"{mismatch} Convert the column, or change its display format.")
            notes += _dates_as_numbers(key, kind, variable) if kind else _counted(source, variable)
        elif kind:
            frame = frame.with_columns(_iso(frame[key], kind))
            notes.append(f"{key} is specified as text, so its {_CALLED[kind]} are in ISO 8601.")
        elif variable.data_type not in ("", "text", "integer", "float") or key.endswith("DTC"):
            raise RenderError(
                f"{key} is specified as a date or time in text, and the data has numbers with no "
                "date format, such as "
                f"{frame.select(as_text(pl.col(key)).drop_nulls().first()).item()}. "
                "Give the column a format such as DATE9., or write it in ISO 8601."
            )
        else:
            notes.append(f"{key} has numbers in the data, and is written as text, as specified.")
    return replace(source, frame=frame)


def other_kind_of_date(source: Table, variable: Variable) -> str:
    """Says so if a column of numbers counts seconds where days are specified, or the like."""
    key, specified = variable.name.upper(), dataset.moment(variable)
    kind = datetimes.kind_of(source.columns[key].display_format)
    if not (kind and specified) or kind == specified:
        return ""
    return f"{key} has {_CALLED[kind]} in the data, and is specified as {_CALLED[specified]}."


def _iso(values: pl.Series, kind: datetimes.Kind) -> pl.Series:
    whole = pl.lit(values) % 1 == 0 if kind == "date" else pl.lit(True)
    texts = pl.select(pl.when(whole).then(datetimes.texts(pl.lit(values), kind))).to_series()
    if len(lost := (texts.is_null() & values.is_not_null()).arg_true()):
        raise RenderError(
            f"{values.name} is specified as text, and {values[lost[0]]:.15g} {_COUNTED[kind]} in "
            f"row {lost[0] + 1} cannot be written in ISO 8601. Correct it, or specify Num."
        )
    return texts.alias(values.name)


def _dates_as_numbers(key: str, kind: datetimes.Kind, variable: Variable) -> Iterator[str]:
    if dataset.moment(variable):
        return
    if variable.unit.lower() not in _UNITS[kind] or key in ("TIME", "II"):
        raise RenderError(
            f"{key} has {_CALLED[kind]} in the data, which would be written as {_COUNTED[kind]}. "
            f"Convert the column to {variable.unit or 'hours'}, or specify it as Char."
        )
    yield (
        f"{key} has {_CALLED[kind]} in the data, and is written as {_COUNTED[kind]}. To keep them, "
        f"specify the display format {datetimes.FORMATS[kind]}"
    )


def _counted(source: Table, variable: Variable) -> Iterator[str]:
    """Excel counts days from 1900 and R from 1970, and a file without types does not say which."""
    if not source.typed and (kind := dataset.moment(variable)) and kind != "time":
        values = source.frame[variable.name.upper()]
        values = values.filter(pl.select(as_text(pl.lit(values)) != variable.missing).to_series())
        if len(values):
            shown = pl.select(datetimes.texts(pl.lit(values[0]), kind)).item()
            yield (
                f"{variable.name} has plain numbers, which are taken as SAS’s {_COUNTED[kind]}: "
                f"{values[0]:.15g} is {shown or 'no date'}."
            )


def _text_as_numbers(source: Table, key: str, variable: Variable) -> Iterator[str]:
    texts = source.frame[key].drop_nulls().unique().str.strip_chars()
    if dataset.moment(variable):
        return
    if key == "TIME" and (date := time_of_day.date_column(source)):
        raise RenderError(
            f"TIME is the time of day beside {date}, and is specified as a number. Specify it as "
            "Char, or give the time that has elapsed."
        )
    if texts.str.contains(r"^[0-9]+:[0-9]").any():
        yield f"The clock times in {key} are written as hours."
    elif len(padded := texts.filter(texts.str.contains(r"^0[0-9]")).sort()):
        yield f"{key} is specified as a number, so “{padded[0][:60]}” loses its leading zeros."
    elif len(long := texts.filter(texts.str.contains(r"^[0-9]{16,}$")).sort()):
        if any(int(float(text)) != int(text) for text in long.filter(long.str.len_bytes() < 300)):
            raise RenderError(f"{key} has more digits than a number holds. Specify it as Char.")
    elif source.typed:
        yield f"{key} has text in the data, and is written as numbers, as specified."
