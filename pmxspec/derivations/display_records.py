"""Selects a display's records by means of mappings, so that every back end gets the same ones."""

import re
from collections import defaultdict
from collections.abc import Iterator

from pmxspec.derivations.mappings.recipe import Recipe
from pmxspec.derivations.plan import Problem
from pmxspec.document import Condition, Document
from pmxspec.document.base import appended
from pmxspec.document.displays import Population, Shell, ShellSection
from pmxspec.document.mappings import Mapping, SourceData
from pmxspec.formulas import library, syntax

SUBJECTS, RECORDS = "SUBJECTS", "RECORDS"
NUMERIC = (
    "Summary",
    "Geometric summary",
    "Treatment difference",
    "Time to event",
    "Column of dates",
)
"""What these show is a number, though a treatment difference's further variables need not be."""
_DERIVED = re.compile(r"\s*(\w+)\s*=(.*)")
_COMPARATORS = {"=": "EQ", "!=": "NE", "<": "LT", "<=": "LE", ">": "GT", ">=": "GE"}

Types = dict[str, dict[str, bool]]
"""Whether each column of each dataset is text."""


class Selection:
    """The subjects, records and columns that one display reads.

    Its recipe makes SUBJECTS, and a table for each section.
    """

    def __init__(self, document: Document, shell: Shell) -> None:
        self.document, self.shell, self.path = document, shell, f"displays.{shell.id}"
        self.subjects, self.dataset, self.treatment = (
            text.strip().upper() for text in (shell.subjects, shell.dataset, shell.treatment)
        )
        named = (p for p in document.populations if p.name.lower() == shell.population.lower())
        self.population = next(named, Population()) if shell.population else Population()
        lines = (_DERIVED.fullmatch(line) for line in shell.derive.splitlines())
        self.derived = {match[1].upper(): match[2] for match in lines if match}

    def table(self, section: ShellSection) -> str:
        return f"SECTION{self.shell.sections.index(section) + 1}"

    def mentions(self) -> Iterator[tuple[str, str, str, bool | None]]:
        """The path, dataset and name of each column read, and whether its use asks for text.

        That is None where the type decides the result, and so must be declared.
        """
        path, dataset = self.path, self.dataset
        yield f"{path}.subjects", self.subjects, "USUBJID", True
        yield f"{path}.dataset", dataset, "USUBJID", True
        yield f"{path}.treatment", self.subjects, self.treatment, True
        for piece in syntax.variables(self.population.condition):
            at = f"populations.{self.population.id}.condition"
            yield at, self.subjects, piece.text.upper(), None
        formulas = [(f"{path}.derive", text) for text in self.derived.values()]
        formulas.append((f"{path}.where", self.shell.where))
        found: list[tuple[str, str, bool | None]] = []
        for section in self.shell.sections:
            at = f"{path}.sections.{section.id}"
            formulas.append((f"{at}.where", section.where))
            rounded = section.show == "Column" and section.decimals is not None
            for place, name in enumerate(section.names):
                either = place and section.show == "Treatment difference"
                usual = None if either else section.show not in NUMERIC and not rounded
                found.append((f"{at}.variables", name, usual))
            found.append((f"{at}.by", section.splitter, True))
        for at, text in formulas:
            found += [(at, piece.text.upper(), None) for piece in syntax.variables(text)]
        for at, name, is_text in found:
            if name and name not in self.derived:
                yield at, dataset, name, is_text

    def recipe(self) -> tuple[Recipe, list[Problem]]:
        """With its problems, at the display's own cells."""
        known, read = types(self.document), defaultdict[str, dict[str, bool]](dict)
        for _, dataset, name, usual in self.mentions():
            if (is_text := known.get(dataset, {}).get(name, usual)) is not None:
                read[dataset][name] = is_text and read[dataset].get(name, True)
        steps = list(self._steps())
        rows = [Mapping(id=f"m{n}").replace(**cells) for n, (_, cells) in enumerate(steps)]
        own = Document(sources=as_sources(read), mappings=rows, formulas=self.document.formulas)
        recipe = Recipe(library.pinned(own, library.builtin))
        paths = {row.id: path for row, (path, _) in zip(rows, steps, strict=True)}
        problems = [
            Problem("error", "display", paths.get(each.path.split(".")[1], self.path), said)
            for each in recipe.problems
            if (said := re.sub(rf"\b({RECORDS}|SECTION\d+)\b", self.dataset, each.message))
        ]
        return recipe, problems

    def _steps(self) -> Iterator[tuple[str, dict[str, str]]]:
        def take(table: str, source: str, where: str) -> dict[str, str]:
            return {"table": table, "step": "take", "source": source, "where": where}

        at = f"populations.{self.population.id}.condition"
        yield at, take(SUBJECTS, self.subjects, self.population.condition)
        yield f"{self.path}.dataset", take(RECORDS, self.dataset, "")
        for name, formula in self.derived.items():
            yield f"{self.path}.derive", {"table": RECORDS, "target": name, "value": formula}
        if self.shell.where.strip():
            yield f"{self.path}.where", take(RECORDS, "", self.shell.where)
        for section in self.shell.sections:
            at = f"{self.path}.sections.{section.id}.where"
            yield at, take(self.table(section), RECORDS, section.where)


