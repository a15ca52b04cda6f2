"""Compiles all the formulas of a document, and puts them in the order of their dependencies."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from graphlib import CycleError, TopologicalSorter
from typing import Literal

from pmxspec.derivations.unit_columns import unit_of
from pmxspec.document import Derivation, Document, Flag, Term, Variable
from pmxspec.formulas import code_lookup, evaluate, library, syntax, units
from pmxspec.formulas.calls import Library
from pmxspec.formulas.compiler import Compiler, Scope, UnitDoubt, UnitMismatch
from pmxspec.formulas.core import (
    Assign,
    Column,
    Function,
    Node,
    Step,
    Type,
    Value,
    constant,
    reference,
)
from pmxspec.formulas.syntax import FormulaError

_NO_HOLDER = "no variable holds them. Add FLGREAS, or give a variable the codelist Flags"


@dataclass(frozen=True)
class Problem:
    """An error or warning about a formula or a mapping, at the path of its cell."""

    severity: Literal["error", "warning"]
    rule: str
    path: str
    message: str
    span: tuple[int, int] = (0, 0)
    is_run: bool = True
    """False for the condition of a flag that no variable holds, which stops no program."""


@dataclass
class Computation:
    """The compiled steps that work out one variable. The last gives it its value."""

    variable: Variable
    formulas: dict[str, str] = field(default_factory=dict)
    """Its formula, or the conditions of the flags that it holds, by path."""
    steps: list[Step] = field(default_factory=list)
    reads: dict[str, tuple[str, syntax.Syntax | None]] = field(default_factory=dict)
    """Each variable that it needs, with the path and the place of its first mention."""
    notes: list[str] = field(default_factory=list)

    @property
    def name(self) -> str:
        return self.variable.name.upper()


class Plan:
    """A document's formulas and flag conditions, compiled and in order, with their problems."""

    def __init__(self, document: Document) -> None:
        self.document = document
        self.problems: list[Problem] = []
        self.mismatches: list[Problem] = []
        """The warnings that a variable would get values in another unit. They stop a build."""
        self.library = Library(document.formulas, library.builtin())
        self.variables = {v.name.upper(): v for v in document.variables if v.name}
        self.holders = document.flag_holders()
        self.scope = self._scope()
        found = {each.name: each for each in (*self._derivations(), *self._flags())}
        self.computations = {name: found[name] for name in self._in_order(found)}

    @property
    def errors(self) -> list[Problem]:
        """Those that stand in the way of working the formulas out."""
        return [each for each in self.problems if each.severity == "error" and each.is_run]

    @property
    def functions(self) -> list[Function]:
        return list(self.library.compiled.values())

    @property
    def inputs(self) -> list[Variable]:
        """The variables that formulas read and that no formula gives."""
        read = {name for each in self.computations.values() for name in each.reads}
        return [v for name, v in self.variables.items() if name in read - self.computations.keys()]

    def missing_code(self, variable: Variable) -> Value:
        """The code that is read as missing, unless it could be a value: 0, or one of its terms."""
        column = self.scope.columns[variable.name.upper()]
        code = code_lookup.code(Term(text=variable.missing, number=variable.missing), column.type)
        terms = column.codelist.terms if column.codelist else ()
        return (
            None if not code or code in (code_lookup.code(t, column.type) for t in terms) else code
        )

    def run(self, records: Sequence[evaluate.Record], steps: Sequence[Step] | None = None) -> None:
        """Work out every variable, unrounded, on records whose keys are in upper case."""
        for variable in self.inputs if steps is None else self.variables.values():
            name = variable.name.upper()
            if (code := self.missing_code(variable)) is not None:
                for record in records:
                    if record.get(name) == code:
                        record[name] = None
        every = [step for each in self.computations.values() for step in each.steps]
        evaluate.run(every if steps is None else steps, records)

    def delivered(self, variable: Variable) -> Node:
        return _delivered(reference(self.scope.columns[variable.name.upper()]), variable)

    def compile(self, compiler: Compiler, path: str, text: str, type_: Type | None) -> Node | None:
        """What is wrong with the formula joins `problems`."""
        try:
            node = compiler.formula(text, type_)
        except FormulaError as error:
            self._report("error", path, text, error)
            return None
        for warning in compiler.warnings:
            rule = "unit-unknown" if isinstance(warning, UnitDoubt) else "formula"
            self._report("warning", path, text, warning, rule)
            if isinstance(warning, UnitMismatch):
                self.mismatches.append(self.problems[-1])
        return node

    def _scope(self) -> Scope:
        codelists = self.document.codelists_by_id()
        copies = (r for r in self.document.derivations if r.formula.strip().upper() == "DV")
        is_dv = any(row.variable.upper() == "AVAL" for row in copies)
        columns = {
            name: Column(
                name,
                "text" if v.type == "Char" else "number",
                unit_of("DV" if name == "AVAL" and is_dv and not v.unit else name, self.variables),
                v.meaning.lower(),
                codelists.get(v.codelist),
            )
            for name, v in self.variables.items()
        }
        keys = [self.variables[key] for key in self.document.key_order() if key in columns]
        exact = [reference(columns[key.name.upper()]) for key in keys]
        delivered = [_delivered(node, key) for node, key in zip(exact, keys, strict=True)]
        return Scope(columns, self.library.call, list(codelists.values()), [*delivered, *exact])

    def _derivations(self) -> Iterator[Computation]:
        seen: set[str] = set()
        for row in self.document.derivations:
            if not row.formula.strip():
                continue
            path, name = f"derivations.{row.id}.formula", row.variable.upper()
            if name in seen:
                self.problems.append(Problem("error", "formula", path, f"{name} has two formulas."))
            elif computation := self._derivation(row, path, self.scope.columns.get(name)):
                yield computation
            seen |= {name} - {""}

    def _derivation(self, row: Derivation, path: str, target: Column | None) -> Computation | None:
        compiler = Compiler(self.scope, target)
        node = self.compile(compiler, path, row.formula, target.type if target else None)
        if not node or not target:
            return None
        self._check_adult_age(row, path)
        return Computation(
            self.variables[target.name],
            {path: row.formula},
            [*compiler.steps, Assign(reference(target), node)],
            {name: (path, piece) for name, piece in compiler.reads.items()},
            compiler.notes,
        )

    def _check_adult_age(self, row: Derivation, path: str) -> None:
        """An earlier default formula for eGFR took AGE to be in years, whatever its unit."""
        unit = self.variables["AGE"].unit if "AGE" in self.variables else ""
        if "AGE > 18 then ckd_epi" in row.formula and units.time_of(unit) not in ("", "year"):
            message = (
                f'AGE is in {unit}, and 18 is meant in years. Write convert(AGE, "year") > 18.'
            )
            self.problems.append(problem := Problem("warning", "formula", path, message))
            self.mismatches.append(problem)

    def _flags(self) -> Iterator[Computation]:
        """The first flag whose condition is true wins. One without is kept if the data has it."""
        flags = [flag for flag in self.document.flags if flag.number is not None]
        self._check_idle([f for f in self.document.flags if not self.holders or f.number is None])
        if not self.holders:
            return
        first, *others = (self.scope.columns[each.name.upper()] for each in self.holders)
        computation, compiler = Computation(self.holders[0]), Compiler(self.scope)
        terms = [Term(text=flag.comment, number=str(flag.number)) for flag in flags]
        branches, sound = [], True
        for flag, term in zip(flags, terms, strict=True):
            path, code = f"flags.{flag.id}.condition", code_lookup.code(term, first.type)
            test: Node | None = Node("in", "condition", (reference(first),), (code,))
            if flag.condition.strip():
                test = self.compile(compiler, path, flag.condition, "condition")
                computation.formulas[path] = flag.condition
                for name, piece in compiler.reads.items():
                    computation.reads.setdefault(name, (path, piece))
            if test and code is not None:
                test = compiler.keep(test, f"flag_{flag.number}".replace("-", "_"), always=True)
                branches += [Node("holds", "condition", (test,)), constant(code)]
            sound = sound and test is not None
        if not sound or not branches:
            return
        value = Node("cases", first.type, (*branches, constant(None, first.type)))
        computation.steps = [*compiler.steps, Assign(reference(first), value)]
        computation.notes = compiler.notes
        yield computation
        for other in others:
            codes = {
                code_lookup.code(term, first.type): code_lookup.code(term, other.type)
                for term in terms
            }
            pairs = tuple(pair for pair in codes.items() if None not in pair)
            value = Node("lookup", other.type, (reference(first),), pairs)
            yield Computation(
                self.variables[other.name],
                steps=[Assign(reference(other), value if pairs else constant(None, other.type))],
                reads={first.name: (next(iter(computation.formulas), "flags"), None)},
            )

    def _check_idle(self, flags: Sequence[Flag]) -> None:
        """Checks the conditions that fill nothing, leaving no trace in the plan but problems."""
        if not (stated := [flag for flag in flags if flag.condition.strip()]):
            return
        calls = Library(self.document.formulas, library.builtin())
        compiler = Compiler(replace(self.scope, call=calls.call, taken=set(), numbers={}))
        start = len(self.problems)
        for flag in stated:
            self.compile(compiler, f"flags.{flag.id}.condition", flag.condition, "condition")
        self.problems[start:] = [replace(each, is_run=False) for each in self.problems[start:]]
        derived = self.document.names_with_formulas()
        if not self.holders:
            own = [name for name, v in self.variables.items() if v.holds_flags and name in derived]
            remedy = f"{own[0]} has a formula of its own" if own else _NO_HOLDER
            path = f"flags.{stated[0].id}.condition"
            message = f"The conditions of the flags mark no record, since {remedy}."
            self.problems.append(Problem("warning", "flags-unused", path, message))

    def _in_order(self, found: dict[str, Computation]) -> list[str]:
        """As they are listed, except that each comes after those that it needs."""
        needs = {name: [n for n in each.reads if n in found] for name, each in found.items()}
        while True:
            try:
                TopologicalSorter(needs).prepare()
                break
            except CycleError as error:
                circle = error.args[1][::-1]
            for place, name in enumerate(circle[:-1]):
                path, piece = found[name].reads[circle[place + 1]]
                names = [*circle[place:-1], *circle[: place + 1]]
                shown = names if len(names) <= 8 else [*names[:4], "…", *names[-2:]]
                if piece:
                    problem = piece.error(f"This goes in a circle: {' needs '.join(shown)}.")
                    self._report("error", path, found[name].formulas[path], problem, "cycle")
            needs = {
                k: [n for n in v if n not in circle] for k, v in needs.items() if k not in circle
            }
        ordered: dict[str, None] = {}
        waiting = list(reversed(needs))
        while waiting:
            if before := [name for name in needs[waiting[-1]] if name not in ordered]:
                waiting += reversed(before)
            else:
                ordered[waiting.pop()] = None
        return list(ordered)

    def _report(
        self,
        severity: Literal["error", "warning"],
        path: str,
        text: str,
        error: FormulaError,
        rule: str = "formula",
    ) -> None:
        span = error.start, error.end
        self.problems.append(Problem(severity, rule, path, error.located(text), span))


def _delivered(node: Node, variable: Variable) -> Node:
    """A variable as the dataset has it in the end: rounded, and with its missing-value code."""
    if node.type == "number" and (step := variable.rounding.step):
        node = Node("round", "number", (node,), float(step))
    elif node.type == "number" and (digits := variable.rounding.digits):
        node = Node("signif", "number", (node,), digits)
    if (
        code := code_lookup.code(Term(text=variable.missing, number=variable.missing), node.type)
    ) is None:
        return node
    return Node("coalesce", node.type, (node, constant(code)))
