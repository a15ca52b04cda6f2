"""The rules on data, and `check`, which runs them all on a dataset. None stops the others.

`rule` defines what a rule is. Each other module holds one group of rules, and `GROUPS` lists them.
"""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial

import polars as pl

from pmxspec.checks.report import CASES_KEPT, Case, Coverage, Finding, Report, Skipped
from pmxspec.checks.rules import (
    coverage,
    events,
    formulas,
    nmtran,
    records,
    structure,
    study,
    subjects,
    values,
)
from pmxspec.checks.rules.rule import Fault, NotRun, Rule
from pmxspec.data.dataset import Dataset
from pmxspec.data.requirements import Skip, needs

GROUPS = {
    "What can be checked": coverage,
    "The file and its columns": structure,
    "Values": values,
    "Records": records,
    "Formulas": formulas,
    "Pharmacometric records": events,
    "Pharmacometric subjects": subjects,
    "As NM-TRAN reads the file": nmtran,
    "Within a study": study,
}
BY_GROUP = {
    title: [each for each in vars(module).values() if isinstance(each, Rule)]
    for title, module in GROUPS.items()
}
RULES = {each.id: each for group in BY_GROUP.values() for each in group}
_SEVERITIES = ("error", "warning", "note")
_MODULES = {each.id: GROUPS[title] for title, group in BY_GROUP.items() for each in group}


def check(data: Dataset, progress: Callable[[int, int], object] = lambda *_: None) -> Report:
    """`progress` is told how many rules are done, and how many there are."""
    excluded = int(data.events.excluded.sum()) if data.is_pharmacometric else 0
    report = Report(
        alerts=coverage.alerts(data),
        format=data.table.format,
        rows=data.frame.height,
        columns=data.frame.width,
        column_names=data.frame.columns,
        subjects=_subjects(data, data.subject) if data.subject else None,
        roles=data.roles if data.is_pharmacometric else {},
        suggested_roles=coverage.suggested_roles(data),
        excluded=excluded,
        excluded_by=data.events.mark if excluded else "",
        excluded_subjects=len(data.excluded_subjects),
        notes=data.table.notes,
        coverage=_coverage(data),
    )
    with ThreadPoolExecutor(2) as pool:
        outcomes = pool.map(partial(_outcome, data), RULES.values())
        for done, (key, (found, skipped)) in enumerate(zip(RULES, outcomes, strict=True)):
            progress(done, len(RULES))
            report.findings += found
            report.skipped += skipped
            report.passed += [key] * (not found and not skipped)
    report.findings.sort(key=lambda finding: _SEVERITIES.index(finding.severity))
    return report


def _coverage(data: Dataset) -> Coverage:
    found = Coverage()
    if data.document:
        found.specified, found.constrained = len(data.variables), len(coverage.constrained(data))
    if data.is_pharmacometric:
        each = data.events
        found.tool, found.records = each.tool, data.frame.select(each.kept.sum()).item()
        with suppress(Skip):
            if data.roles.keys() & {"evid", "amt"}:
                found.doses = data.frame.select(each.is_dose.sum()).item()
            if "dv" in data.roles:
                found.observations = data.frame.select(each.is_observation.sum()).item()
    return found


def _subjects(data: Dataset, key: str) -> int:
    """How many there are. C12 in the first column is no subject, but 12 commented out."""
    found = data.distinct(key).to_series().drop_nulls()
    if data.is_pharmacometric and key == data.frame.columns[0] and data.is_text(key):
        return len(found) - data.frame.filter(data.events.is_commented_out)[key].n_unique()
    return len(found)


def _outcome(data: Dataset, rule: Rule) -> tuple[list[Finding], list[Skipped]]:
    """What the rule finds, and where it is not run."""
    faults: list[Fault] = [
        NotRun(key, f"“{each.title}” could not be read from the specification.")
        for key, each in data.unread(*rule.reads).items()
        if key in data.variables
    ]
    found, skipped = list[Finding](), list[Skipped]()
    try:
        try:
            faults.extend(rule.check(data))  # What comes before a Skip is kept.
            _need_records(data, rule)
        except Skip as reason:
            skipped.append(Skipped(rule=rule.id, reason=str(reason)))
        found = list(_findings(rule, faults, data))
    except pl.exceptions.PolarsError as error:
        problem = f"The rule could not be run on this data: {str(error).splitlines()[0]}"
        found = [Finding(rule=rule.id, severity="error", variable="", message=problem)]
    gaps = dict.fromkeys((f.variable, f.message) for f in faults if isinstance(f, NotRun))
    return found, skipped + [Skipped(rule=rule.id, variable=k, reason=why) for k, why in gaps]


def _need_records(data: Dataset, rule: Rule) -> None:
    """Most rules cannot pass without records to look at."""
    if _MODULES[rule.id] not in (coverage, structure) or rule is structure.text_in_numbers:
        needs(data.frame.height, "The dataset has no records.")
    if _MODULES[rule.id] in (events, subjects, nmtran) and rule is not events.row_number:
        needs(data.has(data.events.kept), "Every record is excluded.")


def findings(rule: Rule, data: Dataset) -> Iterator[Finding]:
    return _findings(rule, list(rule.check(data)), data)


def _findings(rule: Rule, faults: list[Fault], data: Dataset) -> Iterator[Finding]:
    faults = [each for each in faults if not isinstance(each, NotRun)]
    tests = {str(n): _expression(f.where) for n, f in enumerate(faults) if f.where is not None}
    # In one query, so that they share their work and the processor's cores.
    query = data.frame.lazy().select(**{name: test.any() for name, test in tests.items()})
    hit = query.collect().row(0, named=True) if tests and data.frame.height else {}
    for number, fault in enumerate(faults):
        if fault.where is None or hit.get(str(number)):
            column = data.table.columns.get(fault.variable)
            finding = Finding(
                rule=rule.id,
                severity=fault.severity or rule.severity,
                variable=(column and column.name) or fault.variable,
                message=fault.message,
            )
            finding.add_remark(fault.remark)
            yield finding if fault.where is None else _with_cases(finding, fault, data)


def _expression(values: pl.Expr | pl.Series | None) -> pl.Expr:
    return values if isinstance(values, pl.Expr) else pl.lit(values)


def _with_cases(finding: Finding, fault: Fault, data: Dataset) -> Finding:
    where = _expression(fault.where).fill_null(False) & (pl.int_range(pl.len()) >= 0)
    rows = data.frame.select(where.arg_true()).to_series()
    first = rows.head(CASES_KEPT)
    few = data.frame[first]
    if isinstance(fault.shown, pl.Series):
        shown = fault.shown.gather(first)
    else:
        quoted = data.together(fault.variable) if fault.shown is None else fault.shown
        shown = few.select(quoted).to_series()
    who = few.select(data.together(data.subject))[:, 0] if data.subject else [""] * len(first)
    finding.cases = [
        Case(row + 1, subject or "", (value or "")[:300])
        for row, subject, value in zip(first, who, shown, strict=True)
    ]
    finding.count = len(rows)
    if data.subject:
        concerned = data.frame[data.subject].gather(rows)
        concerned = concerned.filter(concerned.ne_missing(concerned.shift())).unique()
        finding.subject_count = total = len(concerned)
        if count := int(concerned.is_in(data.excluded_subjects.implode()).sum()):
            whose = (
                "The subject’s" if count == total else f"For {count:,} of {total:,} subjects, the"
            )
            finding.add_remark(f"{whose} records are all excluded, by {data.events.mark}.")
    return finding
