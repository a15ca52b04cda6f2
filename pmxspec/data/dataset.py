"""A dataset as the rules see it: in the specification's types, with what several rules need."""

import operator
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property, reduce

import polars as pl

from pmxspec.data.files import cells, datetimes
from pmxspec.data.nonmem_layout import is_default
from pmxspec.data.pharmacometric import clock, roles, tools
from pmxspec.data.pharmacometric.event_records import Events
from pmxspec.data.requirements import Skip, needs
from pmxspec.data.table import Table, as_text
from pmxspec.derivations.plan import Plan
from pmxspec.document import Condition, Document, ValueLevel, Variable, conditions, unread
from pmxspec.document.constraints import NUMBER
from pmxspec.formulas import frames
from pmxspec.readers.errors import ReadError

_COMPARISONS = {"LT": pl.Expr.lt, "LE": pl.Expr.le, "GT": pl.Expr.gt, "GE": pl.Expr.ge}
_HOURS = ("", "h", "hr", "hrs", "hour", "hours", "hh:mm")


class Dataset:
    """A table with its specification, its columns in their specified types, and their roles."""

    NO_EVENTS = "The data has no doses and observations (two of EVID, AMT, DV and MDV)."

    def __init__(
        self,
        table: Table,
        document: Document | None = None,
        chosen: Mapping[str, str] | None = None,
        baseline: Sequence[str] = (),
        subjects: Table | None = None,
        tool: str = "",
    ) -> None:
        """`chosen` is the column that the user named for each role, and `tool` the program that
        the data is for. `subjects` is ADSL or DM."""
        self.table, self.document, self.subjects = table, document, subjects
        listed = reversed(document.variables if document else ())
        named = {v.name.upper(): v for v in listed if v.name.upper() in table.columns}
        self.variables = dict(reversed(named.items()))
        """Those of the specification that the data has, by their columns."""
        self.chosen, self.is_tool_chosen = chosen or {}, bool(tool)
        found = roles.assign(table, self.chosen, self.variables)
        self.is_pharmacometric = roles.are_pharmacometric(table, found, self.chosen)
        self.tool = tools.TOOLS[tool] if tool else tools.detect(table, found)
        self.roles = tools.roles_for(self.tool, found, self.chosen, self.variables)
        self.baseline = [name if name in table.columns else name.upper() for name in baseline]
        if lacking := ", ".join(name for name in self.baseline if name not in table.columns):
            raise ReadError(f"The data has no column {lacking}, which was named as a covariate.")
        self.frame = table.frame
        self.strays: dict[str, pl.Series] = {}
        """For each column of numbers, what it holds that is no number."""
        self._distinct: dict[tuple[str, ...], pl.DataFrame] = {}
        numeric = roles.numeric(self.roles, self.tool) if self.is_pharmacometric else []
        for key in table.columns:
            variable = self.variables.get(key)
            if variable and variable.type == "Char":
                if key not in table.texts:
                    self.frame = self.frame.with_columns(as_text(pl.col(key)))
            elif variable or key in numeric:
                self._make_numeric(key, variable)

    def _make_numeric(self, key: str, variable: Variable | None) -> None:
        given = numbers = self.frame[key]
        if given.dtype == pl.String:
            text = pl.col(key).str.strip_chars().replace(list(cells.MISSING), None)
            number = text.cast(pl.Float64, strict=False)
            if kind := variable and datetimes.kind_of(variable.display_format, variable.data_type):
                number = pl.coalesce(number, datetimes.numbers(text, kind))
            elif self._may_be_clock(key, variable):
                number = pl.coalesce(number, clock.hours(text))
            given, numbers = self.frame.select(given=text, number=number).get_columns()
        elif given.is_finite().all():
            return
        numbers = frames.tidy(numbers).alias(key)
        self.frame = self.frame.with_columns(numbers)
        if numbers.null_count() > given.null_count():
            stray = pl.when(pl.lit(numbers).is_null()).then(pl.lit(given).cast(pl.String))
            self.strays[key] = pl.select(stray).to_series()

    def _may_be_clock(self, key: str, variable: Variable | None) -> bool:
        """NM-TRAN reads 8:30 in TIME and II as hours. ADPPK's relative times are plain numbers."""
        timed = key in (self.roles.get("time"), self.roles.get("ii"))
        return timed and (not variable or (key != "AFRLT" and variable.unit.lower() in _HOURS))

    @property
    def specification(self) -> Document:
        if not self.document:
            raise Skip("There is no specification.")
        return self.document

    @property
    def specified(self) -> dict[str, Variable]:
        """`variables`, for a rule that needs a specification."""
        return self.variables if self.specification else {}

    @cached_property
    def not_understood(self) -> list[tuple[str, unread.Unread]]:
        """What the specification's reader did not understand, with each variable's name."""
        return [
            (variable.name.upper(), each)
            for variable in self.specification.variables
            for item in (variable, *variable.value_levels)
            for each in unread.of(item)
        ]

    def unread(self, *fields: str) -> dict[str, unread.Unread]:
        """The variables of which one of these fields, or the definition, was not understood."""
        found = self.not_understood if fields and self.document else ()
        return {key: each for key, each in found if each.field in (*fields, unread.DEFINITION)}

    @property
    def subject(self) -> str | None:
        return self.roles.get("subject") or self.roles.get("id")

    def is_text(self, key: str) -> bool:
        return self.frame[key].dtype == pl.String

    @cached_property
    def texts(self) -> list[str]:
        return list(filter(self.is_text, self.frame.columns))

    def has(self, rows: pl.Expr) -> bool:
        """Whether any row is so."""
        return bool(self.frame.select(rows.any()).item())

    def blank(self, key: str) -> pl.Expr:
        """Empty in the file. A text among numbers is another rule's business."""
        if key in self.strays:
            return pl.col(key).is_null() & pl.lit(self.strays[key]).is_null()
        return pl.col(key).is_null()

    def is_empty(self, key: str) -> bool:
        """Whether the column holds nothing, or nothing but the code for a missing value."""
        return key not in self.strays and not self.has(self.stated(key).is_not_null())

    def missing_code(self, key: str) -> str | float | None:
        code = self.variables[key].missing if key in self.variables else ""
        if self.is_text(key):
            return code or None
        return float(code) if NUMBER.fullmatch(code) else None

    def code_for_nothing(self, key: str) -> str | float | None:
        """The code for a missing value, unless that may be a value: 0, or an MDV of 1."""
        code = self.missing_code(key)
        return code if code and not is_default(key, self.variables[key].missing) else None

    def stated(self, key: str) -> pl.Expr:
        """The values without the code that stands for none."""
        code = self.code_for_nothing(key)
        return pl.when(pl.col(key) != code).then(pl.col(key)) if code else pl.col(key)

    def number(self, key: str) -> pl.Expr:
        """`stated`, and as numbers even if the column is text."""
        return self.stated(key).cast(pl.Float64, strict=False)

    def size(self, key: str) -> pl.Expr:
        """In bytes."""
        text = pl.col(key).str
        return text.len_chars() if self.table.single_byte else text.len_bytes()

    def together(self, *keys: str) -> pl.Expr:
        """The values of a row in words, to quote them."""
        texts = [pl.col(key) if self.is_text(key) else as_text(pl.col(key)) for key in keys]
        if len(texts) == 1:
            return texts[0]
        return pl.concat_str([text.fill_null("missing") for text in texts], separator=" | ")

    def starts(self, keys: Iterable[str]) -> pl.Series:
        """The rows in which any of these columns differs from the row above."""
        return reduce(operator.or_, (self._changes[key] for key in keys))

    @cached_property
    def _changes(self) -> pl.DataFrame:
        first = pl.int_range(pl.len()) == 0
        return self.frame.select(pl.all().ne_missing(pl.all().shift()) | first).rechunk()

    def distinct(self, *keys: str) -> pl.DataFrame:
        """Each combination once. Most columns change seldom from row to row, which is quick."""
        if keys not in self._distinct:
            self._distinct[keys] = self.frame.select(keys).filter(self.starts(keys)).unique()
        return self._distinct[keys]

    def whose_value(self, key: str, test: pl.Expr) -> pl.Expr:
        """The rows whose value passes `test`, which is put to each distinct value once."""
        found = self.distinct(key).filter(test).to_series().drop_nulls()
        return pl.col(key).is_in(found.implode()) if len(found) else pl.lit(False)

    def disagreeing(self, keys: Sequence[str], value: str, among: pl.Expr | None = None) -> pl.Expr:
        """The rows that lack the value which most rows with their `keys` have."""
        pairs = self.distinct(*keys, value).drop_nulls(keys[-1])
        if not pairs.select(keys).is_duplicated().any():
            return pl.lit(False)
        counted = pl.col(keys[-1]).is_not_null() & (pl.lit(True) if among is None else among)
        rows = self.frame.select(*keys, value, counted.alias(" counted"))
        counts = rows.filter(" counted").group_by(*keys, value, maintain_order=True).len(" n")
        usual = counts.group_by(keys).agg(pl.col(value).get(pl.col(" n").arg_max()).alias(" usual"))
        joined = rows.join(usual, on=keys, how="left", nulls_equal=True, maintain_order="left")
        odd = pl.col(" counted") & pl.col(value).ne_missing(pl.col(" usual"))
        return pl.lit(joined.select(odd).to_series())

    def items(self) -> Iterator[tuple[str, Variable | ValueLevel, pl.Expr, str]]:
        """Each variable and each value-level row, with its rows and those in words."""
        for key, variable in self.specified.items():
            yield key, variable, pl.lit(True), ""
            for level in variable.value_levels:
                if (rows := self.meeting(level.conditions)) is not None:
                    yield key, level, rows, f" where {conditions.show(level.conditions)}"

    def untestable(self) -> Iterator[tuple[str, ValueLevel, str]]:
        """Each value-level row whose records cannot be told, with the reason."""
        for key, variable in self.specified.items():
            for level in (v for v in variable.value_levels if self.meeting(v.conditions) is None):
                names = {c.variable.upper() for c in level.conditions} - {*self.frame.columns, ""}
                if lacking := ", ".join(sorted(names)):
                    yield key, level, f"The data lacks {lacking}, for a value-level condition."
                else:
                    yield key, level, "A value-level row has no condition that can be tested."

    def meeting(self, tested: Iterable[Condition]) -> pl.Expr | None:
        """None if there is no condition, or one on a column that the data lacks."""
        groups = conditions.alternatives(list(tested))
        if not groups or any(c.variable.upper() not in self.frame for g in groups for c in g):
            return None
        either = (pl.all_horizontal(map(self._meets, group)) for group in groups)
        return pl.any_horizontal(either).fill_null(False)

    def _meets(self, condition: Condition) -> pl.Expr:
        key, given = condition.variable.upper(), condition.values or ("",)
        values: list[str] | list[float] = [text for text in given if text]
        if not self.is_text(key):
            values = [float(text) for text in given if NUMBER.fullmatch(text)]
        if compare := _COMPARISONS.get(condition.comparator):
            return compare(pl.col(key), values[0]) if values else pl.lit(False)
        empty = "" in given or (not self.is_text(key) and "." in given)
        found = pl.col(key).is_in(values).fill_null(empty)
        return found if condition.comparator in ("EQ", "IN") else ~found

    @cached_property
    def plan(self) -> Plan:
        return Plan(self.specification)

    @cached_property
    def excluded_subjects(self) -> pl.Series:
        """Those whose records are all excluded."""
        found = self.frame[self.subject] if self.subject else pl.Series(dtype=pl.String)
        if not (self.subject and self.is_pharmacometric and self.events.excluded.any()):
            return found.clear()
        excluded, kept = self.events.excluded, found.filter(~self.events.excluded).unique()
        if self.subject == self.frame.columns[0]:  # C12 is no subject, but 12 commented out.
            excluded = pl.select(pl.lit(excluded) & ~self.events.is_commented_out).to_series()
        found = found.filter(excluded).unique().drop_nulls()
        return found.filter(~found.is_in(kept.implode()))

    @cached_property
    def events(self) -> Events:
        needs(self.is_pharmacometric, self.NO_EVENTS)
        return Events(self)
