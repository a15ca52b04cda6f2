"""Looks up what a codelist's codes stand for, whichever codes a specification has chosen."""

import re
from collections.abc import Callable

from pmxspec.document import Codelist, Term
from pmxspec.formulas.core import Type, Value, plain
from pmxspec.formulas.evaluate import NUMBER

CHOICES = {"sex": ("M", "F"), "race": ("Y", "N")}
"""What an input with this meaning holds. For race, Y is Black."""

_SEXES = {
    **dict.fromkeys(("m", "male", "males", "man", "men", "c20197"), "M"),
    **dict.fromkeys(("f", "female", "females", "woman", "women", "c16576"), "F"),
}
_BLACK = re.compile(r"black( (or )?african( american)?)?|african american( (or )?black)?|c16352")
_ANSWERS = {"y": "Y", "yes": "Y", "n": "N", "no": "N"}

Pairs = tuple[tuple[Value, Value], ...]


class UnclearCodelist(Exception):
    """The error for a codelist that gives no single answer to a look-up.

    Its message completes the sentence "The codelist X …".
    """


def code(term: Term, type_: Type) -> Value:
    if type_ == "text":
        return term.text.rstrip(" ") or None
    return float(term.number) if re.fullmatch(NUMBER, term.number) else None


def pairs(codelist: Codelist, type_: Type, result: Callable[[Term], Value]) -> Pairs:
    """Each code with its result. Several terms may share a code only if they share that too."""
    found: dict[Value, Value] = {}
    for term in codelist.terms:
        key, value = code(term, type_), result(term)
        if key is not None and found.setdefault(key, value) != value:
            raise UnclearCodelist(f"has more than one answer for the code {shown(key)}.")
    if not (known := tuple((key, value) for key, value in found.items() if value is not None)):
        raise UnclearCodelist("has no term with the values that this needs.")
    return known


def choice(meaning: str, text: str) -> str | None:
    """A sex or an answer that somebody has typed."""
    return (_SEXES if meaning == "sex" else _ANSWERS).get(text.strip().lower())


def choices(codelist: Codelist, type_: Type, meaning: str, *, is_race: bool) -> Pairs:
    """Only a variable that `is_race` may be a plain yes or no, since any flag has those codes."""
    read = _sex if meaning == "sex" else _black
    if meaning == "race" and is_race and all(_said(term, _ANSWERS) for term in codelist.terms):
        return pairs(codelist, type_, lambda term: _said(term, _ANSWERS))
    wanted = {"M", "F"} if meaning == "sex" else {"Y"}
    if not wanted & {read(term) for term in codelist.terms}:
        lacks = "Male or Female" if meaning == "sex" else "Black or African American"
        raise UnclearCodelist(f"has no term that means {lacks}.")
    return pairs(codelist, type_, read)


def shown(value: Value) -> str:
    return plain(value) if isinstance(value, float) else str(value)


def _words(term: Term) -> list[str]:
    texts = (term.text, term.decode, term.nci_code)
    return [" ".join(re.findall(r"\w+", text.lower())) for text in texts if text]


def _said(term: Term, known: dict[str, str]) -> str | None:
    found = {known[words] for words in _words(term) if words in known}
    if len(found) > 1:
        raise UnclearCodelist(
            f"has a term that contradicts itself: {term.text} means {term.decode}."
        )
    return found.pop() if found else None


def _sex(term: Term) -> str | None:
    # M may stand for "Missing", so a stated meaning has the last word.
    return _said(term, _SEXES) if not term.decode or choice("sex", term.decode) else None


def _black(term: Term) -> str:
    words = _words(term)
    if any(map(_BLACK.fullmatch, words)):
        return "Y"
    for each in words:
        if re.search("black|african", each) and not re.match(r"(non|not) ?(black|african)", each):
            raise UnclearCodelist(
                f"leaves it open whether “{term.decode or term.text}” counts as Black."
            )
    return "N"
