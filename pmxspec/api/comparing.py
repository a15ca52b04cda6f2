"""`compare`, and the comparison that it returns."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from numbers import Real

from pmxspec.api import arguments, notebook
from pmxspec.api.data import Data, opened
from pmxspec.data import comparing, files
from pmxspec.data.files import Input
from pmxspec.data.table import Hints, Table
from pmxspec.document import datetimes
from pmxspec.errors import UsageError
from pmxspec.wording import printable

_EXAMPLES_SHOWN = 5


@dataclass(frozen=True, repr=False)
class Comparison(comparing.Comparison):
    """What differs between two datasets."""

    @property
    def ok(self) -> bool:
        """Whether nothing differs."""
        return not self.differences

    @property
    def verdict(self) -> str:
        return "No differences." if self.ok else f"Differences: {len(self.differences)}."

    @property
    def pairing(self) -> str:
        first, second = self.rows
        return f"{first:,} and {second:,} records, of which {self.matched:,} are paired."

    def __bool__(self) -> bool:
        """`ok`, so that `assert pmxspec.compare(...)` cannot pass over differences."""
        return self.ok

    def __repr__(self) -> str:
        return "\n".join(map(printable, self._lines()))

    def _repr_html_(self) -> str:
        return notebook.html("comparison", comparison=self)

    def _lines(self) -> Iterator[str]:
        yield self.pairing
        yield from (f"Note: {note}" for note in self.notes)
        for each in self.differences:
            yield each.message + f" Records: {each.count:,}." * bool(each.examples)
            for one in each.examples[:_EXAMPLES_SHOWN]:
                rows = " and ".join(str(row) for row in (one.first_row, one.second_row) if row)
                values = f": “{one.first}” and “{one.second}”" * bool(one.first)
                yield f"  {one.key} (row {rows}){values}"
        yield self.verdict


def compare(
    first: Data,
    second: Data,
    key: arguments.Names,
    *,
    tolerance: float = 0,
    names: arguments.Names = (),
    encoding: str = "",
    sheet: str | Sequence[str] = "",
) -> Comparison:
    """Compares two datasets record by record, as in double programming.

    Args:
        first: A file in any format, or a data frame.
        second: The other. Its format may differ.
        key: The columns that identify a record.
        tolerance: How far two numbers may differ and still count as equal.
        names: As for `check`, and so is `encoding`.
        sheet: The sheet of a workbook or the object of an R workspace, or one for each dataset.
    """
    keys = arguments.names(key, "key")
    if not (keys and isinstance(tolerance, Real) and 0 <= float(tolerance) < math.inf):
        raise UsageError("key= needs a column, and tolerance= a number from 0 on.")
    sheets = [sheet] if isinstance(sheet, str) else arguments.names(sheet, "sheet") or [""]
    if len(sheets) > 2:
        raise UsageError("sheet= can be given once for both datasets, or once for each.")
    columns = arguments.names(names, "names")
    hints = [Hints((), (), columns, encoding, name, bool(name)) for name in (2 * sheets)[:2]]
    tables = _read([opened(first, "first"), opened(second, "second")], hints)
    keys = [each if each in tables[0].columns else each.upper() for each in keys]
    found = comparing.compare(tables[0], tables[1], list(dict.fromkeys(keys)), tolerance)
    return Comparison(**vars(found))


def _read(inputs: list[Input], hints: list[Hints]) -> list[Table]:
    """A file without types is read again with those of one that has them, so NA may be text."""

    def read(side: int, like: Table | None = None) -> Table:
        with arguments.reading(inputs[side]):
            return files.read(inputs[side], _like(hints[side], like) if like else hints[side])

    tables = [read(0), read(1)]
    for side, other in ((0, 1), (1, 0)):
        if tables[other].typed and not tables[side].typed:
            tables[side] = read(side, tables[other])
        timed = _of_kind(tables[other], "datetime") & _of_kind(tables[side], "date")
        if timed and tables[side].format == "pandas":  # It cannot tell a date from midnight.
            hints[side] = replace(hints[side], datetimes=timed)
            tables[side] = read(side)
    return tables


def _of_kind(table: Table, kind: datetimes.Kind) -> set[str]:
    return {key for key, c in table.columns.items() if datetimes.kind_of(c.display_format) == kind}


def _like(hints: Hints, table: Table) -> Hints:
    numeric = table.columns.keys() - table.texts
    dates = [key for key in numeric if datetimes.has_day(table.columns[key].display_format)]
    return replace(hints, text=table.texts, numeric=numeric, dates=dates)
