"""The types of step that a mapping can have, such as derive, look up and expand doses."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from pmxspec.derivations.mappings import operations as ops
from pmxspec.derivations.mappings.step_compiler import SCRATCH, MappingError, StepCompiler, listed
from pmxspec.formulas.syntax import spelt


@dataclass(frozen=True)
class StepType:
    """A type of step: its cells, its wording, the function that compiles it and its help."""

    cells: str
    """Optional ones end in `?`."""
    phrase: str
    """With the cells in braces. What is in [brackets] needs its cell."""
    make: Callable[[StepCompiler], None]
    help: str


def _take(m: StepCompiler) -> None:
    m.copy(m.table, m.existing("source") if m.row.source.strip() else m.existing("table"))
    m.keep(m.table, m.row.where, "where")


def _stack(m: StepCompiler) -> None:
    source = m.existing("source")
    if m.row.where.strip():
        m.keep(source := m.copy(SCRATCH, source), m.row.where, "where")
    m.stack(m.table, source)


def _require(m: StepCompiler) -> None:
    m.refuse(f"not ({m.among(m.table)})", "A record does not meet the requirement", m.row.where)


def _derive(m: StepCompiler) -> None:
    (name,) = m.targets(1, 1)
    if not m.row.where.strip():
        m.put(m.table, name, m.row.value, "value")
        return
    earlier = m.tables[m.table].get(name)
    (value,), among = m.values(m.table, earlier.type if earlier else None), m.among(m.table)
    m.put(m.table, name, f"if {among} then {value} else {spelt(name) if earlier else 'missing'}")


def _given(m: StepCompiler) -> list[str]:
    """Puts what is to be taken into the scratch table: a value, or columns as they are."""
    if not m.row.value.strip():
        return m.columns("target", SCRATCH)
    (name,) = m.targets(1, 1)
    m.put(SCRATCH, name, m.row.value, "value")
    return [name]


def _look_up(pick: str, m: StepCompiler) -> None:
    m.keep(m.copy(SCRATCH, m.existing("source")), m.row.where, "where")
    keys = m.columns("per", m.table) and m.columns("per", SCRATCH)
    per = f"per: {listed(keys)}"
    if pick in ("first", "last"):
        place = "1" if pick == "first" else f"count({per})"
        m.keep(SCRATCH, f"position({m.grouping(SCRATCH)[2:]}) = {place}")
    if pick in ("", "first", "last"):
        m.join(keys, _given(m))
        return
    (name,), (value,) = m.targets(1, 1), m.values(SCRATCH, "number")
    figure = m.part(SCRATCH, f"{pick}({value}, {per})")
    m.keep(SCRATCH, f"position({per}) = 1")
    m.put(SCRATCH, name, figure)
    m.join(keys, [name])


def _carry(ahead: bool, m: StepCompiler) -> None:
    """The records of the kind are numbered, and each record looks up the number next to it."""
    among, within, place = m.among(m.table), m.grouping(m.table), m.temporary()
    own = m.part(m.table, f"position(among: {among}{within})")
    m.copy(SCRATCH, m.table)
    m.put(SCRATCH, place, own)
    m.keep(SCRATCH, among)
    others = f"position({within[2:]}) - position(among: not ({among}){within})"
    step = "+ 1" if ahead else "- 1"
    m.put(m.table, place, f"coalesce({own} {step}, {others}{' + 1' * ahead})")
    m.join([*m.columns("per", m.table), place], _given(m))


def _number(m: StepCompiler) -> None:
    position = f"position(among: {m.among(m.table)}{m.grouping(m.table)})"
    m.put(m.table, m.targets(1, 1)[0], position)


def _expand(m: StepCompiler) -> None:
    """A record without an end stays, as one dose."""
    (name,), (first, last, gap) = m.targets(1, 1), m.values(m.table, "number", "number", "number")
    among = m.among(m.table)
    for fault, reason in (
        (f"{last} < {first}", "The last dose is before the first"),
        (f"{last} > {first} and coalesce({gap}, 0) <= 0", "A span of doses has no interval"),
    ):
        m.refuse(f"{among} and {fault}", reason, m.row.value)
    more = f"if {among} and {gap} > 0 then floor(({last} - {first}) / {gap})"
    m.put(m.table, count := m.temporary(), f"max(coalesce({more}, 0), 0) + 1")
    m.made.append(ops.Repeat(m.table, count))
    m.put(m.table, name, f"if {count} = 0 then {first} else {first} + {count} * {gap}")


def _collapse(m: StepCompiler) -> None:
    """Among doses that are whole intervals apart, time less number is constant within a run."""
    (addl, ii), (time, gap) = m.targets(2, 2), m.values(m.table, "number", "number")
    table, keys = m.table, [*map(spelt, m.columns("per", m.table)), gap]
    usable = m.part(
        table, f"coalesce(if {m.among(table)} and {time} / {gap} * 0 = 0 and {gap} > 0 then 1, 0)"
    )
    among, steps = f"among: {usable} = 1", m.part(table, f"round({time} / {gap}, 0.000001)")
    keys.append(m.part(table, f"round({steps} - floor({steps}), 0.000001)"))
    keys.append(m.part(table, f"position({among}, per: ({', '.join(keys)}, {steps}))"))
    place = f"position({among}, per: ({', '.join(keys)}), by: {time})"
    keys.append(m.part(table, f"floor({steps}) - {place}"))
    per = f"per: ({', '.join(keys)})"
    first = m.part(table, f"position({among}, {per}, by: {time})")
    size = m.part(table, f"if {usable} = 1 then count({among}, {per})")
    # Adding no time at all gives the interval the unit of the time.
    m.put(table, ii, f"if {size} > 1 then {gap} + ({time} - {time}) else 0")
    m.put(table, addl, f"{size} - 1")
    m.keep(table, f"coalesce({first}, 1) = 1")


def _to_rows(m: StepCompiler) -> None:
    (name, value), table = m.targets(2, 2), m.table
    columns, wide = m.columns("value", table), m.copy("TMP_WIDE", table)
    if len({m.tables[table][each].type for each in columns}) > 1:
        raise MappingError("value", "These must be all texts, or all numbers.")
    for place, column in enumerate(columns):
        long = m.copy(SCRATCH if place else table, wide)
        m.keep(long, f"{spelt(column)} is not missing")
        m.put(long, value, spelt(column))
        m.put(long, name, f'"{column}"')
        m.drop(long, [each for each in columns if each not in (name, value)])
        if place:
            m.stack(table, long)
    del m.tables[wide]


def _impute(latest: bool, m: StepCompiler) -> None:
    """Only what is absent is imputed. A date that is whole but impossible stays missing."""
    (day, day_flag, moment, time_flag), (text,) = m.targets(1, 4), m.values(m.table, "text")
    table, month, year = m.table, f"substring({text}, 1, 7)", f"substring({text}, 1, 4)"
    size = m.part(table, f"length({text})")
    days = (31, 30, 29, 28) if latest else (1,)
    in_month = (
        "coalesce(" + "".join(f'date(concat({month}, "-{n:02}")), ' for n in days) + "missing)"
    )
    in_year = f'date(concat({year}, "{"-12-31" if latest else "-01-01"}"))'
    no_month = f'{size} = 4 or coalesce(substring({text}, 5, 3), "-") = "---"'
    date = m.part(
        table, f"if {size} = 7 then {in_month} else if {no_month} then {in_year} else date({text})"
    )
    known = f"{date} is not missing and"
    flag = m.part(table, f'if {known} {size} = 7 then "D" else if {known} ({no_month}) then "M"')
    if moment:
        hourly = f'{size} = 13 or substring({text}, 14, 2) = ":-"'
        hour = m.part(table, f'if {hourly} then datetime(concat(substring({text}, 1, 13), ":00"))')
        whole = m.part(table, f"datetime({text})")
        untimed = f'{known} ({size} <= 10 or {flag} is not missing or contains({text}, "T-"))'
        lacking = m.part(
            table,
            f'if {whole} is not missing then (if {size} = 16 then "S") '
            f'else if {hour} is not missing then "M" else if {untimed} then "H"',
        )
        start = f'coalesce({whole}, {hour}, if {lacking} = "H" then {date} * 86400)'
        rest = f' + coalesce(case {lacking} when "H" then 86399 when "M" then 3599 else 59 end, 0)'
        m.put(table, moment, start + rest * latest)
        m.put(table, time_flag, lacking)
    m.put(table, day_flag, flag)
    m.put(table, day, date)


def _study_day(m: StepCompiler) -> None:
    day, first = m.values(m.table, "number", "number")
    m.put(m.table, m.targets(1, 1)[0], f"{day} - {first} + (if {day} >= {first} then 1 else 0)")


def _baseline(m: StepCompiler) -> None:
    (base, change, flag), (value,) = m.targets(1, 3), m.values(m.table, "number")
    among = f"among: {m.among(m.table)} and {value} is not missing"
    per = m.grouping(m.table, ordered=False)
    last = f"position({among}{m.grouping(m.table)}) = count({among}{per})"
    mark = m.part(m.table, f'if {last} then "Y"')
    figure = m.part(m.table, f"total({value}, among: {mark} is not missing{per})")
    m.put(m.table, change, f"{value} - {figure}")
    m.put(m.table, base, figure)
    m.put(m.table, flag, mark)


_TREATMENTS = {
    "half": ("{} / 2", "HALFLLOQ"),
    "zero": ("0", "ZERO"),
    "missing": ("missing", "BLQMISS"),
}


def _below_limit(before: str, after: str, m: StepCompiler) -> None:
    """The peak is the first of the highest values. A profile without one is all before it."""
    (name, dtype), table = m.targets(1, 2), m.table
    if name not in m.tables[table] or m.tables[table][name].type != "number":
        raise MappingError("target", f"{name} must be a column of numbers already.")
    limit, value, below = m.values(table, "number")[0], spelt(name), m.among(table)
    early = "0 = 0"
    if before != after:
        per, place = (
            m.grouping(table, ordered=False),
            m.part(table, f"position({m.grouping(table)[2:]})"),
        )
        highest = m.part(table, f"highest({value}, among: not ({below}){per})")
        peak = f"lowest({place}, among: not ({below}) and {value} = {highest}{per})"
        early = m.part(table, f"coalesce(if {place} > {peak} then 0, 1)") + " = 1"
    (first, one), (second, other) = _TREATMENTS[before], _TREATMENTS[after]
    earlier = spelt(dtype) if dtype in m.tables[table] else "missing"
    m.put(table, dtype, f'if {below} then (if {early} then "{one}" else "{other}") else {earlier}')
    new = f"if {early} then {first.format(limit)} else {second.format(limit)}"
    m.put(table, name, f"if {below} then ({new}) else {value}")


def _convert_units(m: StepCompiler) -> None:
    own = m.tables[m.table]
    for name in (names := m.columns("target", m.table)):
        if own[name].type != "number":
            raise MappingError("target", f"{name} is text, and only numbers have a unit.")
        own[name] = replace(own[name], steps=own[name].steps | {m.row.id})
    m.made.append(ops.Convert(m.table, tuple(names)))


_WHERE, _PER, _BY = "[ where {where}]", "[, for each {per}]", "[, in order of {by}]"
_TAKEN = "take {target}[ as {value}] from"
_SAME = "{source} with the same {per}"
_COPIES = "Gives names the columns to copy, or one new column if there is a Value."
_BLQ = "Gives: the column to change, and its DTYPE. Value: the limit. Where: what is below it."


def _figure(pick: str, called: str) -> StepType:
    phrase = f"{{target}} is the {called} of {{value}} over the records of {_SAME}{_WHERE}"
    return StepType(
        "source target value where? per", phrase, partial(_look_up, pick), "Of the known values."
    )


def _end(pick: str) -> StepType:
    phrase = f"{_TAKEN} the {pick} record of {_SAME}{_WHERE}{_BY}"
    return StepType("source target value? where? per by?", phrase, partial(_look_up, pick), _COPIES)


def _carried(called: str) -> StepType:
    phrase = f"{_TAKEN} the {called} record{_WHERE}{_PER}{_BY}"
    return StepType(
        "target value? where? per? by?", phrase, partial(_carry, called == "next"), _COPIES
    )


def _imputed(called: str) -> StepType:
    return StepType(
        "target value",
        f"{{target}} come from {{value}}, at its {called} where it is partial",
        partial(_impute, called == "latest"),
        "Gives: the date, then if wanted its flag, the date and time, and the time’s flag.",
    )


def _limited(before: str, after: str, phrase: str) -> StepType:
    cells = "target value where" + " per? by?" * (before != after)
    return StepType(
        cells,
        f"where {{where}}, set {{target}} {phrase}{_PER}{_BY}",
        partial(_below_limit, before, after),
        _BLQ,
    )


WORDS = {
    "derive": StepType(
        "target value where?",
        f"{{target}} is {{value}}{_WHERE}",
        _derive,
        "Records that do not meet Where keep what they had.",
    ),
    "take": StepType(
        "source? where?",
        f"take the records[ of {{source}}]{_WHERE}",
        _take,
        "With From, this starts the table. Without, it leaves records out.",
    ),
    "stack": StepType(
        "source where?",
        f"add the records of {{source}}{_WHERE}",
        _stack,
        "A column that only one of the two has is missing in the other's records.",
    ),
    "require": StepType(
        "where",
        "stop at any record unless {where}",
        _require,
        "For what the other steps assume, such as a unit. An unknown result stops the build too.",
    ),
    "look up": StepType(
        "source target value? where? per",
        f"{_TAKEN} the one record of {_SAME}{_WHERE}",
        partial(_look_up, ""),
        f"{_COPIES} A second record with the same keys stops the build.",
    ),
    "look up first": _end("first"),
    "look up last": _end("last"),
    "look up least": _figure("lowest", "least"),
    "look up greatest": _figure("highest", "greatest"),
    "look up total": _figure("total", "total"),
    "carry previous": _carried("previous"),
    "carry next": _carried("next"),
    "number": StepType(
        "target where? per? by?",
        f"{{target}} numbers the records{_WHERE}{_PER}{_BY}",
        _number,
        "From 1. Records that tie stay in their order.",
    ),
    "expand doses": StepType(
        "target value where?",
        f"make a record of each dose{_WHERE}, with its time in {{target}}. The first time, "
        "the last and the interval are {value}",
        _expand,
        "Value: the first time, the last and the interval, in one unit. No last means one dose.",
    ),
    "collapse doses": StepType(
        "target value where? per",
        f"keep the first of each run of regular doses{_WHERE}{_PER}, and describe the run in "
        "{target}. The time and the interval are {value}",
        _collapse,
        "Gives: ADDL and II. Value: the time and the interval. For each must name the amount too.",
    ),
    "columns to rows": StepType(
        "target value",
        "make a record of each of {value} that is not missing, with its name and value in {target}",
        _to_rows,
        "Gives: a column for the name, and one for the value. Value: the columns.",
    ),
    "impute earliest": _imputed("earliest"),
    "impute latest": _imputed("latest"),
    "study day": StepType(
        "target value",
        "{target} is the study day, with no day 0. The date and day 1 are {value}",
        _study_day,
        "Value: the date and the date of day 1, as numbers.",
    ),
    "baseline": StepType(
        "target value where? per? by?",
        f"{{target}} have for their baseline the last known {{value}}{_WHERE}{_PER}{_BY}",
        _baseline,
        "Gives: the baseline, then if wanted the change from it, and its record’s flag.",
    ),
    "BLQ half": _limited("half", "half", "for half of {value}"),
    "BLQ half, then missing": _limited(
        "half", "missing", "for half of {value} before the peak, and missing after it"
    ),
    "BLQ zero, then half": _limited(
        "zero", "half", "for 0 before the peak, and half of {value} after it"
    ),
    "BLQ missing": _limited("missing", "missing", "for a missing value, the limit being {value}"),
    "convert units": StepType(
        "target",
        "convert {target} from the unit of each record to the unit that is specified",
        _convert_units,
        "Gives: columns named as variables. A unit that is missing or cannot be converted stops "
        "the build. Without this step, they are converted after the last step.",
    ),
}
