"""Rules on single records of pharmacometric data, by NONMEM 7.5's help for each data item.

A record that is excluded is not checked.
"""

from collections.abc import Iterator

import polars as pl

from pmxspec.checks.rules import nmtran
from pmxspec.checks.rules.rule import Fault, Severity, rule
from pmxspec.data.dataset import Dataset
from pmxspec.data.nonmem_layout import DATE_ORDERS
from pmxspec.data.pharmacometric import clock, headings, roles
from pmxspec.data.pharmacometric.roles import NAMES
from pmxspec.data.pharmacometric.tools import Tool
from pmxspec.data.requirements import needs


@rule("event-incomplete")
def event_incomplete(data: Dataset) -> Iterator[Fault]:
    """Each record has a subject, a time and an EVID. Without a column EVID, a record with an amount
    is a dose."""
    events = data.events
    for role in ("id", "time", "evid"):
        if key := data.roles.get(role):
            yield Fault(key, f"{key} is missing.", events.kept & events.lacks(role))
        elif role == "evid":
            if "amt" in data.roles and events.tool == Tool.NONMEM:
                yield Fault("EVID", "There is no EVID, so doses are known by AMT.", severity="note")
        elif role not in data.chosen:
            severity: Severity = "warning" if roles.is_output(data.table) else "error"
            message = f"There is no column {' or '.join(NAMES[role])}."
            yield Fault(NAMES[role][0], message, severity=severity)
    if other := events.by_afrlt:
        lacking = events.kept & other.lacks("time")
        yield Fault("AFRLT", "AFRLT is missing.", lacking, severity="warning")


@rule("date-value")
def date_value(data: Dataset) -> Iterator[Fault]:
    """Beside a time of day, each record has a date that exists, or the number of a day. DATE is
    month, day and year; DAT1 day, month and year; DAT2 year, month and day; DAT3 year, day and
    month. In a file for NM-TRAN, a clear date in another form, such as 13JAN2024, is a warning. A
    time that runs beyond 24 hours is taken without the date, which gets a note."""
    events, key, time = data.events, data.events.key("date"), data.events.key("time")
    if not events.is_dated:
        message = (
            f"{time} runs beyond 24 hours, so it was checked without {key}. NM-TRAN would add the "
            f"two, unless $INPUT gives {events.date_label} another label."
        )
        yield Fault(key, message, severity="note")
        return
    yield Fault(key, f"{key} is missing.", events.kept & events.lacks("date"))
    unread = events.kept & ~events.lacks("date") & events.days.is_null()
    order = ", ".join(DATE_ORDERS[events.date_label])
    yield Fault(key, f"{key} is no date in the order {order}.", unread)
    if nmtran.is_input(data) and key in data.table.texts:
        read = clock.days(data.table.frame[key], events.date_label, strict=True)
        misread = events.kept & ~events.lacks("date") & (events.days.is_not_null() & read.is_null())
        message = f"NM-TRAN reads {key} as numbers in the order {order}, which these are not."
        remark = "Write dates as 2024-03-31, and head the column DAT2."
        yield Fault(key, message, misread, data.table.frame[key], "warning", remark)


@rule("evid-value")
def evid_value(data: Dataset) -> Iterator[Fault]:
    """EVID is 0, 1, 2, 3 or 4. For nlmixr2 it may also be 5, 6, 7 or a code such as 101."""
    key, evid = data.events.key("evid"), data.events.evid
    yield Fault(key, f"{key} is not one of 0 to 4.", data.events.kept & _outside(evid, *range(5)))


def _outside(values: pl.Expr, *codes: int) -> pl.Expr:
    return ~values.is_in([float(code) for code in codes])


def _has_fraction(values: pl.Expr) -> pl.Expr:
    return values != values.floor()


