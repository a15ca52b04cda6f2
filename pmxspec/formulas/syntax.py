"""Parses a formula into a syntax tree, in which every piece knows its place in the text."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache, lru_cache
from typing import Any

from lark import Lark, Token, UnexpectedCharacters, UnexpectedToken
from lark.exceptions import VisitError
from lark.tree import Meta
from lark.visitors import Transformer_NonRecursive

from pmxspec import limits
from pmxspec.errors import Error

KEYWORDS = frozenset("and case else end if in is missing not or then when where".split())

_SPELLINGS = {
    **{"==": "=", "<>": "!=", "≠": "!=", "≤": "<=", "≥": ">="},
    **{"−": "-", "×": "*", "÷": "/", "**": "^"},
}
_AWAITED = {"RPAR": "a closing bracket", "THEN": "“then”", "END": "“end”"}
_ADVICE = {
    **dict.fromkeys("\"'“", "This text has no closing quote."),
    "&": "Write “and” in place of “&”.",
    "|": "Write “or” in place of “|”, or concat() to join texts.",
    "!": "Write “not” in place of “!”.",
    ".": "A name has no full stop. For a missing value, write “missing”.",
    ";": "A formula is one expression, without “;”.",
}


class FormulaError(Error):
    """An error in a formula, with a message for its author.

    `start` and `end` are places in the formula's text.
    """

    def __init__(self, message: str, start: int = 0, end: int = 0) -> None:
        super().__init__(message)
        self.start, self.end = start, end

    def located(self, text: str) -> str:
        if self.start == self.end == 0:
            return str(self)
        lines = text[: self.start].split("\n")
        line = f"Line {len(lines)}, character" if "\n" in text else "Character"
        return f"{line} {len(lines[-1]) + 1}: {self}"


@dataclass(frozen=True)
class Syntax:
    """A node of a formula's syntax tree.

    `kind` is a rule of the grammar, except that `if` and `case` both become `cases`. Its parts are
    then each condition and its value, and last what applies otherwise.
    """

    kind: str
    start: int
    end: int
    parts: tuple["Syntax", ...] = ()
    text: str = ""
    depth: int = field(default=1, compare=False)
    size: int = field(default=1, compare=False)

    def error(self, message: str) -> FormulaError:
        return FormulaError(message, self.start, self.end)

    def walk(self) -> Iterator["Syntax"]:
        yield self
        for part in self.parts:
            yield from part.walk()

    @property
    def bare(self) -> "Syntax":
        """Without the brackets around it."""
        return self.parts[0].bare if self.kind == "group" and len(self.parts) == 1 else self

    @property
    def items(self) -> tuple["Syntax", ...]:
        """As a list, which needs no brackets if it has one item."""
        return self.parts if self.kind == "group" else (self,)


@lru_cache(maxsize=2_000)
def parse(text: str) -> Syntax:
    if len(text) > limits.FORMULA_CHARACTERS:
        raise FormulaError(
            f"This has {len(text):,} characters; the limit is {limits.FORMULA_CHARACTERS:,}. "
            "Move a part into a variable of its own."
        )
    try:
        return _Builder().transform(_parser().parse(text))
    except UnexpectedCharacters as error:
        advice = _ADVICE.get(error.char, f"A formula cannot hold {error.char!r} outside quotes.")
        raise FormulaError(
            advice, error.pos_in_stream or 0, (error.pos_in_stream or 0) + 1
        ) from None
    except UnexpectedToken as error:
        raise _unexpected(error, text) from None
    except VisitError as error:
        raise error.orig_exc from None


def variables(text: str) -> list[Syntax]:
    """Each mention of a variable, as far as the text can be read."""
    try:
        pieces = list(parse(text).walk()) if text.strip() else []
    except FormulaError:
        return []
    own = {piece.text.upper() for piece in pieces if piece.kind == "binding"}
    names = (piece for piece in pieces if piece.kind == "name" and piece.text.upper() not in own)
    return sorted(set(names), key=lambda piece: piece.start)


def spelt(name: str) -> str:
    return f"`{name}`" if name.lower() in KEYWORDS else name


@cache
def _parser() -> Lark:
    options = {"parser": "lalr", "lexer": "basic", "propagate_positions": True}
    return Lark.open("formula.lark", rel_to=__file__, **options)


def _unexpected(error: UnexpectedToken, text: str) -> FormulaError:
    token, accepted = error.token, error.accepts
    awaited = [words for name, words in _AWAITED.items() if name in accepted]
    if "NUMBER" in accepted:
        awaited = ["a value"]
    if token.type == "$END":
        end = len(text.rstrip())
        lacks = f": {' or '.join(awaited)} must follow" if awaited else ""
        return FormulaError(f"The formula ends too early{lacks}.", max(end - 1, 0), end)
    if token.type == "IF":
        advice = " Put “if … then …” in brackets."
    elif awaited == ["a value"]:
        advice = " A value must come first."
    elif token.type in ("NAME", "NUMBER", "TEXT"):
        advice = f" {' or '.join(['An operator', *awaited])} must come first."
    else:
        advice = ""
    return FormulaError(f"“{token}” does not fit here.{advice}", token.start_pos, token.end_pos)


class _Builder(Transformer_NonRecursive):
    """Turns Lark's parse tree into `Syntax` nodes, within the limits on depth and size."""

    def __default__(self, data: str, children: list[Any], meta: Meta) -> Syntax | Token:
        start, end, kind = meta.start_pos, meta.end_pos, str(data).rstrip("_")

        def made(kind: str, parts: Any, text: str = "") -> Syntax:
            depth = 1 + max((part.depth for part in parts), default=0)
            size = 1 + sum(part.size for part in parts)  # `case X` repeats X for each `when`.
            if depth > limits.FORMULA_DEPTH:
                raise FormulaError(
                    f"This is nested more than {limits.FORMULA_DEPTH} deep.", start, end
                )
            if size > limits.FORMULA_OPERATIONS:
                raise FormulaError(
                    f"This has more than {limits.FORMULA_OPERATIONS:,} operations.", start, end
                )
            return Syntax(kind, start, end, tuple(parts), text, depth, size)

        if kind in ("comparator", "plus", "times", "raised"):
            return children[0].update(value=_SPELLINGS.get(children[0], str(children[0])))
        if kind == "conditional":
            *branch, rest = children
            chained = rest and rest.kind == "cases"
            return made(
                "cases", [*branch, *(rest.parts if chained else [rest or made("missing", [])])]
            )
        if kind == "case":
            subject, *branches, rest = children
            for place in range(0, len(branches) if subject else 0, 2):
                branches[place] = made("in", [subject, branches[place]])
            return made("cases", [*branches, rest or made("missing", [])])
        tokens = [str(child) for child in children if isinstance(child, Token)]
        text = " ".join(tokens)
        text = text[1:-1] if kind in ("text", "unit") else text.strip("`")
        return made(kind, [child for child in children if isinstance(child, Syntax)], text)
