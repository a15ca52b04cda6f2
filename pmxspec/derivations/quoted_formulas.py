"""Finds and marks the doubtful quotations of library formulas in a document's methods.

The methods of an imported define.xml only quote a formula. A quotation is text and is never run,
but it names a version and its citation all the same.
"""

import re
from collections.abc import Callable, Iterator

from pmxspec.derivations import explain
from pmxspec.document import Document, Expression, cells
from pmxspec.document.base import MAX_TEXT
from pmxspec.document.formulas import LibraryFormula, Provenance
from pmxspec.formulas import library, provenance

_NAME, _NUMBER = r"([a-z][a-z0-9_]{0,31})", r"([0-9]{1,9})"
_HEADING = re.compile(rf"^{_NAME}, version {_NUMBER}(?=: )", re.MULTILINE)
_CONTEXT = re.compile(rf"{explain.CONTEXT}, {_NAME} version {_NUMBER}")


def doubtful(document: Document) -> Iterator[tuple[str, LibraryFormula]]:
    """Yields the path and the claim of each unmarked quotation that is not a built-in formula."""
    for row in document.derivations:
        for _, claim in _in_words(row.algorithm):
            yield f"derivations.{row.id}.algorithm", claim
    for variable in document.variables:
        for expression in variable.expressions:
            if found := _in_code(expression):
                yield f"variables.{variable.id}.expressions.{expression.id}.code", found


def marked(document: Document, note: Callable[[str, str], None]) -> Document:
    """Writes the mark into each of those quotations, so that it goes wherever the text goes."""
    if not (found := dict.fromkeys(doubtful(document))):
        return document
    for path, claim in found:
        message = f"A method quotes the formula {provenance.heading(claim)}."
        note(cells.describe(document, path), message)
    derivations = [row.replace(algorithm=_marked(row.algorithm)) for row in document.derivations]
    variables = [
        v.replace(expressions=list(map(_with_marked_context, v.expressions)))
        for v in document.variables
    ]
    return document.replace(derivations=derivations, variables=variables)


def _marked(text: str) -> str:
    """A text that has no room left for the marks stays as it is, and the rules report it."""
    headings = {match.start(): provenance.heading(claim) for match, claim in _in_words(text)}
    new = _HEADING.sub(lambda match: headings.get(match.start(), match[0]), text)
    return new if len(new) <= MAX_TEXT else text


def _with_marked_context(expression: Expression) -> Expression:
    claim = _in_code(expression)
    return expression.replace(context=explain.context(claim)) if claim else expression


def _in_words(text: str) -> Iterator[tuple[re.Match[str], LibraryFormula]]:
    for match in _HEADING.finditer(text, 0, max(text.rfind("\nInputs: "), 0)):
        builtin = _builtin(match)
        if not (builtin and text.startswith(explain.definition(builtin), match.start())):
            yield match, _claim(match)


def _in_code(expression: Expression) -> LibraryFormula | None:
    if not (match := _CONTEXT.fullmatch(expression.context)):
        return None
    builtin = _builtin(match)
    return None if builtin and builtin.expression == expression.code else _claim(match)


def _builtin(match: re.Match[str]) -> LibraryFormula | None:
    found = library.builtin().get(match[1])
    return found if found and found.version == int(match[2]) else None


def _claim(match: re.Match[str]) -> LibraryFormula:
    found = Provenance.CHANGED if _builtin(match) else Provenance.UNCONFIRMED
    return LibraryFormula(id="_", name=match[1], version=int(match[2])).with_provenance(found)
