"""The editor's preview of a formula, on a few records that its author makes up."""

from collections.abc import Mapping
from dataclasses import dataclass

from pmxspec.derivations.plan import Plan
from pmxspec.formulas import calculator, code_lookup, evaluate
from pmxspec.formulas.compiler import Compiler
from pmxspec.formulas.core import Assign, Column, Node, Value, reference

RECORDS = 3


@dataclass(frozen=True)
class Input:
    """A variable that the formula reads, with the text that was typed for each record."""

    column: Column
    typed: list[str]

    @property
    def codes(self) -> list[str]:
        terms = self.column.codelist.terms if self.column.codelist else ()
        codes = (code_lookup.code(term, self.column.type) for term in terms)
        return list(dict.fromkeys(code_lookup.shown(code) for code in codes if code is not None))


class FormulaPreview:
    """One formula, compiled and ready to be evaluated on the values that were typed.

    `target` is the variable that the formula gives; a flag's condition has none.
    """

    def __init__(self, plan: Plan, text: str, target: str | None, typed: Mapping[str, str]) -> None:
        column = plan.scope.columns.get(target or "")
        self.plan, self.variable = plan, plan.variables.get(target or "")
        compiler = Compiler(plan.scope, column)
        type_ = column.type if column else None
        node = compiler.formula(text, "condition" if target is None else type_)
        self.result = reference(column) if column else Node("local", node.type, detail="result")
        self.steps = [*compiler.steps, Assign(self.result, node)]
        self.notes = compiler.notes
        self.inputs = [
            Input(plan.scope.columns[name], [typed.get(f"{name}.{n}", "") for n in range(RECORDS)])
            for name in compiler.reads
        ]

    def results(self) -> dict[str, list[str]]:
        """Raises FormulaError for a value that cannot be read. An empty record takes no part."""
        records = {
            place: {
                each.column.name: calculator.read(each.column, each.typed[place])
                for each in self.inputs
            }
            for place in range(RECORDS)
            if any(each.typed[place] for each in self.inputs) or (place == 0 and not self.inputs)
        }
        self.plan.run(list(records.values()), self.steps)
        shown = {"Result": self.result}
        if self.variable and (delivered := self.plan.delivered(self.variable)) != self.result:
            shown["In the dataset"] = delivered
        return {
            title: [
                _said(evaluate.value(node, records[n])) if n in records else ""
                for n in range(RECORDS)
            ]
            for title, node in shown.items()
        }


def _said(value: Value) -> str:
    if isinstance(value, float):
        return f"{value:.10g}"
    return "missing" if value is None else calculator.shown(value)
