"""Rules for a specification's formulas, its copies of library formulas and its mappings."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from operator import attrgetter
from typing import Any

from pmxspec import limits
from pmxspec.derivations import quoted_formulas
from pmxspec.derivations.mappings import origins
from pmxspec.derivations.mappings.recipe import Recipe
from pmxspec.derivations.plan import Plan
from pmxspec.document.formulas import LibraryFormula, Provenance
from pmxspec.document.model import Document
from pmxspec.formulas import library, provenance
from pmxspec.validation.findings import Finding, error, warning

CHANGED_COPY = "library-copy"
"""Such a copy cannot be submitted, but it can be run: a signed version keeps its meaning."""

_OF_A_VARIABLE = ("id", "name", "type", "unit", "meaning", "codelist", "rounding", "missing")
_TABLES = ("codelists", "derivations", "flags", "formulas")


def check_formulas(document: Document) -> tuple[Finding, ...]:
    if not (texts := document.formula_texts()):
        return ()
    if (size := sum(map(len, texts.values()))) > limits.FORMULAS_CHARACTERS:
        message = (
            f"The formulas have {size:,} characters together, which is more than the limit of "
            f"{limits.FORMULAS_CHARACTERS:,}, so none was checked. Put what they repeat into a "
            "library formula, or split the dataset."
        )
        return (Finding("error", "formula", "derivations", message),)
    variables = tuple(map(attrgetter(*_OF_A_VARIABLE), document.variables))
    return _checked(variables, document.general.sort_keys, attrgetter(*_TABLES)(document))


@lru_cache(maxsize=64)
def _checked(
    variables: tuple[tuple[Any, ...], ...], keys: tuple[str, ...], tables: tuple[Any, ...]
) -> tuple[Finding, ...]:
    """From only what formulas depend on, so that an edit of anything else compiles none."""
    essence = {
        "general": {"sort_keys": keys},
        "variables": [dict(zip(_OF_A_VARIABLE, each, strict=True)) for each in variables],
        **dict(zip(_TABLES, tables, strict=True)),
    }
    problems = Plan(Document.model_validate(essence)).problems
    return tuple(Finding(each.severity, each.rule, each.path, each.message) for each in problems)


def check_copies(document: Document) -> Iterator[Finding]:
    """Reports a copy that is not the library's at each formula that calls it, or else by itself."""
    doubts = {copy: doubt for copy in document.formulas if (doubt := doubt_about(copy))}
    in_use = {copy.name: copy for copy in document.formulas}
    doubtful, placed = (name for name, copy in in_use.items() if copy in doubts), set()
    for path, name in library.calls_of(doubtful, document) if doubts else ():
        placed.add(in_use[name])
        yield replace(doubts[in_use[name]], path=path)
    yield from (doubt for copy, doubt in doubts.items() if copy not in placed)
    for path, claim in dict.fromkeys(quoted_formulas.doubtful(document)):
        if provenance.is_faulty(claim):
            message = (
                f"This quotes {claim.name} as the library’s version {claim.version}, but differs "
                "from it. Correct the quotation, or remove the version from it."
            )
            yield warning("library-quotation", path, message)


def doubt_about(copy: LibraryFormula) -> Finding | None:
    path, version = f"formulas.{copy.id}", f"version {copy.version}"
    remedy = "In the editor, use the library’s formula or keep this as the specification’s own."
    match provenance.of(copy):
        case Provenance.CHANGED:
            message = f"This copy of {copy.name} differs from the library’s {version}. {remedy}"
            return error(CHANGED_COPY, path, message)
        case Provenance.UNPUBLISHED:
            message = f"This copy of {copy.name} claims {version}, which the library does not have."
            return error(CHANGED_COPY, path, f"{message} {remedy}")
        case Provenance.UNCONFIRMED:
            message = (
                f"{copy.name}, {version} is not built in, so only the site that published it can "
                "confirm this copy. Give the specification’s address there to have it checked."
            )
            return warning("library-unconfirmed", path, message)
    return None


def check_mappings(document: Document) -> Iterator[Finding]:
    if not (document.sources or document.mappings):
        return
    for problem in (recipe := Recipe(document)).problems:
        yield Finding(problem.severity, problem.rule, problem.path, problem.message)
    names = {variable.name.upper() for variable in document.variables}
    given = {table: len(names & recipe.tables[table].keys()) for table in recipe.changed}
    if given and not recipe.problems and given[recipe.result] < max(given.values()):
        fuller = max(given, key=given.__getitem__)
        message = f"The last step makes {recipe.result} the dataset, but {fuller} has more of it."
        yield Finding("warning", "not-built", f"mappings.{document.mappings[-1].id}.table", message)
    unbuilt = origins.completed(document).unbuilt if document.mappings else {}
    for variable in document.variables:
        if (doubt := recipe.doubts.get(variable.name.upper())) and doubt.gaps:
            yield Finding("warning", "unit-unknown", f"variables.{variable.id}.unit", str(doubt))
        if why := unbuilt.get(variable.name.upper()):
            message = f"A build leaves {variable.name} empty. {why}"
            yield Finding("warning", "not-built", f"variables.{variable.id}.name", message)