@rule("mdv-value")
def mdv_value(data: Dataset) -> Iterator[Fault]:
    """MDV is 0 or 1, or NONMEM's 100 or 101, or Monolix's 2. A record that is no observation has 1
    or 101."""
    events, key, mdv = data.events, data.events.key("mdv"), data.events["mdv"]
    codes = (0, 1, 100, 101, *[2] * events.is_lenient)
    yield Fault(key, f"{key} is not 0 or 1.", events.kept & _outside(mdv, *codes))
    if events.is_lenient:
        return
    observed, severity = (mdv == 0) | (mdv == 100), events.severity
    yield Fault(key, f"The dose has {key} 0.", events.is_dose & observed, severity=severity)
    message = f"The record is no observation, and has {key} 0."
    yield Fault(key, message, events.is_other & observed, severity=severity)
    if events.tool == Tool.NONMEM:
        message = f"The record is no observation, and has no {key}, which NONMEM reads as 0."
        yield Fault(key, message, (events.is_dose | events.is_other) & events.lacks("mdv"))


@rule("dose-without-amt")
def dose_without_amt(data: Dataset) -> Iterator[Fault]:
    """A dose has an amount, and that is not negative. A constant infusion at steady state has
    none."""
    events, key, doses = data.events, data.events.key("amt"), data.events.doses
    lacking = events.lacks("amt") & ~events.is_constant_infusion
    yield Fault(key, f"The dose has no {key}.", doses & lacking)
    negative = doses & (events["amt"] < 0)
    if events.tool == Tool.NLMIXR2:  # A code such as 10101 ends its infusion with minus the rate.
        negative &= events.value("evid") < 10_000
    yield Fault(key, f"The dose has a negative {key}.", negative)


@rule("dose-of-zero", "warning")
def dose_of_zero(data: Dataset) -> Iterator[Fault]:
    """A dose is not 0, but for an infusion at steady state."""
    events, key = data.events, data.events.key("amt")
    events.key("evid")  # Without it, an amount of 0 makes no dose.
    replaces = events["evid"].is_in([5.0, 6.0])
    zero = events.doses & (events["amt"] == 0) & ~events.is_constant_infusion & ~replaces
    yield Fault(key, "The dose is 0.", zero)


@rule("amt-on-observation")
def amt_on_observation(data: Dataset) -> Iterator[Fault]:
    """A record that is no dose has no amount other than 0."""
    events, key = data.events, data.events.key("amt")
    events.key("evid")  # Without it, an amount makes a dose.
    given = events["amt"] != 0
    yield Fault(key, f"The observation has an {key}.", events.is_sample & given)
    yield Fault(key, f"The record is no dose, and has an {key}.", events.is_other & given)


@rule("dose-item-without-dose")
def dose_item_without_dose(data: Dataset) -> Iterator[Fault]:
    """A record that is no dose has no RATE, II, ADDL or SS other than 0. Where there is no EVID to
    say what the record is, it is a warning."""
    events = data.events
    items = [role for role in headings.DOSE_ITEMS if role in data.roles and role != "amt"]
    needs(items, "The data has no column RATE, II, ADDL or SS.")
    no_dose = (events.is_sample | events.is_other) & ~events.is_dose
    severity = events.severity or (None if "evid" in data.roles else "warning")
    for role in items:
        message = f"The record is no dose, and has {data.roles[role]} other than 0."
        yield Fault(data.roles[role], message, no_dose & (events[role] != 0), severity=severity)


@rule("observation-without-dv")
def observation_without_dv(data: Dataset) -> Iterator[Fault]:
    """An observation, which is EVID 0 with MDV 0, has a DV. NONMEM would fit a missing one as 0.
    Where MDV says 0, it is an error for any tool."""
    events, key = data.events, data.events.key("dv")
    needs(data.has(events.expects_dv), "No record is an observation.")
    lacking = events.expects_dv & events.lacks("dv")
    message, promised = f"The observation has no {key}.", events.get("mdv").eq_missing(0)
    if events.severity and "mdv" in data.roles:
        yield Fault(key, message, lacking & promised)
        lacking &= ~promised
    yield Fault(key, message, lacking, severity=events.severity)


@rule("dv-on-dose", "warning")
def dv_on_dose(data: Dataset) -> Iterator[Fault]:
    """A dose has no DV other than 0, since that would be ignored."""
    events, key = data.events, data.events.key("dv")
    needs(not events.share_records, f"For {events.tool}, a dose may have an observation too.")
    yield Fault(key, f"The dose has a {key}.", events.doses & (events["dv"] != 0))


