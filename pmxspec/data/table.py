"""A data file in memory, and what its reader may be told beforehand."""

import re
from collections.abc import Collection, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from typing import Any

import polars as pl

from pmxspec.data import sizes
from pmxspec.document import Document
from pmxspec.document.datetimes import has_day, kind_of
from pmxspec.formulas import units


@dataclass(frozen=True)
class Column:
    """What the file says of a column. None stands for what its format cannot say."""

    name: str
    label: str | None = None
    length: int | None = None
    display_format: str = ""
    unit: str = ""
    """From a row of units, a heading, an attribute or the column's type."""
    zone: str = ""
    """The time zone on whose clock its dates and times were read, if it has one."""

    @property
    def stated_unit(self) -> str:
        """Its own, or else that of its label."""
        return self.unit or split_unit(self.label or "")[1]


@dataclass
class Table:
    """A dataset as it was read: its values, and what its file says of it and of its columns."""

    format: str
    frame: pl.DataFrame
    """Numbers are Float64 and texts are String, without blanks at their end. Missing is null."""
    columns: dict[str, Column]
    """By their names in `frame`."""
    typed: bool = True
    """Whether the file states the types. If not, a column that holds any text is text."""
    name: str | None = None
    label: str | None = None
    stated_rows: object = None
    single_byte: bool = False
    """Whether each character takes one byte in the file."""
    notes: list[str] = field(default_factory=list)
    missing_words: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """For delimited text: the words, such as NA, that were read as missing in each column.

    A full stop and an empty cell, which NM-TRAN also takes as null, are not among them.
    """
    respelled: dict[str, str] = field(default_factory=dict)
    """By column, a number as it was written, if it was read although NM-TRAN could not: 0,5."""
    obstacles: list[str] = field(default_factory=list)
    """For delimited text: what NM-TRAN would stop at in the way it was saved, as “empty lines”."""
    is_data_frame: bool = False
    """Whether it was no file. Its types may then be what another library has guessed."""

    @classmethod
    def of(
        cls, format_: str, columns: Sequence[Column], values: Iterable[pl.Series], **facts: Any
    ) -> "Table":
        keys = keys_of([column.name for column in columns])
        with ThreadPoolExecutor(1) as pool:  # While the reader makes the next column.
            frame = pl.DataFrame(dict(zip(keys, pool.map(tidy, values), strict=True)))
        return cls(format_, frame, dict(zip(keys, columns, strict=True)), **facts)

    @property
    def texts(self) -> list[str]:
        return [key for key, kind in self.frame.schema.items() if kind == pl.String]


@dataclass(frozen=True)
class Hints:
    """Names are in upper case."""

    text: Collection[str] = ()
    """Columns that are text whatever they look like, and in which NA is a value."""
    dotted: Collection[str] = ()
    """Those of them in which a full stop is a value."""
    names: Sequence[str] = ()
    """The columns of a file that has no header."""
    encoding: str = ""
    sheet: str = ""
    """The sheet to read, or the object of an R workspace."""
    sheet_chosen: bool = False
    """Whether the user chose `sheet`. If so, no other is read in its place."""
    numeric: Collection[str] = ()
    """Columns that are specified as numbers."""
    dates: Collection[str] = ()
    """Those of them that count days or seconds since 1960."""
    one_subproblem: bool = False
    """Whether to read only one of the simulations in a NONMEM table, as a dataset of its own."""
    times: Collection[str] = ()
    """The numeric columns that count seconds since midnight."""
    datetimes: Collection[str] = ()
    """Those of the `dates` that count seconds."""

    def is_quantity(self, name: str) -> bool:
        """Whether the column is specified as a number that is no date and no time of day."""
        key = name.upper()
        return key in self.numeric and key not in self.dates and key not in self.times

    @classmethod
    def of(
        cls,
        document: Document | None,
        names: Sequence[str] = (),
        encoding: str = "",
        sheet: str = "",
    ) -> "Hints":
        """`sheet` is the user's choice. Without one, that named as the dataset is preferred."""
        hints = cls((), (), names, encoding, sheet, bool(sheet), one_subproblem=True)
        if not document:
            return hints
        texts, codes = [v for v in document.variables if v.type == "Char"], document.codes()
        numbers = [v for v in document.variables if v.type == "Num"]
        kinds = {v.name.upper(): kind_of(v.display_format, v.data_type) for v in numbers}
        return replace(
            hints,
            text={v.name.upper() for v in texts},
            dotted={v.name.upper() for v in texts if "." in (*codes[v.id], v.missing)},
            names=names or [v.name for v in document.variables],
            sheet=sheet or document.general.dataset_name,
            numeric={v.name.upper() for v in numbers},
            dates={v.name.upper() for v in numbers if has_day(v.display_format, v.data_type)},
            times={name for name, kind in kinds.items() if kind == "time"},
            datetimes={name for name, kind in kinds.items() if kind == "datetime"},
        )


def split_unit(text: str) -> tuple[str, str]:
    """Splits `Weight (kg)` or `Weight[kg]` into its words and its unit, which may be empty."""
    ending = re.search(r"[(\[]([^()\[\]]+)[)\]]$", text)
    unit = ending[1] if ending else ""
    if ending and units.is_known(unit) and unit.upper() not in ("Y/N", "M/F"):
        return text[: ending.start()].rstrip(), unit
    return text, ""


def keys_of(names: Sequence[str]) -> list[str]:
    """Upper case, but that `flag` beside FLAG stays so, and a second TIME is `TIME (2)`."""
    sizes.check_shape(0, len(names))
    written, keys, numbers = set(names), dict[str, None](), dict[str, int]()
    for place, name in enumerate(names, 1):
        wanted = name if name.upper() in written or name.upper() in keys else name.upper()
        # To polars, these two forms are patterns.
        key = wanted = f"({place})" if wanted in ("", "*") or wanted.startswith("^") else wanted
        while key in keys:
            numbers[wanted] = numbers.get(wanted, 1) + 1
            key = f"{wanted} ({numbers[wanted]})"
        keys[key] = None
    return list(keys)


def tidy(values: pl.Series) -> pl.Series:
    if values.dtype != pl.String:
        values = values.cast(pl.Float64)
        return values.fill_nan(None) if values.is_nan().any() else values
    if values.str.ends_with(" ").any():
        values = values.str.strip_chars_end(" ")
    return values.replace("", None) if (values == "").any() else values


def as_text(numbers: pl.Expr) -> pl.Expr:
    """1 and 0.25, not 1.0."""
    return numbers.cast(pl.String).str.strip_suffix(".0")
