"""Waivers that are kept outside a site: for a rule and a variable, why its findings may stand."""

from collections.abc import Mapping
from pathlib import Path

from pmxspec.checks.report import Report, Waiver
from pmxspec.checks.rules import RULES
from pmxspec.readers import files, sheets, text
from pmxspec.readers.errors import ReadError
from pmxspec.readers.reading import Notes, Source
from pmxspec.readers.tables import Table

Waivers = Mapping[tuple[str, str], str]
"""The reasons, by rule and variable. `*` stands for every variable."""


def read(path: Path, encoding: str, notes: Notes) -> Waivers:
    """Reads a CSV file with the columns rule, variable and reason."""
    source = Source(path.name, files.content(path), encoding=encoding)
    sheet = sheets.from_csv(text.decode(source, notes))
    headings = {name: name for name in ("rule", "variable", "reason")}
    if not (table := Table.find(sheet, headings, headings)):
        raise ReadError("It needs the columns rule, variable and reason.")
    records = table.records(notes)
    return dict(entry(r["rule"], r["variable"], r["reason"], r.place()) for r in records)


def entry(rule: str, variable: str, reason: str, place: str) -> tuple[tuple[str, str], str]:
    if rule.lower() not in RULES or not str(reason).strip():
        raise ReadError(f"{place} needs the ID of a rule, and a reason.")
    return (rule.lower(), variable.upper()), str(reason)


def apply(waivers: Waivers, report: Report) -> None:
    """Marks the findings that are waived, and notes each waiver that matches none."""
    unused = dict.fromkeys(waivers)
    for finding in report.findings:
        for key in ((finding.rule, "*"), (finding.rule, finding.variable.upper())):
            if key in waivers:
                finding.waiver = Waiver(reason=waivers[key])
                unused.pop(key, None)
    report.notes += [f"The waiver of {' '.join(key).strip()} matches nothing." for key in unused]
