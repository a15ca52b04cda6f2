"""Rules on each subject's records in pharmacometric data, taken together."""

import re
from collections import Counter
from collections.abc import Iterator

import polars as pl

from pmxspec.checks.rules.formulas import half_step
from pmxspec.checks.rules.rule import Fault, instead, rule
from pmxspec.data.dataset import Dataset
from pmxspec.data.pharmacometric.roles import NAMES
from pmxspec.data.requirements import needs
from pmxspec.data.table import as_text

_BASELINE = re.compile(
    r"\w+BL|(SEX|A?RACE|A?ETHNIC|COUNTRY|STUDYID)N?|STUDY|(WT|WEIGHT|HT|HEIGHT)B"
)


@rule("subject-split")
def subject_split(data: Dataset) -> Iterator[Fault]:
    """A subject's records stand together. Those apart from the rest are named."""
    events, key = data.events, data.events.key("id")
    rows = data.frame.select(id=events["id"], kept=events.kept).with_row_index("row")
    rows = rows.filter("kept", pl.col("id").is_not_null())
    needs(rows.height, "No record has a subject.")
    runs = rows["id"].rle().struct.unnest()
    if not runs["value"].is_duplicated().any():
        return
    strays = _strays(runs["value"].to_list(), runs["len"].to_list())
    apart = rows["row"].filter(rows["id"].rle_id().is_in(strays))
    message = "The record is apart from the subject’s others."
    yield Fault(key, message, events.at(apart), severity=events.severity)


def _strays(subjects: list[object], sizes: list[int]) -> list[int]:
    """Which runs are out of place. One that only interrupts another subject is the one at fault."""
    totals: Counter[object] = Counter()
    for subject, size in zip(subjects, sizes, strict=True):
        totals[subject] += size
    strays, blocks = list[int](), list[tuple[object, list[int]]]()
    for run, subject in enumerate(subjects):
        between = 0 < run < len(subjects) - 1 and subjects[run - 1] == subjects[run + 1]
        # Of two runs that each interrupt the other's subject, the shorter has strayed.
        rival = between and subjects[run + 2 : run + 3] == [subject] and sizes[run + 1] < sizes[run]
        lesser = 2 * sizes[run] <= totals[subject] and run - 1 not in strays[-1:]
        if between and lesser and not rival:
            strays.append(run)
        elif blocks and blocks[-1][0] == subject:
            blocks[-1][1].append(run)
        else:
            blocks.append((subject, [run]))
    homes = set()
    for subject, runs in sorted(blocks, key=lambda block: -sum(sizes[run] for run in block[1])):
        strays += runs * (subject in homes)
        homes.add(subject)
    return strays


@rule("time-falls")
def time_falls(data: Dataset) -> Iterator[Fault]:
    """Time, with its DATE, does not fall within a subject, other than at a reset (EVID 3 or 4). For
    other tools than NONMEM it is a warning, and time may start again with each occasion."""
    for events in filter(None, (data.events, data.events.by_afrlt)):
        key, falls = events.key("time"), events.at(events.courses.filter("falls")["row"])
        shown = data.together(events.key("date"), key) if events.is_dated else None
        message = f"{key} is less than on the subject’s record before."
        yield Fault(key, message, falls, shown, events.severity and "warning")


@rule("event-repeated", "warning")
def event_repeated(data: Dataset) -> Iterator[Fault]:
    """No record has the subject, time, EVID, CMT and DVID of an earlier one. A bolus beside an
    infusion is no repeat, and nor are the observations of one L2 record."""
    events, courses = data.events, data.events.courses
    apart = ("cmt", "analyte", "rate", "duration", "administration", "occasion")
    others = [data.roles[role] for role in apart if role in data.roles]
    if not courses["back"].any():  # Then only neighbours can share a time.
        tied = pl.all_horizontal(pl.col("course", "time") == pl.col("course", "time").shift())
        courses = courses.filter(tied | tied.shift(-1))
    more = {f" {key}": data.frame[key].gather(courses["row"]) for key in others}
    keyed = courses.select("course", "time", "evid", **more)
    repeats = keyed.select(~pl.struct(pl.all()).is_first_distinct()).to_series()
    found = pl.lit(events.at(courses["row"].filter(repeats)))
    if l2 := data.roles.get("l2") or _specified_l2(data):
        found &= ~(events.is_sample & data.number(l2).eq_missing(data.number(l2).shift()))
    named = (r for r in ("evid", "cmt", "analyte") if data.roles.get(r) in NAMES[r])
    keys = [events.key("time"), *map(events.key, named)]
    message = f"An earlier record of the subject has the same {', '.join(keys)}."
    yield Fault(keys[0], message, found, data.together(*keys))