@rule("censoring-value")
def censoring_value(data: Dataset) -> Iterator[Fault]:
    """CENS is 0, 1 for below the value in DV, or -1 for above it. LIMIT is on that side of DV."""
    events, key, side = data.events, data.events.key("cens"), data.events["cens"]
    yield Fault(key, f"{key} is not 0, 1 or -1.", events.is_sample & _outside(side, -1, 0, 1))
    if dv := data.roles.get("dv"):
        if events.is_lenient:
            message = f"The censored observation has no {dv}, which is to hold its limit."
            yield Fault(dv, message, events.expects_dv & (side != 0) & events.lacks("dv"))
        if limit := data.roles.get("limit"):
            wrong = events.is_observation & ((events["limit"] - events["dv"]) * side > 0)
            message = f"{limit} is on the wrong side of {dv}."
            yield Fault(limit, message, wrong, data.together(key, dv, limit))


@rule("addl-without-ii")
def addl_without_ii(data: Dataset) -> Iterator[Fault]:
    """Additional doses have an interval above 0."""
    events, key, addl = data.events, data.events.key("addl"), data.events["addl"]
    lacking = events.kept & (events.value("ii") <= 0)
    yield Fault(key, f"{key} is above 0, and there is no II.", lacking & (addl > 0))
    yield Fault(key, f"{key} is below 0, and there is no II.", lacking & (addl < 0))


@rule("addl-value")
def addl_value(data: Dataset) -> Iterator[Fault]:
    """ADDL is a whole number, and 0 on a constant infusion at steady state. From NONMEM 7.5, a
    negative one takes the place of SS."""
    events, key, addl = data.events, data.events.key("addl"), data.events["addl"]
    negative = (addl < 0) & ((events.value("ss") > 0) | (events.tool != Tool.NONMEM))
    odd = events.kept & (negative | _has_fraction(addl))
    yield Fault(key, f"{key} is negative or has a fraction.", odd)
    message = f"The constant infusion at steady state has {key} above 0."
    yield Fault(key, message, events.is_constant_infusion & (addl > 0))


@rule("ii-value")
def ii_value(data: Dataset) -> Iterator[Fault]:
    """II is not negative. A dose has one only with ADDL or at steady state, and a constant infusion
    at steady state has none."""
    events, key, ii = data.events, data.events.key("ii"), data.events["ii"]
    yield Fault(key, f"{key} is negative.", events.kept & (ii < 0))
    single = events.is_dose & (events.value("addl") == 0) & (events.value("ss") == 0)
    message = f"The dose has an {key}, but neither ADDL nor SS, so it is not repeated."
    yield Fault(key, message, single & (ii > 0), severity=events.severity)
    message = f"The constant infusion at steady state has an {key}."
    yield Fault(key, message, events.is_constant_infusion & (ii > 0))


@rule("ss-value")
def ss_value(data: Dataset) -> Iterator[Fault]:
    """SS is 0 to 3, and an amount that is given at steady state has an interval."""
    events, key, ss = data.events, data.events.key("ss"), data.events["ss"]
    yield Fault(key, f"{key} is not one of 0 to 3.", events.kept & _outside(ss, *range(4)))
    lacking = (ss > 0) & (events.value("amt") > 0) & (events.value("ii") <= 0)
    yield Fault(key, "The dose is at steady state, and has no II.", events.is_dose & lacking)


@rule("rate-value")
def rate_value(data: Dataset) -> Iterator[Fault]:
    """RATE is not below 0, but for -1 and -2. An infusion has an amount, unless it is constant and
    at steady state, and then it has no duration for -2 to model."""
    events, key, rate = data.events, data.events.key("rate"), data.events["rate"]
    odd = events.kept & (rate < 0) & _outside(rate, -1, -2)
    yield Fault(key, f"{key} is below 0, and is not -1 or -2.", odd)
    constant = events.is_constant_infusion
    yield Fault(
        key, f"The constant infusion at steady state has {key} -2.", constant & (rate == -2)
    )
    empty = events.is_dose & ~constant & (rate != 0) & (events.get("amt") == 0)
    yield Fault(key, f"The dose has a {key}, and an amount of 0.", empty, severity=events.severity)


