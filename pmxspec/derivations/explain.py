"""Explains a specification's formulas and mappings in words, for documents and definition files."""

from pmxspec.derivations.mappings.recipe import Recipe
from pmxspec.derivations.plan import Computation, Plan
from pmxspec.document import Derivation, Document, Flag
from pmxspec.document.formulas import LibraryFormula
from pmxspec.formulas import library, provenance, sentences

CONTEXT = "pmxspec formula"
"""What define.xml calls the language of a formula."""


class Explanation:
    """The descriptions in words of one document's formulas, flags and methods.

    A formula with an error has no words, only its text.
    """

    def __init__(self, document: Document) -> None:
        self.document, self.plan = document, Plan(document)
        self.recipe = Recipe(document)
        self.sound = {path for each in self.plan.computations.values() for path in each.formulas}

    def of(self, path: str, text: str) -> str:
        return sentences.sentences(text, self.plan.library.formulas) if path in self.sound else ""

    def of_row(self, row: Derivation) -> str:
        return (
            self.of_variable(row.variable) if f"derivations.{row.id}.formula" in self.sound else ""
        )

    def of_flag(self, flag: Flag) -> str:
        return self.of(f"flags.{flag.id}.condition", flag.condition)

    def of_variable(self, name: str) -> str:
        """With every binding and conversion."""
        if not (computation := self.plan.computations.get(name.upper())):
            return ""
        holders = self.plan.holders
        if computation.variable not in holders:
            lines = [self.of(*formula) for formula in computation.formulas.items()]
        elif computation.variable is holders[0]:
            lines = ["The first flag that applies, or missing if none does."]
        else:
            lines = [f"The same flag as in {holders[0].name}."]
        return "\n".join([*lines, *computation.notes])

    def in_full(self, computation: Computation) -> str:
        """For the variable that holds the flags, with each of them."""
        flags = self.document.flags if self.plan.holders[:1] == [computation.variable] else ()
        return "\n".join([self.of_variable(computation.name), *map(self._flag, flags)])

    def methods(self) -> dict[str, str]:
        """All that defines each derived variable, in a text that stands alone."""
        found = self.document.methods()
        for name in self.recipe.columns.keys() & self.plan.variables.keys():
            if steps := self.recipe.method(name):
                found[name] = "\n".join(filter(None, [found.get(name), steps]))
        for name, computation in self.plan.computations.items():
            prose = [r.algorithm for r in self.document.derivations if r.variable.upper() == name]
            lines = [*prose, self.in_full(computation)]
            lines += map(definition, self.called_by(computation))
            found[name] = "\n".join(filter(str.strip, lines))
        return found

    def called_by(self, computation: Computation) -> list[LibraryFormula]:
        return library.needed(computation.formulas.values(), self.plan.library.formulas.get)

    def _flag(self, flag: Flag) -> str:
        when = self.of_flag(flag) or flag.description
        return f"Flag {flag.number}, {flag.comment}: {' '.join(when.splitlines())}"


def definition(formula: LibraryFormula, *, brief: bool = False) -> str:
    """`brief` leaves out the formula itself, for where its code follows."""
    result = ", in ".join(filter(None, [formula.meaning, formula.unit]))
    lines = [
        f"{provenance.heading(formula)}: {formula.title}.",
        "" if brief else formula.expression,
        f"Inputs: {', '.join(map(str, formula.inputs)) or 'none'}.",
        result and f"Result: {result}.",
        formula.source and f"{provenance.source_label(formula)}: {formula.source}",
    ]
    return "\n".join(filter(None, lines))


def context(formula: LibraryFormula) -> str:
    """Says in define.xml whose code an expression is."""
    version = f" version {formula.version}" * provenance.is_numbered(formula)
    return provenance.marked(f"{CONTEXT}, {formula.name}{version}", formula)
