"""Puts a formula into English sentences."""

import re
from collections.abc import Mapping, Sequence

from pmxspec.document.formulas import LibraryFormula
from pmxspec.formulas import provenance
from pmxspec.formulas.functions import BUILTINS, matched
from pmxspec.formulas.syntax import Syntax, parse

_SIGNS = {"*": "×", "-": "−"}
_COMPARISONS = {
    "=": "is",
    "!=": "is not",
    "<": "is below",
    "<=": "is at most",
    ">": "is above",
    ">=": "is at least",
}
SYMBOLS = {"!=": "≠", "<=": "≤", ">=": "≥"}
_SHAPES = {
    "negative": "−{0}",
    "not": "not {0}",
    "is_missing": "{0} is missing",
    "is_present": "{0} is not missing",
}


def sentences(text: str, library: Mapping[str, LibraryFormula], *, after_is: bool = False) -> str:
    """One to a line. The formula must be one that compiles. `after_is` puts each value first."""
    syntax, writer, bindings = parse(text), _SentenceWriter(library), []
    if syntax.kind == "where":
        syntax, *bindings = syntax.parts
    syntax = syntax.bare
    if syntax.kind != "cases":
        lines = [writer.say(syntax)]
    elif after_is:
        pairs, last = writer.choices(syntax)
        lines = ["; otherwise ".join([*(f"{b} if {a}" for a, b in pairs), last])]
    else:
        lines = writer.branches(syntax)
    # A name keeps its case, and so does whatever starts with one.
    lines = [re.sub(r"^(the|if|otherwise|not)\b", lambda m: m[0].title(), line) for line in lines]
    lines += [f"Here {each.text} is {writer.say(each.parts[0].bare)}" for each in bindings]
    return "\n".join(f"{line}." for line in lines)


class _SentenceWriter:
    """Puts each piece of a formula's syntax tree into words."""

    def __init__(self, library: Mapping[str, LibraryFormula]) -> None:
        self.library = library

    def say(self, syntax: Syntax) -> str:
        kind, text = syntax.kind, syntax.text
        if kind == "call":
            return self._call(syntax)
        if kind == "cases":
            return f"({'; '.join(self.branches(syntax))})"
        if kind == "group":
            inner = ", ".join(map(self.say, syntax.parts))
            return inner if syntax.bare.kind == "cases" else f"({inner})"
        if kind in ("in", "not_in"):
            verb, items = "is" if kind == "in" else "is not", syntax.parts[1].items
            return f"{self._operand(syntax.parts[0])} {verb} {self._listed(items, 'or')}"
        if kind in ("conjunction", "disjunction"):
            return (" and " if kind == "conjunction" else " or ").join(
                f"({self.say(part)})" if part.kind == "conjunction" else self.say(part)
                for part in syntax.parts
            )
        if kind == "not":
            return f"not ({self.say(syntax.parts[0].bare)})"
        parts = [self._operand(part) for part in syntax.parts]
        if kind == "binary":
            return ("^" if text == "^" else f" {_SIGNS.get(text, text)} ").join(parts)
        if kind == "comparison":
            signs = text.split()
            names = _COMPARISONS if len(signs) == 1 else SYMBOLS
            rest = (f" {names.get(s, s)} {part}" for s, part in zip(signs, parts[1:], strict=True))
            return parts[0] + "".join(rest)
        if kind == "unit":
            return f"{parts[0]} {text}"
        if kind == "text":
            return f"“{text}”"
        return _SHAPES[kind].format(*parts) if kind in _SHAPES else text or kind

    def choices(self, syntax: Syntax) -> tuple[list[tuple[str, str]], str]:
        """Each condition with its value, and the value where none holds."""
        *said, last = (self.say(part.bare) for part in syntax.parts)
        return list(zip(said[::2], said[1::2], strict=True)), last

    def branches(self, syntax: Syntax) -> list[str]:
        pairs, last = self.choices(syntax)
        lines = [f"{'otherwise, if' if n else 'if'} {a}, {b}" for n, (a, b) in enumerate(pairs)]
        return [*lines, f"otherwise {last}"]

    def _operand(self, syntax: Syntax) -> str:
        """Words have no precedence, so a phrase within a sum needs brackets."""
        return f"({self.say(syntax)})" if syntax.kind == "call" else self.say(syntax)

    def _argument(self, syntax: Syntax) -> str:
        return f"({self.say(syntax)})" if syntax.kind in ("call", "binary") else self.say(syntax)

    def _listed(self, items: Sequence[Syntax], joint: str = "and") -> str:
        *earlier, last = map(self._argument, items)
        return f"{', '.join(earlier)} {joint} {last}" if earlier else last

    def _call(self, syntax: Syntax) -> str:
        name = syntax.text.lower()
        if not (builtin := BUILTINS.get(name)):
            formula = self.library[name]
            given = matched(syntax, [each.name for each in formula.inputs])
            inputs = ", ".join(f"{key} = {self._argument(value)}" for key, value in given.items())
            title = provenance.marked(formula.title or name, formula)
            return title + (f" with {inputs}" if inputs else "")
        values = {"all": self._listed(syntax.parts)} if builtin.parameters == "…" else {}
        for key, value in builtin.arguments(syntax).items():
            values[key] = (
                self._listed(value.items) if key in ("per", "by") else self._argument(value)
            )

        def optional(match: re.Match[str]) -> str:
            return match[1] if match[2] in values else ""

        return re.sub(
            r"\[(?=[^\[\]]*\])([^\]]*\{(\w+)\}[^\]]*)\]", optional, builtin.phrase
        ).format(**values)
