"""Compiles calls to built-in functions and to library formulas, whose inputs it binds."""

import re
from collections.abc import Iterable
from dataclasses import replace
from itertools import chain

from pmxspec import limits
from pmxspec.document.formulas import LibraryFormula
from pmxspec.formulas import code_lookup
from pmxspec.formulas.compiler import Compiler, ExpectedUnit, Scope
from pmxspec.formulas.core import Assign, Column, Function, Node, constant
from pmxspec.formulas.functions import BUILTINS, Call, matched
from pmxspec.formulas.syntax import KEYWORDS, FormulaError, Syntax

_CHOSEN = {"M": "male", "F": "female", "Y": "taken as Black", "N": "taken as not Black"}
NAME = re.compile(r"[a-z][a-z0-9_]{0,31}")


class Library:
    """Library formulas, each compiled when it is first called."""

    def __init__(self, formulas: Iterable[LibraryFormula], others: Iterable[str] = ()) -> None:
        """`others` are names that a misspelt one may have been meant for."""
        self.others = others
        self.formulas = {formula.name: formula for formula in formulas}
        self.compiled: dict[str, Function] = {}
        """Each after those that it calls."""
        self._open: list[str] = []

    def function(self, name: str) -> Function:
        if name in self._open:
            raise FormulaError(f"{' calls '.join([*self._open, name])}, in a circle.")
        if len(self._open) >= limits.FORMULA_CALL_DEPTH:
            most = limits.FORMULA_CALL_DEPTH
            raise FormulaError(f"Library formulas call each other at most {most} deep.")
        if name not in self.compiled:
            self._open.append(name)
            try:
                self.compiled[name] = self._compile(self.formulas[name])
            finally:
                self._open.pop()
        return self.compiled[name]

    def call(self, compiler: Compiler, syntax: Syntax, wanted: ExpectedUnit | None) -> Node:
        name = syntax.text.lower()
        if builtin := BUILTINS.get(name):
            return builtin.build(Call(compiler, syntax, builtin.arguments(syntax), wanted))
        if name not in self.formulas:
            known = (each for each in chain(BUILTINS, self.formulas, self.others) if each != name)
            hint = compiler.scope.hint(name, lambda: {each: each for each in known})
            raise syntax.error(f"There is no function {syntax.text}.{hint}")
        try:
            function = self.function(name)
        except FormulaError as error:
            raise syntax.error(f"The library formula {name} cannot be used. {error}") from None
        given = matched(syntax, [each.name for each in function.inputs])
        args = [
            _bound(compiler, each, given.get(each.name) or _by_meaning(compiler, each, syntax))
            for each in function.inputs
        ]
        formula = function.formula
        node = compiler.make("call", function.result.type, args, function)
        node = replace(node, about=Column(name, node.type, formula.unit, formula.meaning))
        if wanted and wanted.column is compiler.target and formula.unit and not wanted.column.unit:
            problem = f"{name} gives {formula.unit}, but {wanted.column.name} has no unit."
            compiler.warnings.append(syntax.error(problem))
        return compiler.in_unit(node, syntax, wanted)

    def _compile(self, formula: LibraryFormula) -> Function:
        names = [each.name for each in formula.inputs]
        for name in (formula.name, *names):
            if not NAME.fullmatch(name) or name in KEYWORDS:
                raise FormulaError(
                    f"“{name}” cannot be a name: use up to 32 small letters, digits and "
                    "underscores, a letter first, and no word of the language."
                )
        if formula.name in BUILTINS or len(set(names)) < len(names):
            raise FormulaError("A name is used twice, or is that of a function of the language.")
        inputs = tuple(
            Column(
                each.name,
                "text" if each.type == "Char" or each.meaning in code_lookup.CHOICES else "number",
                each.unit,
                each.meaning,
            )
            for each in formula.inputs
        )
        scope = Scope({each.name.upper(): each for each in inputs}, self.call, in_library=True)
        compiler = Compiler(scope)
        result = compiler.formula(formula.expression)
        if result.type == "missing":
            raise FormulaError("The result is always missing.")
        steps = tuple(step for step in compiler.steps if isinstance(step, Assign))
        function = Function(formula, inputs, steps, result)
        # Each of a chain passes the limit on calls, if the one before it is compiled already.
        if function.nesting > 2 * limits.FORMULA_DEPTH:
            raise FormulaError("Its calls are nested too deeply. Write some of them out.")
        return function


def candidates(columns: Iterable[Column], meaning: str) -> list[Column]:
    """Those with this meaning. Twins say the same, so only one of them counts."""
    found: dict[object, Column] = {}
    for column in columns:
        if meaning and column.meaning == meaning:
            key = column.codelist.id if column.codelist else column
            if key in found and found[key].type == column.type:
                key = column
            if key not in found or column.type == "text":
                found[key] = column
    return list(found.values())


def _by_meaning(compiler: Compiler, input_: Column, call: Syntax) -> Syntax:
    alike = (each for each in compiler.scope.columns.values() if each.meaning == input_.meaning)
    others = (each for each in alike if each != compiler.target)
    found = [each.name for each in candidates(others, input_.meaning)]
    if len(found) != 1:
        state = f"{' and '.join(found)} all have" if found else "No variable has"
        raise call.error(
            f"{call.text} needs {input_.name}. {state} that meaning, so name one: "
            f"{call.text}({input_.name}: {found[0] if found else '…'})."
        )
    compiler.note(f"{found[0]} is taken for {input_.name}, by its meaning.")
    return Syntax("name", call.start, call.end, text=found[0])


def _bound(compiler: Compiler, input_: Column, syntax: Syntax) -> Node:
    if input_.meaning not in code_lookup.CHOICES:
        return compiler.of(input_.type, syntax, ExpectedUnit(input_, strict=True))
    node, choices = compiler.value(syntax), code_lookup.CHOICES[input_.meaning]
    about, quoted = node.about or Column(""), compiler.quote(syntax.bare)
    if node.type == "condition" and input_.meaning == "race":
        return compiler.make("cases", "text", [node, *map(constant, choices)])
    if _is_one_of(node, choices) or (compiler.scope.in_library and about.meaning == input_.meaning):
        return compiler.typed(node, "text", syntax)
    if about.meaning and about.meaning != input_.meaning:
        raise syntax.error(f"{quoted} means {about.meaning}, not {input_.meaning}.")
    if not about.codelist:
        raise syntax.error(
            f"{input_.name} must be a variable with a codelist that says what its codes mean, "
            f'or "{choices[0]}" or "{choices[1]}". {quoted} is neither.'
        )
    try:
        pairs = code_lookup.choices(
            about.codelist, node.type, input_.meaning, is_race=bool(about.meaning)
        )
    except code_lookup.UnclearCodelist as problem:
        raise syntax.error(f"The codelist {about.codelist.name} of {quoted} {problem}") from None
    said = (
        f"{' or '.join(codes)} is {_CHOSEN[choice]}"
        for choice in choices
        if (codes := [code_lookup.shown(code) for code, result in pairs if result == choice])
    )
    compiler.note(f"By the codelist of {quoted}, {'; '.join(said)}.")
    return compiler.make("lookup", "text", [node], pairs)


def _is_one_of(node: Node, choices: tuple[str, str]) -> bool:
    if node.op == "cases":
        return all(_is_one_of(each, choices) for each in (*node.args[1::2], node.args[-1]))
    return node.op == "constant" and node.detail in (*choices, None)
