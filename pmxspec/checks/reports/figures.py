"""What the pictures of a report show. A large dataset is thinned out, and the picture says so."""

import re
from collections.abc import Iterator
from contextlib import suppress

import polars as pl

from pmxspec.checks.report import Figure, Report, Series
from pmxspec.checks.reports.charts import round_step
from pmxspec.data.dataset import Dataset
from pmxspec.data.requirements import Skip

POINTS = 2_500
SUBJECTS = 60
_DRAWABLE = 1e100
_BARS = 12
_COVARIATES = 12
_COVARIATE = re.compile(r"\w+BL|AGE|SEX|RACE|WT|HT|WGT|BMI|BSA|CRCL|EGFR|(WEIGHT|HEIGHT)B?")


def figures(data: Dataset, report: Report) -> list[Figure]:
    found: list[Figure] = []
    for draw in (_concentrations, _doses):
        with suppress(Skip):
            found += draw(data, report)
    found = [each for each in found if any(series.points for series in each.series)]
    return [*found, *_flag_counts(data), *_covariates(data)] if data.frame.height else []


def _title(data: Dataset, key: str) -> str:
    return data.specification.label_of(data.variables[key]) or key if key in data.variables else key


def _time(data: Dataset) -> pl.Expr:
    """With a date, it counts from each subject's first record, as NM-TRAN has it."""
    events = data.events
    if not events.is_dated:
        return events["time"]
    rows, time = data.frame.select(time=events.time, id=events.id), pl.col("time")
    return pl.lit(rows.select(time - time.min().over("id")).to_series())


def _thinned(name: str, rows: pl.DataFrame) -> Series:
    """By chance, since every n-th row could be the same visit of each subject."""
    rows = rows.filter(pl.all_horizontal(pl.all().abs() < _DRAWABLE))
    return Series(name=name, points=rows.sample(min(POINTS, rows.height), seed=0).rows())


def _concentrations(data: Dataset, report: Report) -> Iterator[Figure]:
    events = data.events
    flagged = ~events.kept
    if "FLGREAS" in data.frame and not data.is_text("FLGREAS"):
        flagged |= data.stated("FLGREAS").fill_null(0) != 0
    names = [data.table.columns[events.key(role)].name for role in ("dv", "time")]
    own = (finding for finding in report.findings if finding.variable in names)
    named = pl.Series([row - 1 for finding in own for row in finding.rows], dtype=pl.UInt32)
    kind = pl.when(events.at(named.unique())).then(2).when(flagged).then(1).otherwise(0)
    sample = (events.evid == 0) | events.share_records
    rows = data.frame.select(x=_time(data), y=events["dv"], kind=kind, sample=sample)
    rows = rows.filter("sample").drop_nulls()
    positive = rows.filter(pl.col("y") > 1 / _DRAWABLE)
    logarithmic = 2 * positive.height > rows.height and bool(
        positive.select(pl.col("y").max() > 100 * pl.col("y").min()).item()
    )
    remark = ""
    if logarithmic and positive.height < rows.height:
        rows = rows.with_columns(pl.col("y").clip(positive.select(pl.col("y").min() / 4).item()))
        remark = " Values of 0 or less are along the bottom."
    kinds = ("Not flagged", "Flagged", "In a finding")
    series = [_thinned(name, rows.filter(kind=n).select("x", "y")) for n, name in enumerate(kinds)]
    drawn = sum(len(each.points) for each in series)
    if rows.height:
        yield Figure(
            title="Concentration against time",
            x=_title(data, events.key("time")),
            y=_title(data, events.key("dv")),
            series=series,
            logarithmic=logarithmic,
            remark=f"{drawn:,} of {rows.height:,} samples are drawn.{remark}",
        )


def _doses(data: Dataset, report: Report) -> Iterator[Figure]:
    events = data.events
    rows = data.frame.select(
        x=_time(data),
        id=events["id"],
        dose=events.is_dose,
        sample=events.is_observation,
        addl=events.get("addl").fill_null(0).clip(0, 400).cast(pl.Int32),
        ii=events.get("ii").fill_null(0),
    ).drop_nulls()
    subjects = rows["id"].unique(maintain_order=True)
    chosen = subjects.gather_every(-(-len(subjects) // SUBJECTS) or 1)
    places = chosen.to_frame().with_row_index("y", 1)
    rows = rows.join(places, on="id", maintain_order="left")
    doses = rows.filter("dose").with_columns(n=pl.int_ranges(0, pl.col("addl") + 1)).explode("n")
    doses = doses.select(x=pl.col("x") + pl.col("n") * pl.col("ii"), y="y").drop_nulls()
    if doses.height:
        yield Figure(
            title="Doses and observations of each subject",
            x=_title(data, events.key("time")),
            y="Subject, in the order of the data",
            series=[
                _thinned("Observation", rows.filter("sample")["x", "y"]),
                _thinned("Dose", doses),
            ],
            remark=f"{len(chosen):,} of {len(subjects):,} subjects are drawn.",
        )


def _counted(data: Dataset, rows: pl.DataFrame, key: str) -> list[tuple[str, int]]:
    counts = rows.group_by(key).len(" n").sort(" n", key, descending=[True, False])
    meanings = data.specification.codes()[data.variables[key].id] if key in data.variables else {}
    bars = [
        (_called(text, meanings.get(text, "")) if text else "Empty", count)
        for text, count in counts.head(_BARS).sort(key).select(data.together(key), " n").rows()
    ]
    rest = int(counts[" n"].slice(_BARS).sum())
    return bars + [("Others", rest)] * bool(rest)


def _called(code: str, meaning: str) -> str:
    return code if meaning.casefold() in ("", code.casefold()) else f"{code}: {meaning}"


def _flag_counts(data: Dataset) -> Iterator[Figure]:
    flags = ("FLGREAS", data.roles.get("exclusion", "") if data.is_pharmacometric else "")
    for key in (key for key in flags if key in data.frame):
        yield Figure(title=f"Records by {key}", categories=_counted(data, data.frame, key))


def _covariates(data: Dataset) -> Iterator[Figure]:
    keys = [k for k in data.frame.columns if k in data.baseline or _COVARIATE.fullmatch(k)]
    if not data.subject or not (keys := [k for k in keys if k != data.subject][:_COVARIATES]):
        return
    firsts = data.frame.select(data.subject, *keys).unique(data.subject, keep="first")
    for key in keys:
        values, title = firsts.select(data.stated(key))[:, 0].drop_nulls(), _title(data, key)
        values = values if data.is_text(key) else values.filter(values.abs() < _DRAWABLE)
        if data.is_text(key) or values.n_unique() <= 6:
            yield Figure(title=title, y="Subjects", categories=_counted(data, firsts, key))
        else:
            lacking = f"{firsts.height - len(values):,} missing." * (len(values) < firsts.height)
            yield Figure(title=title, y="Subjects", categories=_histogram(values), remark=lacking)


def _histogram(values: pl.Series) -> list[tuple[str, int]]:
    low, high = values.sort()[[0, -1]]
    step = round_step(high - low, 8)
    counts = dict((values / step + 1e-9).floor().value_counts().rows())
    bins = range(int(min(counts)), int(max(counts)) + 1)
    return [(f"{n * step:.6g} to <{(n + 1) * step:.6g}", counts.get(n, 0)) for n in bins]