def with_types(document: Document, offered: Types) -> Document:
    """With the type that is offered for each column that it reads, so that it stands alone."""
    own, changed = types(document), defaultdict[str, dict[str, bool]](dict)
    for shell in document.displays:
        for _, dataset, name, _ in Selection(document, shell).mentions():
            is_text = offered.get(dataset, {}).get(name)
            if is_text not in (None, own.get(dataset, {}).get(name)):
                changed[dataset][name] = bool(is_text)
    kept = [each for each in document.sources if each.name.strip().upper() not in changed]
    rows = as_sources({name: own.get(name, {}) | each for name, each in changed.items()})
    return document.replace(sources=appended(tuple(kept), rows)) if rows else document


def types(document: Document) -> Types:
    return {
        source.name.strip().upper(): {
            name: is_text
            for text, is_text in ((source.texts, True), (source.numbers, False))
            for name in re.findall(r"[^\s,;]+", text.upper())
        }
        for source in document.sources
    }


def as_sources(known: Types) -> list[SourceData]:
    return [
        SourceData(
            id=re.sub(r"[^a-z0-9]", "-", name.lower())[:60] or "unnamed",
            name=name,
            texts=", ".join(column for column, is_text in columns.items() if is_text),
            numbers=", ".join(column for column, is_text in columns.items() if not is_text),
        )
        for name, columns in known.items()
    ]


def as_conditions(formula: str) -> list[Condition] | None:
    """As Define-XML has them, if it is only comparisons with constants that are joined by “and”."""
    if not formula.strip():
        return []
    top, found = syntax.parse(formula).bare, []
    for part in (each.bare for each in (top.parts if top.kind == "conjunction" else [top])):
        kinds = {"in": "IN", "not_in": "NOTIN", "is_missing": "EQ", "is_present": "NE"}
        comparator = _COMPARATORS.get(part.text) if part.kind == "comparison" else None
        if not (comparator := comparator or kinds.get(part.kind)):
            return None
        name, *rest = part.parts
        values = [each for given in rest for each in (given.parts or [given])]
        if name.kind != "name" or any(each.kind not in ("text", "number") for each in values):
            return None
        if any(given.kind not in ("text", "number", "group") for given in rest):
            return None
        cells = {"variable": name.text.upper(), "comparator": comparator}
        found.append(Condition.model_validate(cells | {"values": [v.text for v in values] or [""]}))
        # In a formula, a missing value is neither unequal nor less.
        if rest and comparator in ("NE", "NOTIN", "LT", "LE"):
            found.append(found[-1].replace(comparator="NE", values=[""]))
    return found
