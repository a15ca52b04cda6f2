"""Finds the differences between specifications that stand in the way of pooling their datasets."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from pmxspec.document import cells
from pmxspec.document.constraints import plain_number
from pmxspec.document.formulas import LibraryFormula
from pmxspec.document.model import Document
from pmxspec.document.variables import FLAG_CODES, Variable

Values = Sequence[str | None]
Codes = Sequence[Mapping[str, str] | None]


@dataclass(frozen=True)
class Obstacle:
    """A difference between specifications that matters when their datasets are pooled.

    `values` has one entry for each document, None where it says nothing on the subject.
    """

    blocks: bool
    """Stacked as they are, the datasets would be wrong. Otherwise somebody has to decide."""
    subject: str
    problem: str
    values: Values


def _missing_code(variable: Variable) -> str:
    if variable.type == "Char":
        return variable.missing
    return plain_number(variable.missing) or "."


def _text_length(variable: Variable) -> str:
    return cells.show(variable.length) if variable.type == "Char" else ""


_ATTRIBUTES: tuple[tuple[bool, str, Callable[[Variable], str]], ...] = (
    (True, "The types differ.", lambda v: v.type),
    (True, "The units differ.", lambda v: v.unit),
    (True, "Missing values are coded differently.", _missing_code),
    (False, "The labels differ.", lambda v: v.label),
    (False, "The rounding differs.", lambda v: v.rounding.value),
    (False, "The lengths differ, so text may be cut.", _text_length),
)


def obstacles(documents: Sequence[Document]) -> list[Obstacle]:
    """Those that block come first."""
    found = [*_datasets(documents), *_variables(documents), *_namesakes(documents)]
    return sorted(found, key=lambda obstacle: not obstacle.blocks)


def _datasets(documents: Sequence[Document]) -> Iterator[Obstacle]:
    structures = [document.general.record_structure for document in documents]
    yield from _unless_equal(True, "Dataset", "The record structures differ.", structures)
    compounds = [document.info.compound.upper() for document in documents]
    yield from _unless_equal(False, "Dataset", "The compounds differ.", compounds)
    keys = [cells.show(document.general.sort_keys) for document in documents]
    yield from _unless_equal(False, "Dataset", "The sort keys differ.", keys)
    rules = [document.missing_data for document in documents]
    yield from _unless_equal(False, "Dataset", "Missing data are handled differently.", rules)
    flags = [document.codelists_by_id()[FLAG_CODES].codes("Num") for document in documents]
    yield from _codes("Flags", flags)
    conditions = [{f.comment.casefold(): f.condition for f in d.flags} for d in documents]
    for comment in _union(conditions):
        said = [each.get(comment) for each in conditions]
        problem = f"The conditions for “{comment}” differ."
        yield from _unless_equal(all(map(_said, said)), "Flags", problem, said)
    formulas = [{f.name: _calculation(f) for f in document.formulas} for document in documents]
    for name in _union(formulas):
        problem = "The versions of this library formula differ."
        yield from _unless_equal(True, name, problem, [each.get(name) for each in formulas])
    included = [{row.study.upper(): row.cohorts for row in each.studies} for each in documents]
    for study in _union(included):
        cohorts = [each[study] or "Included" if study in each else None for each in included]
        if len(cohorts) - cohorts.count(None) > 1:
            problem = "The study is in more than one, so subjects may be counted twice."
            yield Obstacle(False, study, problem, cohorts)


def _calculation(formula: LibraryFormula) -> str:
    """The same expression gives another result from inputs in other units or another order."""
    unit = formula.unit and f", in {formula.unit}"
    return f"{formula.expression}, of {', '.join(map(str, formula.inputs)) or 'nothing'}{unit}"


def _variables(documents: Sequence[Document]) -> Iterator[Obstacle]:
    tables = [{v.name.upper(): v for v in document.variables} for document in documents]
    methods = [document.methods() for document in documents]
    codes = [document.codes() for document in documents]
    for name in _union(tables):
        rows = [table.get(name) for table in tables]
        if None in rows:
            labels = [d.label_of(r) if r else None for d, r in zip(documents, rows, strict=True)]
            yield Obstacle(False, name, "Not every dataset has this variable.", labels)
        for blocks, problem, value in _ATTRIBUTES:
            values = [value(row) if row else None for row in rows]
            yield from _unless_equal(blocks, name, problem, values)
        derived = [each.get(name, "") if r else None for r, each in zip(rows, methods, strict=True)]
        yield from _unless_equal(all(map(_said, derived)), name, "The derivations differ.", derived)
        if any(row and row.codelist != FLAG_CODES for row in rows):
            lists = [each[r.id] if r else None for r, each in zip(rows, codes, strict=True)]
            yield from _codes(name, lists)


def _codes(subject: str, lists: Codes) -> Iterator[Obstacle]:
    meanings = [each and {plain_number(c): m for c, m in each.items()} for each in lists]
    found = []
    for code in _union(meanings):
        said = [(each or {}).get(code) or None for each in meanings]
        if len({meaning.casefold() for meaning in said if meaning}) > 1:
            found.append(Obstacle(True, subject, f"The code {code} has several meanings.", said))
    inverses = [_by_meaning(each or {}) for each in meanings]
    for meaning in _union(inverses):
        used = [each.get(meaning) for each in inverses]
        found += _unless_equal(True, subject, f"The codes for “{meaning}” differ.", used)
    listed = [None if each is None else ", ".join(sorted(each)) for each in meanings]
    yield from found or _unless_equal(False, subject, "Not all have the same codes.", listed)


def _by_meaning(codes: Mapping[str, str]) -> dict[str, str]:
    found = defaultdict(list)
    for code, meaning in codes.items():
        if meaning:
            found[meaning.casefold()].append(code)
    return {meaning: ", ".join(sorted(each)) for meaning, each in found.items()}


def _namesakes(documents: Sequence[Document]) -> Iterator[Obstacle]:
    tables = [{v.label.casefold(): v for v in each.variables if v.label} for each in documents]
    for label in _union(tables):
        rows = [table.get(label) for table in tables]
        subject = next(row.label for row in rows if row)
        names = [row.name.upper() if row else None for row in rows]
        problem = "Variables with this label have different names."
        yield from _unless_equal(False, subject, problem, names)


def _unless_equal(blocks: bool, subject: str, problem: str, values: Values) -> Iterator[Obstacle]:
    if len({" ".join(value.split()) for value in values if value is not None}) > 1:
        yield Obstacle(blocks, subject, problem, values)


def _union(tables: Iterable[Iterable[str] | None]) -> list[str]:
    return list(dict.fromkeys(key for table in tables for key in table or ()))


def _said(text: str | None) -> bool:
    return text is None or bool(text.strip())
