"""Makes one display's rows: with the data's numbers, or without data as a mock-up."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np
import polars as pl

from pmxspec import limits
from pmxspec.data import sizes
from pmxspec.derivations.display_records import NUMERIC, RECORDS, SUBJECTS, Selection
from pmxspec.displays import lines, statistics
from pmxspec.displays.statistics import Curve, Numbers
from pmxspec.document import Document
from pmxspec.document.constraints import NUMBER
from pmxspec.document.displays import Shell, ShellSection
from pmxspec.readers.errors import ReadError

MAX_CURVES = 8
TOTAL, MISSING, NOT_CODED = "Total", "Missing", "Not coded"
_GROUP = " group"
_NARROW = "Narrow it by a condition, or split it into several displays."
_DATE_RANGE = (-131_487, 379_852)  # The years 1600 to 2999.


class Row(NamedTuple):
    """One row of a display: its depth of indentation, its label and its cells.

    A heading has no cells. In a listing, the label is the first column.
    """

    depth: int
    label: str
    cells: tuple[str, ...] = ()


class Number(NamedTuple):
    """One unrounded result or listed value, with what identifies it in the CSV of results."""

    section: int
    by: str
    variable: str
    category: str
    statistic: str
    group: str
    value: float | str


@dataclass
class Sheet:
    """One display before it is broken into pages: its headings, rows, results and warnings."""

    shell: Shell
    headings: list[str] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    numbers: list[Number] = field(default_factory=list)
    curves: dict[str, Curve | None] = field(default_factory=dict)
    ticks: Sequence[float] = ()
    warnings: list[str] = field(default_factory=list)
    is_mock: bool = True


def tabulate(document: Document, shell: Shell, tables: Mapping[str, pl.DataFrame] | None) -> Sheet:
    """`tables` are those that the display's `Selection` makes."""
    builder = _SheetBuilder(Selection(document, shell), tables)
    if shell.kind == "Listing":
        builder.listing()
    for place, section in enumerate(shell.sections * (shell.kind != "Listing"), 1):
        builder.add(place, section)
    return builder.sheet


def as_level(values: pl.Series) -> pl.Series:
    if values.dtype == pl.String:
        return values.str.strip_chars(" ").replace("", None)
    known = {number: f"{number + 0.0:.15g}" for number in values.drop_nulls().unique()}
    return values.replace_strict(known, default=None, return_dtype=pl.String)


def ordered(levels: pl.Series) -> list[str]:
    """By their numbers if all are numbers, or else by bytes, but Week 2 before Week 12."""
    found = sorted(levels.drop_nulls().unique())
    found.sort(key=lambda text: re.sub(r"(?<![0-9.])[0-9]+", lambda m: m[0].zfill(12), text))
    return sorted(found, key=float) if all(map(NUMBER.fullmatch, found)) else found


