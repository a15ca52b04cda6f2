"""Two datasets that should be the same, as in double programming."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import polars as pl

from pmxspec.data.files import datetimes
from pmxspec.data.table import Table, as_text
from pmxspec.readers.errors import ReadError

EXAMPLES = 20
_NOISE = 1e-12
_CODE = "^(0[0-9]+|[0-9]{16,})$"


@dataclass(frozen=True)
class Example:
    """A record that shows a difference: its key, and its row and value in each dataset."""

    key: str
    first_row: int | None
    second_row: int | None
    first: str = ""
    second: str = ""


@dataclass(frozen=True)
class Difference:
    """One way in which two datasets differ, with how often and some examples."""

    kind: str
    variable: str
    message: str
    count: int = 1
    examples: list[Example] = field(default_factory=list)


@dataclass(frozen=True)
class Comparison:
    """The result of comparing two datasets: their sizes, matched records and differences."""

    rows: tuple[int, int]
    matched: int
    differences: list[Difference]
    notes: list[str]


def compare(first: Table, second: Table, keys: Sequence[str], tolerance: float) -> Comparison:
    """Records that share their keys are paired in their order."""
    for called, table in {"first": first, "second": second}.items():
        if lacking := ", ".join(key for key in keys if key not in table.columns):
            raise ReadError(f"The {called} dataset has no column {lacking}.")
    shared = [key for key in first.columns if key in second.columns]
    columns = {key: _alike(first, second, key) for key in shared}
    a, b = (pl.DataFrame([pair[side] for pair in columns.values()]) for side in (0, 1))
    pairs = _paired(a, b, keys)
    both = pairs.drop_nulls([" first", " second"])
    differences = [*_of_columns(first, second, shared), *_unmatched(pairs, keys)]
    for key in (key for key in shared if key not in keys):
        values = both.with_columns(
            a[key].gather(both[" first"]).alias(" a"), b[key].gather(both[" second"]).alias(" b")
        )
        is_text = a[key].dtype == pl.String and any(
            t.typed and key in t.texts for t in (first, second)
        )
        differences += _of_values(key, values, keys, None if is_text else tolerance)
    notes = [f"First: {x}" for x in first.notes] + [f"Second: {x}" for x in second.notes]
    if repeats := pairs.filter(pl.col(" repeat") > 0).height:
        notes.append(f"{repeats:,} records repeat a key, and were paired in their order.")
    return Comparison((a.height, b.height), both.height, differences, notes)


def _alike(first: Table, second: Table, key: str) -> tuple[pl.Series, pl.Series]:
    """Both as numbers if the text is numbers or the other's dates, and else both as text."""
    a, b = first.frame[key], second.frame[key]
    if a.dtype == b.dtype:
        return a, b
    text, other = (a, second) if a.dtype == pl.String else (b, first)
    numbers = pl.lit(text).cast(pl.Float64, strict=False)
    if kind := datetimes.kind_of(other.columns[key].display_format):
        numbers = pl.coalesce(numbers, datetimes.numbers(pl.lit(text), kind))
    converted = pl.select(numbers.alias(key)).to_series()
    if converted.null_count() == text.null_count() and not text.str.contains(_CODE).any():
        return (converted, b) if text is a else (a, converted)
    texts = [x if x is text else pl.select(as_text(pl.lit(x))).to_series() for x in (a, b)]
    return texts[0], texts[1]


def _paired(a: pl.DataFrame, b: pl.DataFrame, keys: Sequence[str]) -> pl.DataFrame:
    def numbered(frame: pl.DataFrame, side: str) -> pl.DataFrame:
        # A time that went through a CSV file has lost its last digits.
        keyed = frame.select(keys).with_columns(pl.col(pl.Float64).round_sig_figs(13))
        repeat = pl.int_range(pl.len()).over(keys).alias(" repeat")
        return keyed.with_columns(repeat).with_row_index(side)

    return numbered(a, " first").join(
        numbered(b, " second"),
        on=[*keys, " repeat"],
        how="full",
        nulls_equal=True,
        coalesce=True,
        maintain_order="left_right",
    )


def _of_columns(first: Table, second: Table, shared: list[str]) -> Iterator[Difference]:
    for called, table in {"first": first, "second": second}.items():
        for key in (key for key in table.columns if key not in shared):
            yield Difference("column", key, f"{key} is only in the {called}.")
    for key in shared:
        a, b = first.columns[key], second.columns[key]
        types = ["Char" if key in table.texts else "Num" for table in (first, second)]
        stated: dict[str, Sequence[object]] = {"label": (a.label, b.label)}
        stated["time zone"] = (a.zone or None, b.zone or None)
        if first.typed and second.typed:
            stated["type"] = types
        if types == ["Char", "Char"]:
            stated["length"] = (a.length, b.length)
        for kind, (one, other) in stated.items():
            if None not in (one, other) and one != other:
                yield Difference(kind, key, f"The {kind} of {key} is “{one}” and “{other}”.")


def _unmatched(pairs: pl.DataFrame, keys: Sequence[str]) -> Iterator[Difference]:
    for called, other in {"first": " second", "second": " first"}.items():
        if (rows := pairs.filter(pl.col(other).is_null())).height:
            message = f"Records are only in the {called}."
            yield Difference("record", "", message, rows.height, _examples(rows, keys))


def _of_values(
    key: str, values: pl.DataFrame, keys: Sequence[str], tolerance: float | None
) -> Iterator[Difference]:
    """With a tolerance, numbers count as such even in a column that has a BLQ among them."""
    a, b = pl.col(" a"), pl.col(" b")
    differs, most = a.ne_missing(b), ""
    if tolerance is not None:
        if values[" a"].dtype == pl.String:
            a, b = (
                pl.when(~x.str.contains(_CODE)).then(x.cast(pl.Float64, strict=False))
                for x in (a, b)
            )
        gap, noise = (a - b).abs(), _NOISE * pl.max_horizontal(a.abs(), b.abs())
        differs &= ~((gap <= tolerance + noise) & gap.is_finite()).fill_null(False)
        if largest := values.filter(differs).select(gap.max()).item():
            most = f", by up to {largest:.6g}"
    if (rows := values.filter(differs)).height:
        examples = _examples(rows, keys, " a", " b")
        yield Difference("value", key, f"{key} differs{most}.", rows.height, examples)


def _examples(rows: pl.DataFrame, keys: Sequence[str], *values: str) -> list[Example]:
    few = rows.head(EXAMPLES).with_columns(as_text(pl.col(pl.Float64)))
    key = pl.concat_str(pl.col(keys).fill_null("missing"), separator=" | ")
    said = (pl.col(name).fill_null("missing") for name in values)
    return [Example(*row) for row in few.select(key, pl.col(" first", " second") + 1, *said).rows()]
