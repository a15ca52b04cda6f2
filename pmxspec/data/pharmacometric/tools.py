"""The programs that pharmacometric data is made for, and how a file shows which."""

from collections.abc import Collection, Mapping
from enum import StrEnum

import polars as pl

from pmxspec.data.pharmacometric import headings
from pmxspec.data.table import Table


class Tool(StrEnum):
    """A modelling program. Those whose conventions do not differ for a check are one."""

    NONMEM = "NONMEM"
    NLMIXR2 = "nlmixr2"
    OTHER = "Monolix, Phoenix or saemix"


TOOLS = {
    "nonmem": Tool.NONMEM,
    "nlmixr2": Tool.NLMIXR2,
    **dict.fromkeys(("monolix", "phoenix", "saemix"), Tool.OTHER),
}
_ONLY_NONMEM = {"pcmt", "call", "cont", "l2"}
_NOT_NONMEM = {"duration", "occasion", "administration"}


def detect(table: Table, roles: Mapping[str, str]) -> Tool:
    """Tells the tool from the headings and the codes. In doubt it is NONMEM, the strictest."""
    if _has_codes_of_nlmixr2(table, roles):
        return Tool.NLMIXR2
    names = headings.index(table.columns).keys()
    of_monolix = bool(names & headings.OF_MONOLIX)
    foreign = any(
        role.upper() not in labels and labels.intersection(headings.OTHERS[role])
        for role in ("amt", "dv")
        for labels in [headings.labels(roles.get(role, ""))]
    )
    items = (roles[role] for role in ("evid", "amt", "dv", "mdv") if role in roles)
    lower = any(not table.columns[key].name.isupper() for key in items)
    if "evid" in roles:
        is_other = foreign and (of_monolix or "CENS" in names)
    else:
        is_other = of_monolix or (foreign and ("mdv" not in roles or has_own_names(table)))
    return Tool.OTHER if is_other else Tool.NLMIXR2 if lower else Tool.NONMEM


def has_own_names(table: Table) -> bool:
    """Whether a heading is peculiar to Monolix or Phoenix. Anybody may write CONC or Dose."""
    own = {*headings.OF_MONOLIX, *headings.OF_PHOENIX, "CENS"}
    return not own.isdisjoint(headings.index(table.columns))


def _has_codes_of_nlmixr2(table: Table, roles: Mapping[str, str]) -> bool:
    """One stray word among the compartments, or a 101 among the 1s, is a slip and no convention."""
    tests = [pl.lit(False)]
    if (cmt := roles.get("cmt", "")) in table.texts:
        tests.append(pl.col(cmt).str.contains("^[-(]?[A-Za-z]").mean() > 0.5)
    if key := roles.get("evid"):
        evid = pl.col(key).cast(pl.Float64, strict=False)
        tests.append(is_classic_dose(evid).any() & ~(evid == 1).any())
    return bool(table.frame.select(pl.any_horizontal(tests)).item())


def is_classic_dose(evid: pl.Expr) -> pl.Expr:
    """nlmixr2 also takes RxODE's codes, such as 101 for a bolus into the first compartment."""
    return (evid > 100) & (evid % 100).is_in([1.0, 10.0, 20.0, 40.0])


def roles_for(
    tool: Tool, roles: Mapping[str, str], chosen: Collection[str], specified: Collection[str]
) -> dict[str, str]:
    """Leaves out the roles that the tool does not have. A specified CALL, CONT or L2 is the
    specification's own variable, unless the user says otherwise."""
    unknown = _NOT_NONMEM if tool == Tool.NONMEM else _ONLY_NONMEM
    own = {role for role in ("call", "cont", "l2") if roles.get(role, "") in specified}
    return {role: key for role, key in roles.items() if role in chosen or role not in unknown | own}
