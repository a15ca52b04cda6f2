"""Rules that compare a dataset with its study's subjects, which are in ADSL or DM."""

from collections.abc import Iterator

import polars as pl

from pmxspec.checks.rules.formulas import RELATIVE, half_step
from pmxspec.checks.rules.rule import Fault, instead, rule
from pmxspec.data.dataset import Dataset
from pmxspec.data.requirements import Skip, needs
from pmxspec.data.table import as_text

_OF_THE_RECORD = ("USUBJID", "DOMAIN", "ASEQ", "VISIT", "VISITNUM", "VISITDY", "EPOCH")


def _subjects(data: Dataset) -> tuple[pl.DataFrame, str]:
    if not data.subjects:
        raise Skip("No ADSL or DM was given.")
    needs("USUBJID" in data.frame, "The data has no column USUBJID.")
    frame = data.subjects.frame
    if data.is_text("USUBJID") != ("USUBJID" in data.subjects.texts):
        key = pl.col("USUBJID")
        number = key.cast(pl.Float64, strict=False)
        frame = frame.with_columns(as_text(key) if data.is_text("USUBJID") else number)
    return frame.unique("USUBJID", keep="first"), (data.subjects.name or "ADSL or DM").upper()


@rule("subject-unknown")
def subject_unknown(data: Dataset) -> Iterator[Fault]:
    """Each USUBJID is in ADSL or DM."""
    subjects, name = _subjects(data)
    needs(not data.is_empty("USUBJID"), "USUBJID is empty.")
    unknown = data.whose_value("USUBJID", ~pl.col("USUBJID").is_in(subjects["USUBJID"].implode()))
    yield Fault("USUBJID", f"The subject is not in {name}.", unknown)


@rule("subject-value")
def subject_value(data: Dataset) -> Iterator[Fault]:
    """A column that ADSL or DM has too holds the subject's value there, within its rounding."""
    subjects, name = _subjects(data)
    keys = [k for k in data.frame.columns if k in subjects and k not in _OF_THE_RECORD]
    needs(keys, f"The data shares no other column with {name}.")
    places = subjects.select("USUBJID").with_row_index(" place")
    joined = data.frame.select("USUBJID").join(places, "USUBJID", "left", maintain_order="left")
    needs(joined[" place"].count(), f"No subject of the data is in {name}.")
    for key in keys:
        theirs, ours = pl.lit(subjects[key].gather(joined[" place"])), data.stated(key)
        if data.is_text(key) and subjects[key].dtype == pl.String:
            differs, said = ours.ne_missing(theirs), (ours, theirs)
        else:
            ours, theirs = data.number(key), theirs.cast(pl.Float64, strict=False)
            allowed = half_step(theirs, data.variables.get(key)) + RELATIVE * theirs.abs()
            differs = ((ours - theirs).abs() > allowed).fill_null(ours.ne_missing(theirs))
            said = (as_text(ours), as_text(theirs))
        wrong = data.frame.select(differs & joined[" place"].is_not_null()).to_series()
        if wrong.any():
            shown = data.frame.select(instead(*said)).to_series()
            yield Fault(key, f"{key} is not the subject’s value in {name}.", wrong, shown)