class _SheetBuilder:
    """Fills one display's `Sheet`, section by section."""

    def __init__(self, selection: Selection, tables: Mapping[str, pl.DataFrame] | None) -> None:
        self.selection, self.tables, self.shell = selection, tables, selection.shell
        self.sheet = Sheet(self.shell, is_mock=tables is None)
        self.groups = {each.value: each.name for each in selection.document.groups}
        if self.shell.columns == "Each value":
            self.groups = {n: n for n in (f"<{selection.treatment} {x}>" for x in (1, 2))}
        self.subjects = self._subjects(tables[SUBJECTS]) if tables else pl.DataFrame()
        self.columns = [*self.groups.values(), *[TOTAL] * self.shell.total]
        self.sizes = [each.height for each in self._split(self.subjects)] if tables else []
        sizes = list(map(str, self.sizes)) or ["xx"] * len(self.columns)
        self.sheet.headings = ["", *map("{}\n(N={})".format, self.columns, sizes)]
        self.place, self.section = 0, ShellSection()
        self._record([{"N": size} for size in self.sizes])

    def add(self, place: int, section: ShellSection) -> None:
        self.place, self.section = place, section
        frame = self._records(section)
        if section.show == "Categories":
            self._categories(frame)
        elif section.show == "Incidence":
            self._incidence(frame)
        else:
            self.sheet.rows.append(Row(0, section.label or section.names[0]))
            if section.show == "Treatment difference":
                self._difference(frame)
            elif section.show == "Time to event":
                self._survival(frame)
            else:
                self._summaries(frame)
        self._limit(len(self.sheet.rows))

    def listing(self) -> None:
        sections, sheet = self.shell.sections, self.sheet
        sheet.headings = ["Group", *(each.label or each.names[0] for each in sections)]
        if (frame := self._records(sections[0])) is None:
            cells = tuple("xxxxxx" if s.show == "Column" else "YYYY-MM-DD" for s in sections)
            self._limit(len(self.groups))
            sheet.rows += [Row(0, name, cells) for name in self.groups.values()]
            return
        self._limit(frame.height)
        text = sum(sizes.text_bytes(frame[each.names[0]]) for each in sections)
        sizes.check(text, limits.DISPLAY_TEXT_BYTES, "bytes of text", "It would have", _NARROW)
        frame = frame.sort(_GROUP, "USUBJID", maintain_order=True)
        listed = [_listed(frame[each.names[0]], each) for each in sections]
        for count, (group, *values) in enumerate(zip(frame[_GROUP], *listed, strict=True), 1):
            sheet.rows.append(Row(0, name := self.columns[group], tuple(values)))
            sheet.numbers += [
                Number(place, str(count), section.names[0], "", "value", name, value)
                for place, (section, value) in enumerate(zip(sections, values, strict=True), 1)
            ]

    def _subjects(self, table: pl.DataFrame) -> pl.DataFrame:
        name, dataset = self.selection.treatment, self.selection.subjects
        frame = pl.DataFrame({"USUBJID": table["USUBJID"], _GROUP: as_level(table[name])}).unique()
        if frame["USUBJID"].has_nulls():
            raise ReadError(f"{dataset} has a record without USUBJID.")
        if len(twice := frame["USUBJID"].filter(frame["USUBJID"].is_duplicated())):
            raise ReadError(f"Subject {min(twice)} has several values of {name} in {dataset}.")
        if self.shell.columns == "Each value":
            self.groups = {value: value for value in ordered(frame[_GROUP])}
        if not 0 < len(self.groups) <= limits.DISPLAY_COLUMNS:
            raise ReadError(
                f"{name} has {len(self.groups)} values, not 1 to {limits.DISPLAY_COLUMNS}."
            )
        places = {value: place for place, value in enumerate(self.groups)}
        known = frame[_GROUP].is_in(list(places)).fill_null(False)
        if len(others := frame[_GROUP].filter(~known).fill_null("missing")):
            values = ", ".join(sorted(others.unique())[:5])
            self._warn(f"{len(others)} subjects are in no group, since their {name} is {values}.")
        numbered = pl.col(_GROUP).replace_strict(places, return_dtype=pl.Int64)
        return frame.filter(known).with_columns(numbered)

    def _records(self, section: ShellSection) -> pl.DataFrame | None:
        if not self.tables:
            return None
        frame = self.tables[self.selection.table(section)]
        dataset, subjects = self.selection.dataset, self.selection.subjects
        strangers = frame.join(self.tables[subjects], "USUBJID", "anti")["USUBJID"]
        if len(strangers):
            first = strangers[0] or "empty"
            self._warn(
                f"Records of {dataset} whose USUBJID is not in {subjects}, such as {first}, "
                "are left out."
            )
        frame = frame.join(self.subjects, "USUBJID", maintain_order="left")
        if frame.is_empty() and (section.show in NUMERIC or self.tables[RECORDS].is_empty()):
            self._warn(f"No record meets the conditions of “{section.label or self.shell.name}”.")
        if dataset == subjects and self.shell.kind != "Listing":
            used = {"USUBJID", section.splitter, *section.names} - {""}
            frame = frame.unique(list(used), keep="first", maintain_order=True)
        return frame

    def _split(self, frame: pl.DataFrame) -> list[pl.DataFrame]:
        parts = [frame.filter(pl.col(_GROUP) == place) for place in range(len(self.groups))]
        return parts + [frame] * self.shell.total

    def _complete(self, frame: pl.DataFrame, names: Sequence[str]) -> pl.DataFrame:
        frame = frame.drop_nulls(names)
        if len(twice := frame["USUBJID"].filter(frame["USUBJID"].is_duplicated())):
            if self.selection.dataset == self.selection.subjects:
                raise ReadError(
                    f"Subject {twice[0]} has several values of {names[0]}. Choose one record by a "
                    "condition, or take the subjects from another dataset to count records."
                )
            called = self.section.label or names[0]
            self._warn(f"In “{called}”, n counts records: {twice[0]} has several at one place.")
        return frame

    def _summaries(self, frame: pl.DataFrame | None) -> None:
        section = self.section
        figure = statistics.summary if section.show == "Summary" else statistics.geometric_summary
        for value, label, part in self._levels(frame):
            self.sheet.rows += [Row(1, label)] * bool(label)
            for name in section.names:
                several, found = len(section.names) > 1, []
                self.sheet.rows += [Row(1 + bool(label), lines.called(name))] * several
                if part is not None:
                    parts = self._split(self._complete(part, [name]))
                    found = [figure(each[name].to_numpy()) for each in parts]
                self._lines(1 + bool(label) + several, found, value, name)

    def _levels(self, frame: pl.DataFrame | None) -> Iterator[tuple[str, str, pl.DataFrame | None]]:
        name, given = self.section.splitter, self.section.levels
        if not name:
            yield "", "", frame
        elif frame is None:
            yield from ((v, label, None) for v, label in (given or _placeholders(name)).items())
        else:
            levels = as_level(frame[name])
            shown = given or {value: value for value in ordered(levels)}
            each = len(self.section.names) * len(lines.LINES[self.section.show])
            self._limit(len(self.sheet.rows) + len(shown) * each)
            if frame.height and (
                unmet := [value for value in given if not (levels == value).any()]
            ):
                self._warn(f"No record has {name} = {', '.join(unmet[:5])}.")
            yield from ((v, label, frame.filter(levels == v)) for v, label in shown.items())

    def _categories(self, frame: pl.DataFrame | None) -> None:
        section = self.section
        if not section.names:
            self._count(0, section.label, frame)
            return
        name, shown = section.names[0], dict(section.levels)
        self.sheet.rows.append(Row(0, section.label or name))
        if frame is None:
            for label in (shown or _placeholders(name)).values():
                self._count(1, label, None)
            return
        levels = as_level(frame[name])
        shown |= {value: value for value in ordered(levels) if value not in shown}
        self._limit(len(self.sheet.rows) + len(shown))
        for value, label in shown.items():
            self._count(1, label, frame.filter(levels == value), "", name, value)
        if levels.has_nulls():
            self._count(1, MISSING, frame.filter(levels.is_null()), "", name)

    def _incidence(self, frame: pl.DataFrame | None) -> None:
        """Classes are in the order of the alphabet, and terms by how many subjects had them."""
        *outer, term = self.section.names
        self._count(0, self.section.label or "Any event", frame)
        if frame is None:
            for label in _placeholders(outer[0]) if outer else [""]:
                if label:
                    self._count(0, label, None)
                for each in _placeholders(term):
                    self._count(1, each, None)
            return
        frame = frame.with_columns(as_level(frame[n]).fill_null(NOT_CODED) for n in (*outer, term))
        self._check_terms(frame.select(*dict.fromkeys([*outer, term])).n_unique())
        classes = frame.partition_by(outer, as_dict=True) if outer else {("",): frame}
        for (label,), part in sorted(classes.items()):
            terms = part.partition_by(term, as_dict=True).items()
            ranked = sorted((-f["USUBJID"].n_unique(), t, f) for (t,), f in terms if self._often(f))
            if ranked and outer:
                self._count(0, label, part, "", outer[0], label)
            for _, each, records in ranked:
                self._count(1, each, records, label, term, each)
            self._limit(len(self.sheet.rows))

    def _check_terms(self, terms: int) -> None:
        """Each term gets a table of its own, also one that the threshold then leaves out."""
        if not self.shell.threshold or terms > 5 * limits.DISPLAY_ROWS:
            self._limit(terms)

    def _often(self, frame: pl.DataFrame) -> bool:
        least = float(self.shell.threshold or 0) - 1e-9
        return any(each["percent"] >= least for each in self._counted(frame)[: len(self.groups)])

    def _counted(self, frame: pl.DataFrame) -> list[Numbers]:
        groups = frame.unique("USUBJID")[_GROUP].to_numpy()
        counts = [*np.bincount(groups, minlength=len(self.groups)), len(groups)]
        pairs = zip(counts, self.sizes, strict=False)
        return [{"n": n, "percent": 100 * n / size if size else np.nan} for n, size in pairs]

    def _count(self, depth: int, label: str, frame: pl.DataFrame | None, *key: str) -> None:
        self._limit(len(self.sheet.rows) + 1)
        found = [] if frame is None else self._counted(frame)
        self._record(found, *key)
        self.sheet.rows.append(Row(depth, label, self._cells(lines.COUNT, found)))

    def _difference(self, frame: pl.DataFrame | None) -> None:
        (name, *covariates), found = self.section.names, []
        if frame is not None:
            frame = self._complete(frame, self.section.names)
            numbers, factors = (
                [frame[n].to_numpy() for n in covariates if (frame[n].dtype == pl.String) == text]
                for text in (False, True)
            )
            width = len(self.groups) + len(numbers) + sum(len(set(each)) for each in factors)
            subject = f"With a column for each value of its factors, the model of {name} has"
            remedy = "Give a measurement the type Num, so that it is no factor."
            sizes.check(frame.height * width, limits.MODEL_CELLS, "cells", subject, remedy)
            response, group = frame[name].to_numpy(), frame[_GROUP].to_numpy()
            found = statistics.differences(response, group, len(self.groups), numbers, factors)
            if frame.height and all(np.isnan(each["lsmean"]) for each in found):
                self._warn(
                    f"The model of {name} cannot be fitted: it has too few subjects, or a "
                    "covariate follows from the groups and the others."
                )

        def shown(label: str, column: int) -> bool:
            return column < len(self.groups) and bool(column or label not in lines.COMPARED)

        self._lines(1, found, "", name, shown)

    def _survival(self, frame: pl.DataFrame | None) -> None:
        (time, censor), found = self.section.names, []
        curves: Sequence[Curve | None] = [None] * len(self.groups)
        ticks = np.arange(6.0)
        if frame is not None:
            frame = self._complete(frame, [time, censor])
            if (frame[time] < 0).any():
                raise ReadError(f"{time} is negative for a subject, so it is no time to an event.")
            ticks = statistics.ticks(max(frame[time], default=0))
            fits = [
                statistics.survival(each[time].to_numpy(), each[censor].to_numpy() != 0, ticks)
                for each in self._split(frame)
            ]
            found, curves = [each for each, _ in fits], [each for _, each in fits]
        if self.place == 1 and self.shell.noun == "Figure":
            if len(self.groups) > MAX_CURVES and frame is not None:
                raise ReadError(f"A plot has at most {MAX_CURVES} groups, not {len(self.groups)}.")
            self.sheet.curves = dict(zip(self.groups.values(), curves[:MAX_CURVES], strict=False))
            self.sheet.ticks = list(ticks)
        self._lines(1, found, "", time)

    def _lines(
        self,
        depth: int,
        found: list[Numbers],
        by: str,
        name: str,
        shown: Callable[[str, int], bool] = lambda *_: True,
    ) -> None:
        patterns = lines.LINES[self.section.show]
        self._limit(len(self.sheet.rows) + len(patterns))
        used = [each for pattern in patterns.values() for each in lines.statistics_in(pattern)]
        self._record([{each: numbers[each] for each in used} for numbers in found], by, name)
        for label, pattern in patterns.items():
            cells = [*self._cells(pattern, found), ""][: len(self.columns)]
            kept = (text * shown(label, column) for column, text in enumerate(cells))
            self.sheet.rows.append(Row(depth, label, tuple(kept)))

    def _cells(self, pattern: str, found: Sequence[Numbers]) -> tuple[str, ...]:
        places, blank = self.shell.places(self.section), [None] * len(self.columns)
        return tuple(lines.cell(pattern, each, places) for each in found or blank)

    def _record(
        self, found: Sequence[Mapping[str, float]], by: str = "", name: str = "", category: str = ""
    ) -> None:
        self.sheet.numbers += [
            Number(self.place, by, name, category, statistic, column, float(value))
            for column, numbers in zip(self.columns, found, strict=False)
            for statistic, value in numbers.items()
        ]

    def _warn(self, text: str) -> None:
        self.sheet.warnings += [text] * (text not in self.sheet.warnings)

    def _limit(self, rows: int) -> None:
        if rows > limits.DISPLAY_ROWS:
            most = limits.DISPLAY_ROWS
            raise ReadError(f"It would have more than the limit of {most:,} rows. {_NARROW}")
        columns = len(self.sheet.headings) - 1
        subject = f"It would have {rows:,} rows of {columns:,} columns, or"
        sizes.check(rows * columns, limits.DISPLAY_CELLS, "cells", subject, _NARROW)


def _placeholders(name: str) -> dict[str, str]:
    return {text: text for text in (f"<{name} {place}>" for place in (1, 2))}


def _listed(values: pl.Series, section: ShellSection) -> list[str]:
    if section.show == "Column of dates":
        if not values.drop_nulls().is_between(*_DATE_RANGE, "left").all():
            raise ReadError(f"{values.name} has a number that is no date.")
        days = values.floor()
        return ["" if n is None else str(date(1960, 1, 1) + timedelta(n)) for n in days]
    if values.dtype != pl.String and section.decimals is not None:
        return ["" if n is None else lines.fixed(n, section.decimals) for n in values]
    return as_level(values).fill_null("").to_list()
