"""Writes a document's formulas as SAS steps.

A run of formulas is one DATA step. Each summary over a group of records takes further steps.
"""

import re
import textwrap
from collections.abc import Iterable, Iterator

from pmxspec.derivations.explain import definition
from pmxspec.formulas.core import Assign, Node, Step, Summary, Type
from pmxspec.programs.program import Program
from pmxspec.programs.sas import quoting
from pmxspec.programs.sas.statements import Statements

DATA = "work._derived_"
ROW = "tmp_record"
TEXT_ROOM = 1000
"""More than any text may have in the end, so that one too long is found and not cut."""

_WIDTH = 100
_WORD = re.compile(r"(?:'[^']*'|\S)+")
_UPDATES = {"lowest": "min", "highest": "max", "total": "sum"}


def formulas(program: Program) -> str:
    run = StepWriter(
        DATA, {*program.plan.scope.taken, ROW, *(name.lower() for name in program.columns)}
    )
    for computation in program.plan.computations.values():
        called = program.explanation.called_by(computation)
        about = [program.comment(computation), *(definition(each, brief=True) for each in called)]
        run.statements.lines += ["", quoting.comment("\n".join(about))]
        run.add(computation.steps)
    return "\n\n".join(run.finished())


def are_whole(code: str) -> bool:
    """Whether a method's code has steps of its own, or is statements for one."""
    return bool(re.search(r"(?i)(^|;)\s*(proc|data)\s+\w", code))


class StepWriter:
    """Collects the SAS steps that work out formulas on one dataset.

    If any is a summary over a group, the dataset must have the column `ROW`.
    """

    def __init__(self, data: str, taken: set[str]) -> None:
        self.data, self.statements = data, Statements(taken)
        self.targets: dict[str, Type] = {}
        self.written: list[str] = []

    def add(self, steps: Iterable[Step]) -> None:
        for each in steps:
            if isinstance(each, Assign):
                self.targets[_name(each.target)] = each.target.type
                self.statements.assign(_name(each.target), each.value)
            else:
                self.written += [self._data_step(), *_summary(each, self.data)]
                self.statements, self.targets = Statements(self.statements.taken), {}

    def finished(self) -> list[str]:
        resorted = [f"proc sort data={self.data};\n  by {ROW};\nrun;"] * bool(self.written)
        return list(filter(None, [*self.written, self._data_step(), *resorted]))

    def _data_step(self) -> str:
        statements = self.statements
        if not self.targets:
            return "\n".join(statements.lines).strip()
        types = {**self.targets, **statements.temporaries}
        texts = [name for name, type_ in types.items() if type_ == "text"]
        lines = [f"length {' '.join(texts)} ${TEXT_ROOM};"] if texts else []
        lines += [f"set {self.data};", *statements.lines]
        if statements.temporaries:
            lines += ["", f"drop {' '.join(statements.temporaries)};"]
        return step(f"data {self.data};", lines)


def _name(node: Node) -> str:
    return quoting.name(node.detail)


def _summary(figure: Summary, data: str) -> Iterator[str]:
    keys, target = [_name(key) for key in figure.per], _name(figure.target)
    by, last = " ".join(keys), keys[-1]
    order = " ".join(dict.fromkeys([*keys, *map(_name, figure.order), ROW]))
    among = [f"{_name(figure.among)} = 1"] if figure.among else []
    yield step(f"proc sort data={data};", [f"by {order};"])
    if not figure.value:
        count = f"{target}_n"
        lines = [f"retain {count};", f"if first.{last} then {count} = 0;"]
        counted = [f"{count} = {count} + 1;", f"{target} = {count};"]
        lines += (
            [f"if {among[0]} then do;", *(f"  {x}" for x in counted), "end;"] if among else counted
        )
        yield step(f"data {data};", [f"set {data};", f"by {by};", *lines, f"drop {count};"])
        return
    value = _name(figure.value)
    condition = " and ".join([*among, f"not missing({value})"])
    lines = [
        f"set {data};",
        f"by {by};",
        f"retain {target};",
        f"if first.{last} then call missing({target});",
        f"if {condition} then {target} = {_UPDATES[figure.op]}({target}, {value});",
        f"if last.{last} then output;",
        f"keep {by} {target};",
    ]
    yield step("data work._groups_;", lines)
    yield step(f"data {data};", [f"merge {data} work._groups_;", f"by {by};"])


def step(head: str, lines: list[str]) -> str:
    body = "\n".join(line if line.startswith("/*") else _wrapped(line) for line in lines)
    return f"{head}\n{textwrap.indent(body, '  ')}\nrun;"


def _wrapped(statement: str) -> str:
    """Broken between words, never within quotes, nor before a * that would look like a comment."""
    margin = statement[: len(statement) - len(statement.lstrip())]
    lines = [margin]
    for word in _WORD.findall(statement):
        if lines[-1].strip() and len(lines[-1]) + len(word) > _WIDTH and not word.startswith("*"):
            lines.append(f"{margin}    {word}")
        else:
            lines[-1] += f" {word}" if lines[-1].strip() else word
    return "\n".join(lines)