def _specified_l2(data: Dataset) -> str | None:
    """A specified L2 is NONMEM's if it divides a subject's records, as no covariate does."""
    if "L2" not in data.variables or "l2" in data.chosen:
        return None
    number, subject = data.number("L2"), data.events.id
    divides = (subject == subject.shift()) & (number != number.shift())
    return "L2" if data.has(divides) and not data.has(number % 1 != 0) else None


def _subjects_without(
    data: Dataset, wanted: pl.Expr, excluded: pl.Expr, noun: str
) -> Iterator[Fault]:
    """`excluded` are the records that would be `wanted` but for their exclusion."""
    events, key = data.events, data.events.key("id")
    rows = data.frame.select(id=events["id"], kept=events.kept, wanted=wanted, excluded=excluded)
    each = rows.with_row_index("row").filter(pl.col("id").is_not_null()).group_by("id")
    found = each.agg(pl.col("row").filter("kept").min(), pl.col("wanted", "excluded").any())
    found = found.filter(~pl.col("wanted"), pl.col("row").is_not_null())
    count, remark = int(found["excluded"].sum()), ""
    if count:
        whose = (
            "Its" if count == found.height else f"For {count:,} of {found.height:,} subjects, the"
        )
        remark = f"{whose} {noun}s are all excluded, by {events.mark}."
    yield Fault(key, f"The subject has no {noun}.", events.at(found["row"]), remark=remark)


@rule("subject-without-dose", "warning")
def subject_without_dose(data: Dataset) -> Iterator[Fault]:
    """Each subject has a dose that is not excluded. The subject's first record is named."""
    events = data.events
    needs(events.roles.keys() & {"evid", "amt"}, "The data has no column EVID or AMT.")
    dosed = events.evid.is_in([1.0, 4.0])
    needs("amt" in events.roles or data.has(dosed), "The data has no column AMT, and no dose.")
    return _subjects_without(data, events.is_dose, dosed & events.excluded, "dose")


@rule("subject-without-observation", "warning")
def subject_without_observation(data: Dataset) -> Iterator[Fault]:
    """Each subject has an observation that is not excluded. The subject's first record is named."""
    events = data.events
    needs(data.chosen.get("dv") != "", "The data is said to have no observations.")
    needs(events.roles.keys() & {"evid", "dv", "mdv"}, "The data has no column DV.")
    excluded = (events.evid == 0) & events.excluded
    return _subjects_without(data, events.is_observation, excluded, "observation")


@rule("subject-number")
def subject_number(data: Dataset) -> Iterator[Fault]:
    """The subject's ID and its number go one to one. The rarer pairing is the one named."""
    number, text, kept = data.events.key("id"), data.events.key("subject"), data.events.kept
    needs(number != text, "The data has no number for the subject.")
    odd = data.disagreeing([text], number, kept) | data.disagreeing([number], text, kept)
    yield Fault(
        number, f"{text} and {number} are not one to one.", odd, data.together(text, number)
    )


@rule("baseline-varies")
def baseline_varies(data: Dataset) -> Iterator[Fault]:
    """A baseline covariate has one value for each subject. Those are sex, race, ethnicity, country
    and study, whatever ends in BL or has Baseline in its label, and any that you name."""
    subject, kept = data.events.key("id"), data.events.kept
    labelled = {
        k for k, v in data.variables.items() if re.match(r"Baseline |.* at Baseline$", v.label)
    }
    named = labelled | set(data.baseline)
    keys = [
        k for k in data.frame.columns if k != subject and (k in named or _BASELINE.fullmatch(k))
    ]
    needs(keys, "No column is known to be a baseline covariate.")
    for key in keys if data.distinct(subject, *keys)[subject].is_duplicated().any() else ():
        message = f"{key} differs from the subject’s usual value."
        yield Fault(key, message, data.disagreeing([subject], key, kept))


