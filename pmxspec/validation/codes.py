"""Rules for codelists, which depend on the variables that use them."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal

from pmxspec.document import constraints
from pmxspec.document.model import Document
from pmxspec.document.variables import FLAG_CODES, Codelist, Variable
from pmxspec.validation import transport
from pmxspec.validation.findings import Finding, error, warning
from pmxspec.validation.structure import items


def check_codelists(document: Document) -> Iterator[Finding]:
    known = document.codelists_by_id()
    users: dict[str, list[Variable]] = defaultdict(list)
    for path, variable, item in items(document):
        if item.codelist in known:
            users[item.codelist].append(variable)
        elif item.codelist:
            yield error("codelist", f"{path}.codelist", f"There is no codelist {item.codelist}.")

    for variable in users[FLAG_CODES]:
        if variable.type == "Char":
            for flag in document.flags:
                path = f"flags.{flag.id}.comment"
                yield from transport.check_text_value(path, flag.comment, variable.length)
    for codelist in document.codelists:
        path = f"codelists.{codelist.id}.name"
        if not users[codelist.id]:
            yield warning("codelist-unused", path, "No variable uses this codelist.")
        elif not codelist.terms and not codelist.dictionary:
            yield error("codelist-empty", path, "Add at least one term.")
        for finding in _check_texts(codelist, [v for v in users[codelist.id] if v.type == "Char"]):
            # A study's lengths are cut to its data, while its lists have all that a form offers.
            unused = document.info.data_model and finding.rule == "value-length"
            yield replace(finding, severity="warning") if unused else finding
        yield from _check_numbers(codelist, [v for v in users[codelist.id] if v.type == "Num"])


def _check_texts(codelist: Codelist, users: list[Variable]) -> Iterator[Finding]:
    counts = Counter(term.text for term in codelist.terms)
    room = min((variable.length for variable in users if variable.length), default=None)
    for term in codelist.terms:
        path = f"codelists.{codelist.id}.terms.{term.id}.text"
        if term.text and counts[term.text] > 1:
            yield error("term-repeated", path, f"“{term.text}” is listed twice.")
        if users and not term.text:
            yield error("term-blank", path, f"{users[0].name} needs a text value for this term.")
        elif users:
            yield from transport.check_text_value(path, term.text, room)


def _check_numbers(codelist: Codelist, users: list[Variable]) -> Iterator[Finding]:
    """Several text values may share a number, as long as it has one meaning."""
    meanings: dict[Decimal, str] = {}
    reserved = {
        Decimal(v.missing): v.name for v in users if constraints.NUMBER.fullmatch(v.missing)
    }
    whole = next((v.name for v in users if v.data_type == "integer"), None)
    for term in codelist.terms:
        path = f"codelists.{codelist.id}.terms.{term.id}.number"
        if not term.number:
            if users:
                yield error("term-blank", path, f"{users[0].name} needs a number for this term.")
            continue
        if not constraints.NUMBER.fullmatch(term.number):
            yield error("term-number", path, f"“{term.number}” is not a number.")
            continue
        number, meaning = Decimal(term.number), term.decode or term.text
        if meanings.setdefault(number, meaning) != meaning:
            yield error(
                "term-repeated",
                path,
                f"{term.number} means both “{meanings[number]}” and “{meaning}”.",
            )
        if whole and number != number.to_integral_value():
            yield error("term-number", path, f"{whole} is an integer and cannot hold {number}.")
        if number in reserved:
            yield warning(
                "term-missing-code",
                path,
                f"{term.number} is also the missing value of {reserved[number]}.",
            )
