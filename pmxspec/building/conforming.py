"""Writes a dataset as its specification says. What would not fit is refused, and never cut."""

import re
from collections.abc import Iterator, Mapping
from datetime import UTC, datetime

import polars as pl

from pmxspec.checks import rules
from pmxspec.checks.report import Finding
from pmxspec.checks.rules.rule import Fault, Rule
from pmxspec.data import dropped_columns, sizes, tabular, type_conversion
from pmxspec.data.dataset import Dataset
from pmxspec.data.files import dataset_json, xpt
from pmxspec.data.nonmem import writing as nonmem
from pmxspec.data.nonmem_layout import AS_A_DATE, Layout
from pmxspec.data.pharmacometric import time_of_day
from pmxspec.data.requirements import Skip
from pmxspec.data.table import Column, Table
from pmxspec.document import Document, Variable, constraints
from pmxspec.formulas import frames
from pmxspec.readers.errors import ReadError
from pmxspec.writers import dataset
from pmxspec.writers.errors import RenderError

SUFFIXES = (".xpt", ".json", ".ndjson", ".dsjc", ".csv", ".parquet")
ENDINGS = ("_nm.csv", *SUFFIXES)
"""For `encoded`, where a plain .csv is not NONMEM's."""

_BARRING = ("column-repeated", "record-count", "variable-missing", "variable-unit")


def write(
    source: Table, document: Document, suffix: str, roles: Mapping[str, str] | None = None
) -> tuple[bytes, list[str]]:
    """The file, and what was done to the data besides ordering, rounding and coding it."""
    notes = list(source.notes)
    document = type_conversion.with_own_types(document, source, notes)
    source = type_conversion.with_dates_as_text(source, document, notes)
    table = conformed(source, document, for_xpt=suffix == ".xpt")
    notes += dropped_columns.notes(Dataset(source, document, roles))
    if suffix == ".parquet":
        return tabular.parquet_with_dates(table, document), [*notes, *table.notes]
    if suffix == ".csv":
        notes += table.notes
        return nonmem.write(table, document, notes, roles), notes
    return encoded(table, document, suffix, notes), notes


def conformed(source: Table, document: Document, *, for_xpt: bool = False) -> Table:
    layout = Layout(document)
    data = Dataset(source, document)
    barring = [*(rules.RULES[key] for key in _BARRING), _NUMBERS]
    _refuse([finding for each in barring for finding in _run(each, data)])
    table = _conformed(data, document)
    table.notes += _zeros_that_count(data, layout)
    keys = list(document.key_order())
    if "TIME" in keys and "TIME" in table.texts:
        _pad_hours(table)
    # Rows are named as they stand in the source, so it is sorted last.
    unsorted, tests = Dataset(table, document), [rules.RULES["value-length"], *[_XPT] * for_xpt]
    _refuse([finding for each in tests for finding in _run(each, unsorted)])
    _keep_marks(data, unsorted)
    if keys and table.frame.select(frames.falls(table.frame.select(keys)).any()).item():
        if date := time_of_day.mixed_by(keys, table):
            raise RenderError(
                f"TIME is the time of day, so sorting by {', '.join(keys)} would mix the days. "
                f"Put {date} or the row number before TIME in the sort keys."
            )
        periods = _periods(unsorted)
        table.frame = table.frame.sort(keys, maintain_order=True)
        if _periods(Dataset(table, document)) < periods:
            raise RenderError(
                f"Time starts again at a reset, so sorting by {', '.join(keys)} would mix the "
                "periods. Put the period or the row number before the time in the sort keys."
            )
        _keep_chronology(unsorted, keys)
    return table


def encoded(table: Table, document: Document, ending: str, notes: list[str]) -> bytes:
    """`table` conforms already."""
    notes += table.notes
    if ending == ".xpt":
        _refuse(_run(_XPT, Dataset(table, document)))
        if refusal := xpt.size_refusal(table):
            raise RenderError(refusal)
        return xpt.write(table, datetime.now(UTC))
    if ending == "_nm.csv":
        return nonmem.write(table, document, notes)
    if ending in (".csv", ".parquet"):
        return tabular.write(table, document, ending, notes)
    return dataset_json.write(table, document, datetime.now(UTC), ending)


def unknown_codes(table: Table, document: Document) -> list[str]:
    found = _run(rules.RULES["codelist"], Dataset(table, document))
    return [f"{table.name}: {with_a_case(each)}" for each in found]


def with_a_case(finding: Finding) -> str:
    """The finding's message, with its first row."""
    if not finding.cases:
        return finding.message
    row, _, value = finding.cases[0]
    return finding.message + (f" Row {row} has “{value[:60]}”." if value else f" See row {row}.")


def _zeros_that_count(data: Dataset, layout: Layout) -> Iterator[str]:
    """Once a missing ID or time is 0, nothing can tell it from a real one."""
    for key in (key for key in layout.needed if key in data.variables and data.is_pharmacometric):
        if data.missing_code(key) == 0 and (count := data.frame[key].null_count()):
            yield (
                f"{key} is missing in {count:,} of the records, and its code 0 makes that a real "
                "value. Remove the missing-value code."
            )


