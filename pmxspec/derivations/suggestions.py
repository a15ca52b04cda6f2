"""The formula editor's suggestions: names, and calls with their inputs bound by meaning."""

import re
from dataclasses import dataclass, replace

from pmxspec.derivations.mappings.step_compiler import TableColumn
from pmxspec.derivations.plan import Plan
from pmxspec.document.formulas import LibraryFormula
from pmxspec.formulas import calls, provenance, syntax
from pmxspec.formulas.core import Column
from pmxspec.formulas.functions import BUILTINS, matched
from pmxspec.formulas.library import Formulas
from pmxspec.formulas.syntax import FormulaError

# For variables that state no meaning. A guess is only ever written out for the author to see.
_USUAL_NAMES = {
    "weight": "B?(WT|WGT|WEIGHT|BW)",
    "height": "B?(HT|HGT|HEIGHT)",
    "age": "A?AGE",
    "sex": "(SEX|GENDER)N?",
    "race": "A?RACEN?",
    "creatinine": "(CREAT|SCR)",
    "bmi": "BMI",
    "clearance": "(CRCL|CLCR)",
    "bilirubin": "(TBIL|BILI)",
    "ast": "AST",
}


@dataclass(frozen=True)
class Suggestion:
    """One suggestion: the name and hint that are shown, and the text that it writes."""

    name: str
    hint: str
    text: str


_FUNCTIONS = [Suggestion(n, f"({', '.join(f.names)})", f"{n}()") for n, f in BUILTINS.items()]


def completions(plan: Plan, formulas: Formulas, target: str) -> list[Suggestion]:
    return [
        *(
            Suggestion(name, plan.document.label_of(variable), syntax.spelt(name))
            for name, variable in plan.variables.items()
            if name != target
        ),
        *(Suggestion(n, _hint(f), call(plan, f, target, {})) for n, f in formulas.items()),
        *_FUNCTIONS,
    ]


def for_a_mapping(
    columns: dict[str, dict[str, TableColumn]], formulas: Formulas
) -> list[Suggestion]:
    """`columns` by their table."""
    return [
        *(
            Suggestion(name, f"{known.type} in {table}", syntax.spelt(name))
            for table, own in columns.items()
            for name, known in own.items()
        ),
        *(Suggestion(name, _hint(each), f"{name}()") for name, each in formulas.items()),
        *_FUNCTIONS,
    ]


def switches(plan: Plan, formulas: Formulas, target: str, text: str) -> list[Suggestion]:
    """The formula with one call replaced by another that gives the same thing."""
    found = []
    for piece in syntax.parse(text).walk():
        used = plan.library.formulas.get(piece.text.lower()) if piece.kind == "call" else None
        if not used or not used.meaning:
            continue
        try:
            given = matched(piece, [each.name for each in used.inputs])
        except FormulaError:
            continue
        kept = {name: text[value.start : value.end] for name, value in given.items()}
        for other in formulas.values():
            if other.meaning == used.meaning and other.name != used.name:
                written = text[: piece.start] + call(plan, other, target, kept) + text[piece.end :]
                found.append(Suggestion(other.name, used.name, written))
    return found


def call(plan: Plan, formula: LibraryFormula, target: str, kept: dict[str, str]) -> str:
    """An input that no one variable fits is left out, and the error then asks for it."""
    columns = [_guessed(each) for each in plan.scope.columns.values() if each.name != target]
    arguments = []
    for each in formula.inputs:
        names = [column.name for column in calls.candidates(columns, each.meaning)]
        alike = [name for name in names if name.endswith("BL") == target.endswith("BL")]
        names = alike or names
        if value := kept.get(each.name) or (syntax.spelt(names[0]) if len(names) == 1 else ""):
            arguments.append(f"{each.name}: {value}")
    return f"{formula.name}({', '.join(arguments)})"


def _guessed(column: Column) -> Column:
    usual = (k for k, names in _USUAL_NAMES.items() if re.fullmatch(f"{names}(BL)?", column.name))
    return replace(column, meaning=column.meaning or next(usual, ""))


def _hint(formula: LibraryFormula) -> str:
    return provenance.marked(formula.title, formula)
