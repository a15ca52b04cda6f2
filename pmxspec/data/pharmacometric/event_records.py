"""The doses, observations and other events in pharmacometric data."""

from collections.abc import Mapping
from functools import cached_property
from typing import Literal, Protocol

import polars as pl

from pmxspec.data.files import datetimes
from pmxspec.data.nonmem_layout import ANALYSIS_DATE, DATES, NO_MARK
from pmxspec.data.pharmacometric import clock, headings
from pmxspec.data.pharmacometric.clock import hours
from pmxspec.data.pharmacometric.tools import Tool, has_own_names, is_classic_dose
from pmxspec.data.requirements import needs
from pmxspec.data.table import Table
from pmxspec.document import Variable

REMARK = r"^C[\s0-9.]*$"


class Columns(Protocol):
    """Typed columns with their roles: the part of a `Dataset` from which events are read."""

    table: Table
    frame: pl.DataFrame
    variables: dict[str, Variable]
    roles: dict[str, str]
    chosen: Mapping[str, str]
    tool: Tool
    is_tool_chosen: bool

    def has(self, rows: pl.Expr) -> bool: ...
    def is_text(self, key: str) -> bool: ...
    def blank(self, key: str) -> pl.Expr: ...
    def stated(self, key: str) -> pl.Expr: ...
    def number(self, key: str) -> pl.Expr: ...
    def code_for_nothing(self, key: str) -> str | float | None: ...