@rule("time-since-dose")
def time_since_dose(data: Dataset) -> Iterator[Fault]:
    """APRLT counts from the latest earlier dose, with those of ADDL. It is 0 on a dose. A sample at
    the time of a dose belongs to the dose before, and one before the first dose counts from that.
    TAD, for which habits differ, may also be 0 at and before a dose, and is a warning."""
    events, key = data.events, data.events.key("since_dose")
    if key == "APRLT":  # It has the unit of AFRLT, which TIME need not have.
        events = events.by_afrlt or events
    stated = data.frame.select(
        found=events["since_dose"], addl=events.get("addl"), ii=events.get("ii")
    )
    rows = _with_times_since_dose(events.courses.hstack(stated[events.courses["row"]]))
    needs(rows["found"].count(), f"No subject has both a dose and a value of {key}.")
    found, expected, time = (
        pl.col("found"),
        pl.col("expected"),
        data.variables.get(events.key("time")),
    )
    allowed = half_step(found, data.variables.get(key)) + 2 * half_step(pl.col("time"), time) + 1e-6
    wrong = (found - expected).abs() > allowed + 1e-8 * pl.col("time").abs()
    if key != "APRLT":
        wrong &= ~((found == 0) & ((expected < 0) | pl.col("at_a_dose")))
    odd = rows.filter(wrong)
    if odd.height:  # A file may be rounded without saying so.
        odd = odd.filter((found - expected).abs() > 1.5001 * _last_place(rows["found"]))
    odd, shown = odd.sort("row"), pl.repeat(None, data.frame.height, dtype=pl.String, eager=True)
    if odd.height:
        shown.scatter(
            odd["row"], odd.select(instead(as_text(found), as_text(expected.round(6))))[:, 0]
        )
    message = f"{key} is not the time since the previous dose."
    yield Fault(key, message, events.at(odd["row"]), shown, None if key == "APRLT" else "warning")


def _with_times_since_dose(rows: pl.DataFrame) -> pl.DataFrame:
    if rows["back"].any():
        rows = rows.sort("course", "time", maintain_order=True)
    time, is_dose = pl.col("time"), pl.col("evid").is_in([1.0, 4.0]).fill_null(False)
    doses = rows.filter(is_dose)
    repeated = (pl.col("addl") > 0) & (pl.col("ii") > 0)
    count = pl.when(repeated).then("addl").otherwise(0)
    doses = doses.with_columns(count=count, ii=pl.when(repeated).then("ii").otherwise(1))
    marks = doses.select("course", "time", "count", "ii", given=time)
    earlier = rows.select("course", "time").join_asof(
        marks, on="time", by="course", allow_exact_matches=False, check_sortedness=False
    )
    firsts = doses.group_by("course").agg(first=time.min())
    rows = rows.hstack(earlier.select("given", "count", step="ii"))
    rows = rows.join(firsts, on="course", maintain_order="left")
    intervals = (time - pl.col("given")) / pl.col("step")
    implied = pl.min_horizontal((intervals - 1e-9).ceil() - 1, "count").clip(lower_bound=0)
    since = time - pl.coalesce(pl.col("given") + implied * pl.col("step"), "first")
    near = (time == time.shift()) & is_dose.shift() | (time == time.shift(-1)) & is_dose.shift(-1)
    on_time = ((intervals - intervals.round()).abs() < 1e-9) & (intervals <= pl.col("count"))
    return rows.with_columns(
        expected=pl.when(is_dose).then(0.0).otherwise(since),
        at_a_dose=(near | on_time).fill_null(False),
    )


def _last_place(values: pl.Series) -> float:
    """The step to which values of two to six decimals seem to be rounded."""
    for step in (0.01, 0.001, 0.0001, 0.00001, 0.000001):
        if ((values / step - (values / step).round()).abs() < 1e-4).all():
            return step
    return 0
