"""Finds the column that has each role in pharmacometric data, such as time or dose."""

from collections.abc import Iterable, Mapping

import polars as pl

from pmxspec.data.files import datetimes
from pmxspec.data.nonmem_layout import ANALYSIS_DATE, CANDIDATES
from pmxspec.data.pharmacometric import headings
from pmxspec.data.pharmacometric.headings import CORE
from pmxspec.data.pharmacometric.tools import Tool
from pmxspec.data.table import Table
from pmxspec.document import Variable
from pmxspec.readers.errors import ReadError
from pmxspec.writers import dataset

NAMES = headings.NONMEM


def chosen(words: Iterable[str]) -> dict[str, str]:
    """From `time=HOUR` and the like."""
    found = {}
    for role, sign, name in (word.partition("=") for word in words):
        if not sign:
            raise ReadError(f"“{role}”: write ROLE=COLUMN, as in exclusion=FLAG.")
        if role.strip().lower() not in NAMES:
            raise ReadError(f"“{role}” is no role. They are: {', '.join(NAMES)}.")
        found[role.strip().lower()] = name.strip()
    return found


def assign(
    table: Table, chosen: Mapping[str, str], variables: Mapping[str, Variable] | None = None
) -> dict[str, str]:
    """Returns the column of each role. A role that is chosen as nothing has none."""
    known = headings.index(table.columns)
    found = {r: next((known[n] for n in names if n in known), "") for r, names in NAMES.items()}
    variables = variables or {}
    if any(map(found.get, CORE)):
        found |= _as_in_control_records(table, known, found, variables)
    for role, name in chosen.items():
        found[role] = name if name in table.columns else name.upper()
        if name and found[role] not in table.columns:
            raise ReadError(f"The data has no column {name}, which was named as its {role}.")
    if any(map(found.get, CORE)) or not is_cdisc(table):
        for role, names in headings.OTHERS.items():
            if not found[role] and role not in chosen:
                free = (known[n] for n in names if n in known and known[n] not in found.values())
                found[role] = next((key for key in free if fits(table, found, role, key)), "")
    if "date" not in chosen and (time := found["time"]):
        if headings.labels(time) & {"AFRLT", "NFRLT"}:
            found["date"] = ""
        elif not found["date"] and _is_clock(table, time, variables):
            found["date"] = known.get(ANALYSIS_DATE, "")
    return {role: key for role, key in found.items() if key}


def _as_in_control_records(
    table: Table,
    known: Mapping[str, str],
    found: Mapping[str, str],
    variables: Mapping[str, Variable],
) -> dict[str, str]:
    """The columns that $INPUT takes as TIME and DV, and as ID in place of one specified as text."""

    def is_number(key: str) -> bool:
        if key in variables:
            return variables[key].type == "Num" and not dataset.moment(variables[key])
        return not _is_clock(table, key, variables) and fits(table, {}, "dv", key)

    taken = {}
    for label, names in CANDIDATES.items():
        usual = found[role := label.lower()]
        if not usual or is_number(usual) or usual in variables:
            numbers = (known[name] for name in names if name in known and is_number(known[name]))
            if role != "id" or usual == "ID":
                taken[role] = next(numbers, usual)
    return taken


def _is_clock(table: Table, key: str, variables: Mapping[str, Variable]) -> bool:
    if key in variables and dataset.moment(variables[key]) == "time":
        return True
    if table.frame[key].dtype == pl.String:
        return table.frame[key].str.contains(":", literal=True).any()
    return datetimes.kind_of(table.columns[key].display_format) == "time"


def is_cdisc(table: Table) -> bool:
    """Whether it is SDTM or ADaM, whose names mean what the standard says."""
    names = table.columns.keys()
    return bool(names & {"DOMAIN", "PARAMCD"}) or {"STUDYID", "USUBJID"} <= names


def fits(table: Table, roles: Mapping[str, str], role: str, key: str) -> bool:
    """Whether the values bear out a name that could also mean something else."""
    if role not in ("dv", "amt"):
        return True
    frame, number = table.frame, _number(key)
    if frame.select(number.count() * 2 < pl.col(key).count()).item():
        return False
    if role == "dv":  # SAS calls the row number Obs.
        return (
            key != "OBS" or not frame.select((number == pl.int_range(1, pl.len() + 1)).all())[0, 0]
        )
    # A dose that stands beside most of the observations is a covariate.
    given = (number != 0).fill_null(False)
    if evid := roles.get("evid"):
        sample = _number(evid) == 0
    elif dv := roles.get("dv"):
        sample = _number(dv) != 0
    else:
        sample = pl.repeat(True, pl.len())
    if subject := roles.get("id"):
        sample &= given.any().over(subject)
    return not frame.select(given.filter(sample).mean() > 0.5).item()


def _number(key: str) -> pl.Expr:
    return pl.col(key).cast(pl.Float64, strict=False)


def are_pharmacometric(table: Table, roles: Mapping[str, str], chosen: Mapping[str, str]) -> bool:
    """Whether these roles are enough to tell doses or observations."""
    core, placed = CORE & roles.keys(), {"id", "time"} & {*roles, *chosen}
    usual = {r for r in core if r in chosen or r.upper() in headings.labels(roles[r])}
    if len(usual) >= 2 or (len(core) >= 2 and placed) or ("dv" in usual and is_output(table)):
        return True
    return bool(core) and len(placed) == 2


def is_output(table: Table) -> bool:
    """Whether it is a table of predictions, which has only the columns that were asked for."""
    return len(table.columns.keys() & headings.OF_OUTPUT) >= 2


def numeric(roles: Mapping[str, str], tool: Tool = Tool.NONMEM) -> list[str]:
    """The columns that must be numbers. Only NONMEM has no names for compartments."""
    named = () if tool == Tool.NONMEM else ("cmt",)
    return [key for role, key in roles.items() if role in headings.NUMBERS and role not in named]
