"""Rules for the units of variables that belong together."""

from collections.abc import Iterator

from pmxspec.derivations.unit_columns import unit_column
from pmxspec.document.model import Document
from pmxspec.formulas import units
from pmxspec.validation.findings import Finding, error, warning

_SHARED = (
    ("DV", "AVAL", "ALLOQ", "AULOQ"),
    ("AFRLT", "TIME", "APRLT", "NFRLT", "NPRLT", "II"),
)


def check_assigned_units(document: Document) -> Iterator[Finding]:
    """A constant such as RLTU must name the unit that its variables have."""
    assigned = {v.name.upper(): v for v in document.variables if v.assigned_value.strip()}
    for variable in (v for v in document.variables if assigned and v.unit):
        holder = assigned.get(unit_column(variable.name.upper()))
        said = holder.assigned_value.strip("\"' ") if holder else ""
        if holder and units.differs(said, variable.unit):
            yield error(
                "unit-assigned",
                f"variables.{holder.id}.assigned_value",
                f"{holder.name} says {said}, but {variable.name} is in {variable.unit}. "
                "Make the two agree.",
            )


def check_shared_units(document: Document) -> Iterator[Finding]:
    """A model reads these without their units, and takes them to fit together."""
    stated = {v.name.upper(): v for v in document.variables if v.unit}
    wanted: dict[str, tuple[str, str]] = {}
    for group in _SHARED:
        names = [name for name in group if name in stated]
        for name in names[1:]:
            wanted[name] = (stated[names[0]].unit, f"as {names[0]} is")
    time = next((name for name in _SHARED[1][:2] if name in stated), "")
    if time and {"AMT", "RATE"} <= stated.keys():
        wanted["RATE"] = (f"{stated['AMT'].unit}/{stated[time].unit}", f"to fit AMT and {time}")
    for name, (unit, reason) in wanted.items():
        own = stated[name].unit
        if units.differs(own, unit):
            message = f"{name} is in {own}, but a model needs it in {unit}, {reason}."
            yield warning("unit-shared", f"variables.{stated[name].id}.unit", message)