class Events:
    """A dataset's records as doses, observations and other events, as their tool takes them."""

    def __init__(self, data: Columns) -> None:
        self.data, self.roles, self.tool = data, data.roles, data.tool
        self._numbers: dict[str, pl.Expr] = {}

    def key(self, role: str) -> str:
        needs(role in self.roles, f"The data has no column {' or '.join(headings.NONMEM[role])}.")
        return self.roles[role]

    def __getitem__(self, role: str) -> pl.Expr:
        """The values of a role: numbers, but for the roles that name something."""
        key = self.key(role)
        if role in (*headings.NUMBERS, "cens", "limit", "duration") and self.data.is_text(key):
            if key not in self._numbers:
                self._numbers[key] = self._as_numbers(key, is_clock=role in ("time", "ii"))
            return self._numbers[key]
        if role in ("time", "ii") and self.kind_of(key) == "time":  # SAS counts it in seconds.
            return self.data.stated(key) / 3600
        return self.data.stated(key)

    def kind_of(self, key: str) -> datetimes.Kind | None:
        """Whether the column is specified or formatted as dates or as times."""
        if variable := self.data.variables.get(key):
            return datetimes.kind_of(variable.display_format, variable.data_type)
        return datetimes.kind_of(self.data.table.columns[key].display_format)

    def _as_numbers(self, key: str, *, is_clock: bool) -> pl.Expr:
        text, number = self.data.stated(key), self.data.number(key)
        number = pl.coalesce(number, hours(text)) if is_clock else number
        unread = self.kept & text.is_not_null() & (text != "NA") & number.is_null()
        needs(not self.data.has(unread), f"{key} is text, not numbers.")
        return number

    def get(self, role: str) -> pl.Expr:
        """Missing throughout if the data lacks it."""
        return self[role] if role in self.roles else pl.lit(None, pl.Float64)

    def value(self, role: str) -> pl.Expr:
        """0 where it is missing, as NONMEM reads it."""
        return self.get(role).fill_null(0)

    def lacks(self, role: str) -> pl.Expr:
        key = self.key(role)
        code = self.data.code_for_nothing(key)
        return self.data.blank(key) | (pl.col(key) == code) if code else self.data.blank(key)

    @property
    def severity(self) -> Literal["note", "warning"] | None:
        """Of a fault that stops NONMEM, and that another tool puts up with. A mere guess at the
        tool leaves it a warning."""
        if self.tool == Tool.NONMEM:
            return None
        is_sure = self.data.is_tool_chosen or has_own_names(self.data.table)
        return "note" if self.is_lenient and is_sure else "warning"

    @property
    def is_lenient(self) -> bool:
        """Whether the tool sorts the records itself, and passes over what it has no use for."""
        return self.tool == Tool.OTHER

    @property
    def share_records(self) -> bool:
        """Whether one record may be both a dose and an observation."""
        return self.is_lenient and "evid" not in self.roles

    @cached_property
    def excluded(self) -> pl.Series:
        """Any flag but 0 or N excludes a record, and so does a C before its first cell."""
        marks = (pl.repeat(False, pl.len()), self._is_flagged, self.is_commented_out)
        return self.data.frame.select(pl.any_horizontal(marks)).to_series()

    @cached_property
    def flags(self) -> list[str]:
        """The exclusion flags: the one that the user chose, or else all that $DATA goes by."""
        if "exclusion" in self.data.chosen:
            return [self.roles["exclusion"]] if "exclusion" in self.roles else []
        known = headings.index(self.data.table.columns)
        return [known[name] for name in headings.NONMEM["exclusion"] if name in known]

    @property
    def _is_flagged(self) -> pl.Expr:
        return pl.any_horizontal(False, *map(self.flagged_by, self.flags))

    def flagged_by(self, key: str) -> pl.Expr:
        flag = self.data.stated(key)
        kept = flag.str.to_uppercase().is_in(NO_MARK)
        return (~kept if self.data.is_text(key) else flag != 0).fill_null(False)

    @cached_property
    def is_commented_out(self) -> pl.Expr:
        """A record with a C before its first cell. Where no ID is a number, C01 is one of them."""
        table, first = self.data.table, self.data.frame.columns[0]
        if first not in table.texts or first not in (self.roles.get("row"), "ID", "C"):
            return pl.lit(False)
        given = table.frame[first]
        if first == "ID" and not given.cast(pl.Float64, strict=False).count():
            return pl.lit(False)
        return pl.lit(given.str.contains(REMARK).fill_null(False))

    @cached_property
    def mark(self) -> str:
        """What the excluded records are excluded by, in words."""
        others = pl.lit(self.excluded) & ~self._is_flagged
        marks = {
            **{key: self.flagged_by(key) for key in self.flags},
            "a C": others & self.is_commented_out,
            "a #": others & ~self.is_commented_out,
        }
        return " or ".join(mark for mark, rows in marks.items() if self.data.has(rows))

    @cached_property
    def kept(self) -> pl.Expr:
        """The records that the rules look at. One with CONT 1 only holds more items of the next."""
        kept, key = ~pl.lit(self.excluded), self.roles.get("cont")
        return kept & self.data.number(key).ne_missing(1) if key else kept

    @property
    def evid(self) -> pl.Expr:
        """In NONMEM's codes. Without the column, a dose is known by its amount or steady state."""
        if "evid" not in self.roles:
            infused = (self.value("ss") > 0) & (self.value("rate") != 0)
            return ((self.value("amt") != 0) | infused).cast(pl.Float64)
        if self.tool != Tool.NLMIXR2:
            return self["evid"]
        evid = self["evid"]
        return (
            pl.when(evid.is_in([5.0, 6.0, 7.0]) | is_classic_dose(evid)).then(1.0).otherwise(evid)
        )

    @property
    def is_dose(self) -> pl.Expr:
        return self.kept & ((self.evid == 1) | (self.evid == 4)).fill_null(False)

    @property
    def is_sample(self) -> pl.Expr:
        both = self.get("dv").is_not_null() if self.share_records else False
        return self.kept & ((self.evid == 0) | both).fill_null(False)

    @property
    def is_other(self) -> pl.Expr:
        """A record that is neither dose nor sample, such as a reset."""
        return self.kept & ((self.evid == 2) | (self.evid == 3)).fill_null(False)

    @property
    def expects_dv(self) -> pl.Expr:
        """A sample that MDV does not set aside. MDV 100 does so only while estimating."""
        return self.is_sample & ((self.value("mdv") == 0) | (self.value("mdv") == 100))

    @property
    def is_observation(self) -> pl.Expr:
        if self.is_lenient and "dv" in self.roles:
            return self.expects_dv & ~self.lacks("dv")
        return self.expects_dv

    @property
    def is_constant_infusion(self) -> pl.Expr:
        """A steady state that has no amount. With a rate of 0 too, the drug is endogenous."""
        steady = (self.value("ss") > 0) & (self.value("amt") == 0)
        return self.is_dose & steady & ((self.value("rate") != 0) | (self.value("ii") == 0))

    @property
    def doses(self) -> pl.Expr:
        """`is_dose`, for a rule that has nothing else to look at."""
        needs(self.data.has(self.is_dose), "No record is a dose.")
        return self.is_dose

    @cached_property
    def is_dated(self) -> bool:
        """Whether the time is that of the day, beside a date. Hours beyond 24 have run on."""
        if not {"date", "time"} <= self.roles.keys():
            return False
        given = self.data.table.frame[self.key("time")]
        is_clock = given.dtype == pl.String and given.str.contains(":", literal=True).any()
        is_clock &= self.key("date") != ANALYSIS_DATE  # Only the other labels promise it.
        return is_clock or not self.data.has(self.kept & (self["time"] > 24))

    @property
    def date_label(self) -> str:
        """The control records give DAT2 to what is specified as a date, whatever its name."""
        key = self.key("date")
        if self.kind_of(key) == "date" or key == ANALYSIS_DATE:
            return "DAT2"
        return min(headings.labels(key) & set(DATES), default="DATE")

    @cached_property
    def days(self) -> pl.Series:
        return clock.days(self.data.frame.select(self["date"]).to_series(), self.date_label)

    @property
    def time(self) -> pl.Expr:
        """The time, with its date if it has one."""
        if not self.is_dated:
            return self["time"]
        days = pl.lit(self.days)
        return (days - days.min()) * 24 + self["time"]

    @cached_property
    def by_afrlt(self) -> "Events | None":
        """The same records with AFRLT as their time, if the data has that beside its TIME."""
        is_beside = "AFRLT" in self.data.frame and self.roles.get("time") != "AFRLT"
        if not is_beside or "time" in self.data.chosen:
            return None
        other = Events(self.data)
        other.roles = {role: key for role, key in self.roles.items() if role != "date"}
        other.roles["time"], other.excluded = "AFRLT", self.excluded
        return other

    @property
    def id(self) -> pl.Expr:
        """Data in which the user says that there is no ID is one subject's."""
        return pl.repeat(1, pl.len()) if self.data.chosen.get("id") == "" else self["id"]

    @cached_property
    def courses(self) -> pl.DataFrame:
        """The kept records that have a subject and a time, by subject and then as they came.

        A `course` is a subject's records from one restart of the clock to the next. `back` marks
        each step back in time within one, and `falls` those steps that the tool would mind.
        """
        series = [role for role in ("occasion", "analyte") if role in self.roles]
        frame = self.data.frame.select(
            row=pl.int_range(pl.len(), dtype=pl.UInt32),
            id=self.id,
            time=self.time,
            evid=self.evid,
            kept=self.kept,
            **{role: self[role] for role in series},
        )
        frame = frame.filter("kept", pl.col("id", "time").is_not_null()).drop("kept")
        needs(frame.height, "No record has both a subject and a time.")
        new, time = pl.col("id").ne_missing(pl.col("id").shift()), pl.col("time")
        if frame["id"].filter(frame.select(new).to_series()).is_duplicated().any():
            frame = frame.sort("id", maintain_order=True)
        resets = pl.col("evid").is_in([3.0, 4.0]).fill_null(False)
        if "occasion" in series:
            resets |= pl.col("occasion").ne_missing(pl.col("occasion").shift())
        back = ~new & (time < time.shift())
        frame = frame.with_columns(course=(new | back & resets).cum_sum(), back=back & ~resets)
        falls = pl.col("back")
        if self.is_lenient and frame["back"].any():  # Doses, and each analyte, may stand apart.
            falls = (time < time.shift()).over("course", "evid", *series).fill_null(False)
        return frame.with_columns(falls=falls).drop(series)

    def at(self, rows: pl.Series) -> pl.Series:
        """True in the rows with these numbers."""
        return pl.repeat(False, self.data.frame.height, eager=True).scatter(rows.sort(), True)
