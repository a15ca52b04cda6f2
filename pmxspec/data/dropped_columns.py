"""Reports what is lost when a dataset is written without the columns that are not specified.

It refuses if a record would change its meaning, as when an excluded one would count again.
"""

import polars as pl

from pmxspec.data.dataset import Dataset
from pmxspec.data.nonmem_layout import FLAGS
from pmxspec.data.pharmacometric import time_of_day
from pmxspec.data.pharmacometric.event_records import Events
from pmxspec.wording import counted
from pmxspec.writers.errors import RenderError

_DOSE_ITEMS = ("rate", "addl", "ii", "ss")


def notes(data: Dataset) -> list[str]:
    """Names the columns that are left out, and refuses if a record would change its meaning."""
    extra = [key for key in data.table.columns if key not in data.variables]
    if not extra:
        return []
    names = ", ".join(data.table.columns[key].name or key for key in extra)
    said = [f"Not specified, and so left out: {names}."]
    if not data.roles.keys() & {"dv", "amt", "evid", "mdv"}:
        return said
    _keep_excluded(data, extra)
    if (date := time_of_day.date_column(data.table)) in extra and "TIME" in data.variables:
        raise RenderError(
            f"TIME is the time of day, and the specification leaves out {date}. Add {date} to it, "
            "or give the time that has elapsed."
        )
    for key in (key for role, key in data.roles.items() if role in _DOSE_ITEMS and key in extra):
        if count := data.frame.select((data.number(key) != 0).sum()).item():
            said.append(f"Without {key}, the dosing of {counted(count, 'record')} changes.")
    return said


def _keep_excluded(data: Dataset, extra: list[str]) -> None:
    flags = _flags(data)
    still_out = pl.any_horizontal(False, *(rows for k, rows in flags.items() if k not in extra))
    for key in (key for key in flags if key in extra):
        _refuse(data, key, flags[key] & ~still_out, "no longer be excluded")
    if data.roles.get("dv") not in data.variables:
        return
    others = {
        key: (data.number(key) != 0).fill_null(False)
        for role, key in data.roles.items()
        if role in ("amt", "evid", "mdv", "cens")
    }
    still_out |= pl.any_horizontal(False, *(rows for k, rows in others.items() if k not in extra))
    for key in (key for key in others if key in extra):
        _refuse(data, key, others[key] & ~still_out, "count as observed")
    if (key := data.roles.get("evid", "")) in extra:
        _refuse(data, key, data.number(key) >= 3, "no longer be a reset")


def _flags(data: Dataset) -> dict[str, pl.Expr]:
    """The rows that each flag excludes."""
    role, events = data.roles.get("exclusion"), Events(data)
    keys = (key for key in data.table.columns if key == role or (role and key in FLAGS))
    found = {key: events.flagged_by(key) for key in keys}
    found.setdefault(data.frame.columns[0], events.is_commented_out)
    return found


def _refuse(data: Dataset, key: str, rows: pl.Expr, change: str) -> None:
    if len(found := data.frame.select(rows.arg_true()).to_series()):
        is_flag = key == data.roles.get("exclusion")
        remedy = f" If {key} is no exclusion flag, add “--role exclusion=”." * is_flag
        raise RenderError(
            f"Without {key}, which is not specified, {counted(len(found), 'record')} would "
            f"{change}. The first is row {found[0] + 1}. Add {key} to the specification, or "
            f"remove such records.{remedy}"
        )
