"""What a check has found. It is stored as JSON, and its fields are a public interface."""

import hashlib
from collections import Counter, defaultdict
from typing import Any, ClassVar, Literal, NamedTuple

from pydantic import BaseModel, Field, computed_field

from pmxspec.document import Document
from pmxspec.wording import counted

CASES_KEPT = 1_000
_VALUES_SHOWN = 20
_OF_THE_SPECIFICATION = {
    "Status": "Status of the specification",
    "Signatures": "Signatures on the specification",
}
"""So that nobody takes them for an approval of the data."""


class Case(NamedTuple):
    """A row that a finding concerns, with its subject and the value in question."""

    row: int
    subject: str
    value: str


class Waiver(BaseModel):
    """The acceptance of a finding: why, by whom and when."""

    reason: str
    by: str = ""
    at: str = ""


class Finding(BaseModel):
    """A breach of one rule in a dataset, with its message and the rows that it concerns."""

    rule: str
    severity: Literal["error", "warning", "note"]
    variable: str
    message: str
    remark: str = ""
    """The end of the message, where that tells of exclusions. It is no part of the ID."""
    count: int = 1
    """Of rows; 1 for what concerns a column or the dataset."""
    subject_count: int = 0
    cases: list[Case] = []
    waiver: Waiver | None = None

    def add_remark(self, sentence: str) -> None:
        if sentence:
            self.message += f" {sentence}"
            self.remark = f"{self.remark} {sentence}".lstrip()

    @computed_field  # type: ignore[prop-decorator]
    @property
    def rows(self) -> list[int]:
        return [case.row for case in self.cases]

    @computed_field  # type: ignore[prop-decorator]
    @property
    def subjects(self) -> list[str]:
        return list(dict.fromkeys(case.subject for case in self.cases if case.subject))

    @computed_field  # type: ignore[prop-decorator]
    @property
    def values(self) -> list[str]:
        return list(dict.fromkeys(case.value for case in self.cases))[:_VALUES_SHOWN]

    @computed_field  # type: ignore[prop-decorator]
    @property
    def id(self) -> str:
        """The same whenever the same is found in the same subjects, wherever their rows stand."""
        message = self.message.removesuffix(f" {self.remark}") if self.remark else self.message
        facts = (self.rule, self.variable, message, self.count, [c[1:] for c in self.cases])
        return hashlib.sha256(repr(facts).encode()).hexdigest()[:16]


class Skipped(BaseModel):
    """A rule that was not run: at all, or for one variable."""

    rule: str
    reason: str
    variable: str = Field("", exclude_if=lambda name: not name)


class NotRun(NamedTuple):
    """Rules that could not be run for some variables, with the reason."""

    rules: list[str]
    variables: str
    reason: str


class Coverage(BaseModel):
    """What the rules looked at. None stands for what could not be told."""

    specified: int | None = None
    """How many of the columns the specification has, if there is one."""
    constrained: int = 0
    """Of how many it asks more than a type: a codelist, a range, a formula or the like."""
    tool: str = ""
    """By whose conventions the record rules went."""
    records: int = 0
    doses: int | None = None
    observations: int | None = None


class Series(BaseModel):
    """A named set of points in a figure."""

    name: str
    points: list[tuple[float, float]]


class Figure(BaseModel):
    """Points, or bars whose labels are in `categories`."""

    title: str
    x: str = ""
    y: str = ""
    series: list[Series] = []
    categories: list[tuple[str, int]] = []
    logarithmic: bool = False
    remark: str = ""


class Drafted(BaseModel):
    """A specification that was drafted from the data, with the notes on it."""

    document: Document
    notes: list[str]