@rule("duration-value")
def duration_value(data: Dataset) -> Iterator[Fault]:
    """For other tools than NONMEM, an infusion's duration is not below 0, but for nlmixr2's -1 and
    -2. If there is a rate too, the two give the amount."""
    events, key, duration = data.events, data.events.key("duration"), data.events["duration"]
    modelled = (-1, -2) if events.tool == Tool.NLMIXR2 else ()
    yield Fault(
        key, f"{key} is below 0.", events.doses & (duration < 0) & _outside(duration, *modelled)
    )
    if {"rate", "amt"} <= data.roles.keys():
        both = events.doses & (duration > 0) & (events["rate"] > 0)
        differs = (duration * events["rate"] / events["amt"] - 1).abs() > 0.05
        keys = (key, data.roles["rate"], data.roles["amt"])
        yield Fault(
            key, "{} times {} is not {}.".format(*keys), both & differs, data.together(*keys)
        )


@rule("cmt-value")
def cmt_value(data: Dataset) -> Iterator[Fault]:
    """CMT is a whole number. A negative one turns a compartment off: with EVID 2, or on an
    observation of a compartment that takes no dose, such as urine. One below -30, such as -99, is
    taken for a missing-value code, but for the output compartment's. A reset ignores CMT."""
    events, key, cmt = data.events, data.events.key("cmt"), data.events["cmt"]
    dosed = data.frame.select(cmt.filter(events.is_dose & (cmt > 0)).unique()).to_series()
    negative = (events.is_dose & (cmt < 0)) | (events.is_sample & cmt.is_in((-dosed).implode()))
    impossible = _has_fraction(cmt) | ((cmt < -30) & _outside(cmt, -100, -1000))
    odd = negative | (events.kept & events.evid.ne_missing(3) & impossible)
    yield Fault(key, f"{key} is negative or has a fraction.", odd)


@rule("pcmt-value")
def pcmt_value(data: Dataset) -> Iterator[Fault]:
    """PCMT is a whole number from 0 on. An observation ignores it."""
    events, key, pcmt = data.events, data.events.key("pcmt"), data.events["pcmt"]
    odd = (events.is_dose | events.is_other) & ((pcmt < 0) | _has_fraction(pcmt))
    yield Fault(key, f"{key} is negative or has a fraction.", odd)


@rule("call-value")
def call_value(data: Dataset) -> Iterator[Fault]:
    """CALL is 0 to 3, or 10 to 13."""
    key, call = data.events.key("call"), data.events["call"]
    odd = data.events.kept & _outside(call, *range(4), *range(10, 14))
    yield Fault(key, f"{key} is not one of 0 to 3 or 10 to 13.", odd)


@rule("cont-value")
def cont_value(data: Dataset) -> Iterator[Fault]:
    """CONT is 0, or 1 on a record that the subject's next one continues. That record has MDV 1, and
    the other rules pass over it, as PREDPP does."""
    events, key, cont = data.events, data.events.key("cont"), data.events["cont"]
    yield Fault(key, f"{key} is not 0 or 1.", events.kept & _outside(cont, 0, 1))
    continued = ~pl.lit(events.excluded) & (cont == 1)
    if mdv := data.roles.get("mdv"):
        observed = _outside(events.value("mdv"), 1, 101)
        yield Fault(key, f"{key} is 1, and {mdv} is not.", continued & observed)
    following = pl.when(~events.excluded).then(events.id).backward_fill().shift(-1)
    last = events.id.ne_missing(following)
    yield Fault(key, f"{key} is 1 on the subject’s last record.", continued & last)


@rule("row-number")
def row_number(data: Dataset) -> Iterator[Fault]:
    """The row number rises from each record to the next, whether excluded or not."""
    key, number = data.events.key("row"), data.events["row"]
    needs(data.has(number.is_not_null()), f"{key} is empty.")
    yield Fault(key, f"{key} repeats or falls.", number <= number.forward_fill().shift())
