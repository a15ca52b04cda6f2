"""Rules on what hinders a check: a role without a column, or a specification half read."""

from collections.abc import Iterator
from shlex import quote

from pmxspec.checks.rules.rule import Fault, rule
from pmxspec.data.dataset import Dataset
from pmxspec.data.pharmacometric import headings, roles, tools
from pmxspec.data.requirements import needs
from pmxspec.document import unread

_NOUNS = {"id": "subject", "time": "time", "dv": "observation", "amt": "amount of a dose"}
_TESTED = {
    *("codelist", "type", "data_type", "minimum", "maximum", "length", "rounding", "mandatory"),
    *("missing", "must_exist", "has_no_data", "label", "unit", "value_levels", unread.DEFINITION),
}
"""The fields of a variable that some rule reads."""


@rule("role-missing", "warning")
def role_missing(data: Dataset) -> Iterator[Fault]:
    """Data that looks pharmacometric has columns that are known as its subject, time and
    observation, and as the amount if it has doses. A role that you set to no column is let off."""
    needs(data.is_pharmacometric or _looks_pharmacometric(data), data.NO_EVENTS)
    for role in _lacking(data):
        if role == "amt" and data.is_pharmacometric and "evid" in data.roles:
            problem = "There are doses, but no column AMT."
        elif role in ("id", "time") and data.is_pharmacometric:
            continue  # That is for event-incomplete to say.
        else:
            problem = f"No column is known as the {_NOUNS[role]}."
        yield Fault(roles.NAMES[role][0], f"{problem} Name one with {_option(data, role)}.")


def alerts(data: Dataset) -> list[str]:
    """Says why record rules did not run on data that seems to call for them."""
    if not (lacking := _lacking(data)):
        return []
    *others, last = (f"the {_NOUNS[role]}" for role in lacking)
    nouns = " or ".join(filter(None, [", ".join(others), last]))
    effect = (
        "Not every record rule could run"
        if data.is_pharmacometric
        else "No record rule ran, though the data looks pharmacometric"
    )
    options = " ".join(_option(data, role) for role in lacking)
    return [f"{effect}: no column is known as {nouns}. Add {options}."]


def suggested_roles(data: Dataset) -> dict[str, str]:
    """Returns the likeliest column for each role that is lacking, where there is one."""
    return {role: keys[0] for role in _lacking(data) if (keys := _like(data, role))}


def _lacking(data: Dataset) -> list[str]:
    if not (data.is_pharmacometric or _looks_pharmacometric(data)):
        return []
    wanted = ["id", "time", "dv", *["amt"] * _seems_dosed(data)]
    return [role for role in wanted if role not in data.roles and role not in data.chosen]


def _seems_dosed(data: Dataset) -> bool:
    if "amt" in data.roles or roles.is_output(data.table):
        return False
    if key := data.roles.get("evid"):
        evid = data.number(key)
        return data.has(evid.is_in([1.0, 4.0]) | tools.is_classic_dose(evid))
    return any(roles.fits(data.table, data.roles, "amt", key) for key in _like(data, "amt"))


def _looks_pharmacometric(data: Dataset) -> bool:
    """Whether a person would think so, from the headings or from the roles that were chosen."""
    if any(map(data.chosen.get, headings.CORE)):
        return True
    alike = {role for role in _NOUNS if role in data.roles or _like(data, role)}
    names = headings.index(data.table.columns).keys()
    if names & {"EVID", "MDV", "ADDL"} or (names & {"AMT", "DV"} and len(alike) >= 2):
        return True
    subjects = data.subject and data.distinct(data.subject).height
    if roles.is_cdisc(data.table) or subjects == data.frame.height:
        return False
    measured = any("CONC" in name or name == "COBS" for name in names) and "dv" in alike
    return ("time" in alike and measured) or (len(alike) >= 3 and bool(alike & {"dv", "amt"}))


def _like(data: Dataset, role: str) -> list[str]:
    """The columns without a role whose names, and for a number their values, suggest this one."""
    taken = data.roles.values()
    keys = [k for k in data.frame.columns if k not in taken and headings.resembles(k, role)]
    keys = [key for key in keys if not headings.is_dropped(key)]
    return [k for k in keys if role in ("id", "time") or roles.fits(data.table, {}, "dv", k)]


def _option(data: Dataset, role: str) -> str:
    """With the likeliest column, if there is one."""
    return f"--role {role}={quote(next(iter(_like(data, role)), 'COLUMN'))}"


def constrained(data: Dataset) -> set[str]:
    """The columns of whose values the specification asks more than a type."""
    found = {
        key
        for key, item, _, _ in data.items()
        if item.codelist or item.minimum or item.maximum or item.mandatory or item.length
    }
    rounded = {key for key, variable in data.variables.items() if variable.rounding}
    return found | rounded | (data.plan.computations.keys() & data.variables.keys())


@rule("specification-unread", "warning")
def specification_unread(data: Dataset) -> Iterator[Fault]:
    """All that the specification says of a variable was understood when it was read. The rules that
    need the rest are not run for that variable. It is a note if no rule does. Correct the field, or
    delete its text from the variable's other attributes."""
    for name, each in data.not_understood:
        yield Fault(name, f"{name}: {each}", severity=None if each.field in _TESTED else "note")