def _keep_marks(before: Dataset, after: Dataset) -> None:
    """Refuses to lose a C before a record's first cell, when its column moves or changes type."""
    first = before.frame.columns[0]
    if not (before.is_pharmacometric and after.is_pharmacometric and first in before.variables):
        return
    if first in before.table.texts:
        marked = before.table.frame[first].str.starts_with("C") & before.events.excluded
        if len(rows := (marked & ~after.events.excluded).arg_true()):
            raise RenderError(
                f"Row {rows[0] + 1} is excluded by the C in {first}, and would become live. "
                "Put the mark in a column C or EXCLF, or remove such records."
            )


def _pad_hours(table: Table) -> None:
    if not (times := time_of_day.padded(table.frame["TIME"])).equals(table.frame["TIME"]):
        table.frame = table.frame.with_columns(times)
        table.notes.append("TIME is sorted as text, so its hours get leading zeros, as in 08:00.")


def _keep_chronology(data: Dataset, keys: list[str]) -> None:
    """Refuses to sort by a time or a date whose text has another order: 10.5 before 9."""
    for role in ("date", "time"):
        if (key := data.roles.get(role, "")) in keys and data.is_text(key):
            try:
                meant = pl.lit(data.events.days) if role == "date" else data.events["time"]
            except Skip:
                continue
            frame = data.frame.select(*keys[: keys.index(key) + 1], meant.alias(" meant"))
            frame = frame.drop_nulls(" meant").sort(frame.columns[:-1]).drop(key)
            if frame.select(frames.falls(frame).any()).item():
                remedy = AS_A_DATE if role == "date" else "specify it as Num."
                raise RenderError(
                    f"{key} is text, so sorting by it would put later records before earlier ones. "
                    f"Sort by the row number, or {remedy}"
                )


def _periods(data: Dataset) -> int:
    try:
        return data.events.courses["course"].n_unique()
    except Skip:
        return 0


def _run(rule: Rule, data: Dataset) -> list[Finding]:
    try:
        return [each for each in rules.findings(rule, data) if each.severity == "error"]
    except Skip:
        return []


def _refuse(findings: list[Finding]) -> None:
    if said := list(map(with_a_case, findings)):
        raise RenderError(" ".join(said[:10]) + f" And {len(said) - 10} more." * (len(said) > 10))


def _conformed(data: Dataset, document: Document) -> Table:
    try:
        sizes.check_shape(data.frame.height, len(document.variables), "The dataset would have")
        frame = data.frame.select(
            pl.when(pl.repeat(True, pl.len())).then(_values(data, v)).alias(v.name.upper())
            for v in document.variables
        )
        sizes.check_text(frame, "the dataset would have")
    except ReadError as error:
        raise RenderError(str(error)) from None
    columns = []
    for variable, values in zip(document.variables, frame, strict=True):
        length = None
        if variable.type == "Char":
            length = variable.length or max(values.str.len_bytes().drop_nulls().unique(), default=1)
        label = document.label_of(variable)
        columns.append(Column(variable.name, label, length, variable.display_format))
    general = document.general
    return Table.of("", columns, frame, name=general.dataset_name, label=general.dataset_label)


def _values(data: Dataset, variable: Variable) -> pl.Expr:
    key, code = variable.name.upper(), dataset.missing_code(variable)
    if variable.type == "Char":
        return (pl.col(key) if key in data.variables else pl.lit(None, pl.String)).fill_null(code)
    values = data.stated(key) if key in data.variables else pl.lit(None, pl.Float64)
    values = frames.rounded(values, variable.rounding)
    values = pl.when(values == 0).then(0.0).otherwise(values)  # Not -0.
    return values.fill_null(float(code)) if constraints.NUMBER.fullmatch(code) else values


def _are_numbers(data: Dataset) -> Iterator[Fault]:
    """Any text among numbers would be lost, also on an excluded record or in a column of text."""
    for key in (key for key in data.strays if key in data.variables):
        yield Fault(
            key, f"{key} is not a number.", data.strays[key].is_not_null(), data.strays[key]
        )


def _fits_xpt(data: Dataset) -> Iterator[Fault]:
    if not data.table.name:
        yield Fault("", "The dataset needs a name.")
    yield from rules.RULES["submission-limits"].check(data)
    for key, column in data.table.columns.items():
        if (column.length or 0) > constraints.TEXT_BYTES:
            yield Fault(key, f"{key} has a length above {constraints.TEXT_BYTES}.")
        if len(re.sub(r"(?<![0-9])[0-9]*+\.?[0-9]*+$", "", column.display_format).encode()) > 8:
            yield Fault(key, f"The format {column.display_format} has more than 8 letters.")
        if not data.is_text(key):
            size = pl.col(key).abs()
            beyond = (size >= 16.0**63) | ((size > 0) & (size < 16.0**-65))
            yield Fault(key, f"{key} is too large or too small for XPT.", beyond)


_NUMBERS = Rule("numbers", "error", _are_numbers)
_XPT = Rule("xpt", "error", _fits_xpt)