class Report(BaseModel):
    """The result of checking a dataset: its findings, and what was and was not checked."""

    BULK: ClassVar[Any] = {"figures": True, "draft": True, "findings": {"__all__": {"cases"}}}
    """What the JSON for users leaves out."""

    alerts: list[str] = []
    """Why much that should have been checked was not. Every form of the report starts with it."""
    file: str = ""
    sha256: str = ""
    format: str
    specification: dict[str, str] = {}
    """Its ID, version, status and hash, by their titles."""
    rows: int
    columns: int
    column_names: list[str] = []
    subjects: int | None = None
    excluded: int = 0
    excluded_by: str = ""
    excluded_subjects: int = 0
    """How many have no other records."""
    roles: dict[str, str] = {}
    suggested_roles: dict[str, str] = {}
    """The likeliest column for each role that an alert names."""
    notes: list[str] = []
    coverage: Coverage | None = None
    findings: list[Finding] = []
    passed: list[str] = []
    skipped: list[Skipped] = []
    figures: list[Figure] = []
    draft: Drafted | None = None

    @property
    def tally(self) -> Counter[str]:
        return Counter("waived" if each.waiver else each.severity for each in self.findings)

    @property
    def is_clean(self) -> bool:
        return not (self.tally["error"] or self.tally["warning"])

    @computed_field  # type: ignore[prop-decorator]
    @property
    def verdict(self) -> str:
        """`2 errors, 1 warning, 1 waived`, with a proviso if that would promise too much."""
        counts = ((kind, self.tally[kind]) for kind in ("error", "warning", "note", "waived"))
        said = (f"{n} {kind}{'s' * (n > 1 and kind != 'waived')}" for kind, n in counts if n)
        return ", ".join(filter(None, [", ".join(said) or "No findings", self.proviso]))

    @property
    def proviso(self) -> str:
        if self.alerts:
            return f"and the records were not {'fully ' * bool(self.roles)}checked"
        if not (self.is_clean and self.coverage):
            return ""
        if not (self.coverage.constrained or self.coverage.records):
            return "but only the form of the file was checked"
        return "but some rules were not run for every variable" if self.not_run() else ""

    @computed_field  # type: ignore[prop-decorator]
    @property
    def covered(self) -> str:
        """What the verdict is about, in a few sentences."""
        ran = {*self.passed, *(each.rule for each in self.findings)}
        idle = {each.rule for each in self.skipped if not each.variable} - ran
        partly = {each.rule for each in self.skipped if each.variable} - idle
        rules = f"{counted(len(ran | partly), 'rule')} ran"
        rules += f", {len(partly)} of them not for every variable," if partly else ""
        said = [f"{rules} and {len(idle)} did not."]
        if self.coverage:
            said += [self._columns_covered(self.coverage), self._records_covered(self.coverage)]
        return " ".join(said)

    def _columns_covered(self, coverage: Coverage) -> str:
        if coverage.specified is None:
            return "There is no specification to check the values against."
        return (
            f"The specification has {coverage.specified:,} of {counted(self.columns, 'column')}, "
            f"and rules for the values of {coverage.constrained or 'none'}."
        )

    def _records_covered(self, coverage: Coverage) -> str:
        if not coverage.tool:
            return "No record was checked as a dose or an observation."
        counts = {"dose": coverage.doses, "observation": coverage.observations}
        kinds = (f"no column of {k}s" if n is None else counted(n, k) for k, n in counts.items())
        seen = f"{counted(coverage.records, 'record')}, with {' and '.join(kinds)}"
        return f"The record rules for {coverage.tool} looked at {seen}."

    def not_run(self) -> list[NotRun]:
        """The rules that were not run for some variables. Those with the same gap are one entry."""
        variables, rules = defaultdict(list), defaultdict(list)
        for each in (each for each in self.skipped if each.variable):
            variables[each.rule, each.reason].append(each.variable)
        for (rule, reason), names in variables.items():
            rules[", ".join(names), reason].append(rule)
        return [NotRun(keys, names, reason) for (names, reason), keys in rules.items()]

    def facts(self) -> dict[str, str]:
        """What was checked against what, by title."""
        size = f"{counted(self.rows, 'row')}, {counted(self.columns, 'column')}"
        size += f", {counted(self.subjects, 'subject')}" if self.subjects is not None else ""
        mark = self.excluded_by or self.roles.get("exclusion", "a C")
        excluded = f"{counted(self.excluded, 'row')}, by {mark}"
        if self.excluded_subjects:
            excluded += f", among them all those of {counted(self.excluded_subjects, 'subject')}"
        stated = self.specification or {"Specification": "None"}
        facts = {
            "Data": f"{self.file} ({self.format})",
            "SHA-256 of the data": self.sha256,
            "Size": size,
            "Excluded": excluded if self.excluded else "",
            "Roles": ", ".join(f"{role}={key}" for role, key in self.roles.items()),
            **{_OF_THE_SPECIFICATION.get(title, title): text for title, text in stated.items()},
            "Result": self.verdict,
        }
        return {title: text for title, text in facts.items() if text}
