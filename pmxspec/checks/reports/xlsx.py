"""A workbook in the four sheets that readers of validation reports know."""

import io
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import xlsxwriter

from pmxspec.checks.report import CASES_KEPT, Report
from pmxspec.checks.rules import RULES
from pmxspec.writers.xlsx.sheets import MAX_CELL, fit_row, write_text

_MAX_DETAILS = 200_000


def render(report: Report) -> bytes:
    findings = report.findings
    summary = [
        *(("Not checked", alert) for alert in report.alerts),
        *report.facts().items(),
        ("Covered", report.covered),
        *(("Note", note) for note in report.notes),
    ]
    summary.append(("Details", f"The first {CASES_KEPT:,} rows of each finding."))
    issues = (
        (f.severity, f.rule, f.variable, f.message, f.count, f.subject_count)
        + ((f.waiver.reason, f.waiver.by, f.waiver.at) if f.waiver else ())
        for f in findings
    )
    details = [(f.severity, f.rule, f.variable, *c, f.message) for f in findings for c in f.cases]
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        _sheet(book, "Summary", "Item:22 Value:100", summary)
        start = "Severity:10 Rule:28 Variable:12"
        rest = "Message:70 Rows:10 Subjects:10 Waiver:40 By:20 At:24"
        _sheet(book, "Issue Summary", f"{start} {rest}", issues)
        rest = "Row:10 Subject:20 Value:34 Message:70"
        _sheet(book, "Details", f"{start} {rest}", details[:_MAX_DETAILS])
        _sheet(
            book, "Rules", "Rule:28 Severity:10 Result:12 Why:50 Description:100", _rules(report)
        )
    return file.getvalue()


def _rules(report: Report) -> Iterator[tuple[str, ...]]:
    """A rule that a stored report does not mention was added after it."""
    whole = {each.rule: each.reason for each in report.skipped if not each.variable}
    reasons = {key: [reason] for key, reason in whole.items()}
    for keys, variables, reason in report.not_run():
        for key in keys:
            reasons.setdefault(key, []).append(f"Not run for {variables}. {reason}")
    states = dict.fromkeys(reasons, "run in part") | dict.fromkeys(whole, "skipped")
    states |= dict.fromkeys(report.passed, "passed") | {f.rule: "findings" for f in report.findings}
    for key, rule in RULES.items():
        if key in states:
            why = " ".join(reasons.get(key, ()))
            yield key, rule.severity, states[key], why, rule.description


def _sheet(book: Any, name: str, columns: str, rows: Iterable[Sequence[object]]) -> None:
    """`columns` gives each heading with its width."""
    sheet, number = book.add_worksheet(name), 0
    bold = book.add_format({"bold": True, "bottom": 1, "bg_color": "#DCE6F1"})
    plain = book.add_format({"valign": "top", "text_wrap": True})
    widths = []
    for place, (heading, width) in enumerate(each.split(":") for each in columns.split()):
        widths.append(int(width))
        sheet.write_string(0, place, heading, bold)
        sheet.set_column(place, place, int(width))
    for number, row in enumerate(rows, 1):
        fit_row(sheet, number, row, widths)
        for column, value in enumerate(row):
            if isinstance(value, int):
                sheet.write_number(number, column, value, plain)
            elif value:
                write_text(sheet, number, column, str(value)[: MAX_CELL // 2], plain)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, number, place)
