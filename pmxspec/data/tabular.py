"""Writes plain CSV and Parquet, neither of which holds a display format."""

import io
from collections.abc import Sequence

import polars as pl

from pmxspec.data import spreadsheet_formulas
from pmxspec.data.files import datetimes
from pmxspec.data.table import Table, as_text
from pmxspec.document import Document
from pmxspec.writers import dataset

_TYPES = {"date": pl.Date(), "datetime": pl.Datetime("us"), "time": pl.Time()}


def write(table: Table, document: Document, suffix: str, notes: list[str]) -> bytes:
    """Dates stay the numbers that the generated programs write too, and a note says so."""
    frame = table.frame.rename({key: column.name for key, column in table.columns.items()})
    if dated := [v.name for v in document.variables if v.type == "Num" and dataset.moment(v)]:
        notes.append(
            f"The file has no formats, so the dates and times in {', '.join(dated)} are numbers: "
            "days or seconds since 1960, as SAS counts. XPT and Dataset-JSON mark them as dates."
        )
    if suffix == ".parquet":
        return _parquet(frame)
    notes += spreadsheet_formulas.notes(frame)
    frame = frame.with_columns(_without_points(c) for c in frame if c.dtype == pl.Float64)
    # Without quotes, a record that starts with # or @ would be taken for a remark.
    remarks = frame.height and frame[:, 0].cast(pl.String).str.contains("^[#@]").any()
    return frame.write_csv(quote_style="non_numeric" if remarks else "necessary").encode()


def parquet_with_dates(table: Table, document: Document) -> bytes:
    return _parquet(with_dates(table, document))


def with_dates(table: Table, document: Document) -> pl.DataFrame:
    """With polars' types for dates and times. `table` has the document's variables, in order."""
    columns = []
    for variable, values in zip(document.variables, table.frame, strict=True):
        if variable.type == "Num" and (kind := dataset.moment(variable)):
            values = _dates(values, kind, variable.missing)
        columns.append(values.alias(variable.name))
    return pl.DataFrame(columns)


def preview(frame: pl.DataFrame, count: int) -> list[Sequence[str]]:
    """The names of the columns, and then the first records as text."""
    first = frame.head(count).with_columns(as_text(pl.col(pl.Float64))).cast(pl.String)
    return [first.columns, *first.fill_null("").select(pl.all().str.replace_all("\0", " ")).rows()]


def _parquet(frame: pl.DataFrame) -> bytes:
    frame.write_parquet(file := io.BytesIO())
    return file.getvalue()


def _dates(values: pl.Series, kind: datetimes.Kind, code: str) -> pl.Series:
    """A column stays numbers if it holds a missing-value code, or anything else that is no date."""
    number = pl.lit(values)
    text = datetimes.texts(number, kind)
    exact = (datetimes.numbers(text, kind) == number) & (as_text(number) != code)
    texts = pl.select(pl.when(exact).then(text)).to_series()
    if texts.null_count() > values.null_count():
        return values
    shape = {"date": "%F", "datetime": "%FT%T%.f", "time": "%T%.f"}[kind]
    return texts.str.strptime(_TYPES[kind], shape)


def _without_points(numbers: pl.Series) -> pl.Series:
    """1, not 1.0."""
    whole = numbers.cast(pl.Int64, strict=False)
    return whole if whole.eq_missing(numbers).all() else numbers
