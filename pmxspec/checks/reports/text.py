"""Writes the report of a check as plain text."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from pmxspec.checks.report import Finding, Report

_SHOWN = 8


def render(report: Report) -> bytes:
    lines = ("".join(c if c.isprintable() else " " for c in line) for line in _lines(report))
    return "".join(f"{line}\n" for line in lines).encode()


def _lines(report: Report) -> Iterator[str]:
    for alert in report.alerts:
        yield from (alert, "")
    facts = report.facts()
    verdict = facts.pop("Result")
    yield from (f"{title}: {text}" for title, text in facts.items())
    yield from (f"Note: {note}" for note in report.notes)
    for finding in report.findings:
        yield ""
        yield from _finding(finding)
    yield ""
    yield f"Passed: {', '.join(report.passed) or 'none'}"
    reasons = defaultdict(list)
    for each in report.skipped:
        if not each.variable:
            reasons[each.reason].append(each.rule)
    yield from (f"Skipped: {', '.join(rules)}. {reason}" for reason, rules in reasons.items())
    for rules, variables, reason in report.not_run():
        yield f"Not run: {', '.join(rules)} for {variables}. {reason}"
    yield ""
    yield f"Covered: {report.covered}"
    yield f"{verdict}."


def _finding(finding: Finding) -> Iterator[str]:
    place = " ".join(filter(None, [finding.rule, finding.variable]))
    yield f"{'waived ' * bool(finding.waiver)}{finding.severity} [{place}] {finding.message}"
    if finding.cases:
        yield f"  rows ({finding.count:,}): {_first(finding.rows, finding.count)}"
    if finding.subjects:
        count = finding.subject_count
        yield f"  subjects ({count:,}): {_first(finding.subjects, count)}"
    if any(finding.values):
        yield f"  values: {_first([f'“{each}”' for each in finding.values], len(finding.values))}"
    if finding.waiver:
        yield f"  reason: {finding.waiver.reason}"


def _first(items: Sequence[object], count: int) -> str:
    return ", ".join(map(str, items[:_SHOWN])) + ", …" * (count > _SHOWN)
