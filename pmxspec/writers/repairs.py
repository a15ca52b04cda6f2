"""Mends a package's broken references before it is written, and warns of them.

Drafts and imports may refer to what does not exist. A file that is written never does.
"""

from collections import Counter
from collections.abc import Iterator
from difflib import get_close_matches
from typing import TypeVar

from pmxspec.document import (
    Codelist,
    Condition,
    Document,
    Link,
    Package,
    Study,
    ValueLevel,
    Variable,
    cells,
    conditions,
    standards,
)
from pmxspec.document.base import Part
from pmxspec.document.study import TERMINOLOGY, AnalysisDataset, Result, Standard
from pmxspec.document.variables import Item
from pmxspec.writers import dataset
from pmxspec.writers.errors import RenderError
from pmxspec.writers.merging import Warn

P = TypeVar("P", bound=Part)
Repair = Iterator[tuple[str, dict[str, object]]]
"""Each problem in words, and the changes that mend it."""


def repaired(package: Package, warn: Warn) -> Package:
    """What cannot be mended without inventing something is a RenderError."""
    for name, count in Counter(dataset.name(each).upper() for each in package.datasets).items():
        if count > 1:
            raise RenderError(f"{count} datasets are named {name}.")
    repairs = _Repairs(package, warn)
    documents = [repairs.document(document) for document in package.datasets]
    return Package(study=repairs.study(), datasets=tuple(documents))


class _Repairs:
    """Mends the datasets and the study of one package."""

    def __init__(self, package: Package, warn: Warn) -> None:
        self.package, self.warn = package, warn
        self.files = {file.name for file in package.study.documents}
        self.names = {
            dataset.name(document).upper(): {v.name.upper() for v in document.variables}
            for document in package.datasets
        }
        self.standards: dict[str, Standard] = {}
        for standard in package.study.standards:
            self._list(standard)

    def document(self, document: Document) -> Document:
        name, known = dataset.name(document).upper(), document.codelists_by_id()
        variables, seen = [], set()
        for variable in document.variables:
            if not variable.name.strip():
                path = f"variables.{variable.id}.name"
                raise RenderError.at(document, path, "The variable needs a name.")
            place = f"{name}.{variable.name}"
            if variable.name.upper() in seen:
                self.warn(f"{place}: The dataset has two variables of this name. Both are written.")
            seen.add(variable.name.upper())
            levels = tuple(
                self._mend(x, f"{place}, value-level row {n}", self._item(x, variable, known, name))
                for n, x in enumerate(variable.value_levels, 1)
            )
            variable = self._mend(variable, place, self._item(variable, variable, known, name))
            variables.append(variable.replace(value_levels=levels) if levels else variable)
        return document.replace(
            general=self._mend(document.general, name, self._general(document)),
            variables=variables,
            codelists=[self._codelist(codelist) for codelist in document.codelists],
        )

    def study(self) -> Study:
        """Call it last: the datasets may name further standards."""
        study = self._mend(self.package.study, "The study")
        displays = []
        for display in study.displays:
            results = [self._result(each, display.name) for each in display.results]
            displays.append(self._mend(display, display.name).replace(results=results))
        codelists = [self._codelist(codelist) for codelist in study.codelists]
        listed = {id(standard): standard for standard in self.standards.values()}.values()
        return study.replace(
            displays=displays,
            codelists=codelists,
            methods=[self._mend(each, f"Method {each.method_id}") for each in study.methods],
            standards=[self._mend(s, str(s)).replace(id=f"s{n}") for n, s in enumerate(listed)],
        )

    def _mend(self, part: P, place: str, repairs: Repair | tuple[()] = ()) -> P:
        changes: dict[str, object] = {}
        for problem, change in (*repairs, *self._links(part)):
            if problem:
                self.warn(f"{place}: {problem}")
            changes |= change
        return part.replace(**changes) if changes else part

    def _links(self, part: Part) -> Repair:
        for field, value in part:
            if type(value) is tuple and value and isinstance(value[0], Link):
                crf = self.package.study.crf
                own = [link.replace(document=link.document or crf.name) for link in value if crf]
                for link in (link for link in own or value if link.document not in self.files):
                    lacking = f"document {link.document}" if link.document else "annotated CRF"
                    yield f"The study has no {lacking}, so “{link}” was left out.", {}
                yield "", {field: [link for link in own or value if link.document in self.files]}
            elif field == "further_origins" and value:
                yield "", {field: [self._mend(origin, "A further origin") for origin in value]}

    def _general(self, document: Document) -> Repair:
        general, names = document.general, self.names[dataset.name(document).upper()]
        if unknown := [key for key in general.sort_keys if key.upper() not in names]:
            kept = [key for key in general.sort_keys if key.upper() in names]
            problem = f"Sort keys that are no variables were left out: {', '.join(unknown)}."
            yield problem, {"sort_keys": kept}
        named = general.standard
        if not named and document.info.dataset_type == "PPK-CDISC":
            named = "ADaMIG-popPK 1.0"
        if named not in ("", standards.NONE):
            found = self._standard(named, terminology=False)
            problem = "" if found else f"“{named}” names no implementation guide with its version."
            yield problem, {"standard": found}

    def _item(self, item: Item, variable: Variable, known: dict[str, Codelist], own: str) -> Repair:
        codelist = known.get(item.codelist)
        if item.codelist and not codelist:
            yield f"There is no codelist {item.codelist}, so none is named.", {"codelist": ""}
        elif (
            codelist and codelist.key and not (codelist.dictionary or codelist.codes(variable.type))
        ):
            yield f"The codelist {codelist.key} has no terms, so none is named.", {"codelist": ""}
        if item.length == 0:
            yield "A length of 0 was left out.", {"length": None}
        if isinstance(item, ValueLevel):
            if unknown := self._unknown(item.conditions, own):
                note = f"{conditions.show(item.conditions)}\n{item.condition_note}".strip()
                problem = f"{unknown} is not a variable, so the conditions became a comment."
                yield problem, {"conditions": (), "condition_note": note}
            elif not item.conditions:
                yield "No condition says which records it defines.", {}

    def _codelist(self, codelist: Codelist) -> Codelist:
        def repairs() -> Repair:
            values = Counter(term.text or term.number for term in codelist.terms)
            for value in (value for value, count in values.items() if value and count > 1):
                yield f"“{value}” is listed {values[value]} times, and is written once.", {}
            if blank := values[""]:
                yield f"Terms without a value were left out: {blank}.", {}
            if named := codelist.terminology:
                found = self._standard(named, terminology=True)
                problem = "" if found else f"“{named}” names no release, such as SDTM 2024-03-29."
                yield problem, {"terminology": found}

        return self._mend(codelist, f"Codelist {codelist.key or codelist.name}", repairs())

    def _result(self, result: Result, display: str) -> Result:
        said, kept = [result.comment], []
        place = f"{display}, result {result.name}"
        for each in result.datasets:
            mended = self._mend(each, place, self._analysed(each, said))
            kept += [mended] if each.name.upper() in self.names else []
        parameter = result.parameter
        if parameter and (
            "." not in parameter or self._unknown([Condition(variable=parameter)], "")
        ):
            self.warn(f"{place}: The parameter {parameter} is not a variable, and was left out.")
            parameter = ""
        comment = "\n".join(filter(None, said))
        return self._mend(result, place).replace(
            datasets=kept, parameter=parameter, comment=comment
        )

    def _analysed(self, analysed: AnalysisDataset, said: list[str]) -> Repair:
        """Adds to `said` what can be kept only in words."""
        name = analysed.name.upper()
        if name not in self.names:
            facts = (cells.show(analysed.variables), conditions.show(analysed.conditions))
            said.append(f"{name}: {'; '.join(filter(None, facts))}".strip(": "))
            yield f"The study has no dataset {name}, so it became a comment.", {}
            return
        if unknown := [v for v in analysed.variables if v.upper() not in self.names[name]]:
            kept = [variable for variable in analysed.variables if variable not in unknown]
            said.append(f"{name}: {', '.join(unknown)}")
            yield f"{name} lacks {', '.join(unknown)}, which became a comment.", {"variables": kept}
        if lacking := self._unknown(analysed.conditions, name):
            said.append(f"{name}: {conditions.show(analysed.conditions)}")
            problem = f"{lacking} is not a variable, so the selection became a comment."
            yield problem, {"conditions": ()}

    def _unknown(self, tested: "tuple[Condition, ...] | list[Condition]", own: str) -> str:
        """The first variable that the conditions name and that does not exist."""
        for condition in tested:
            owner, _, name = condition.variable.upper().rpartition(".")
            if name not in self.names.get(owner or own, ()):
                return condition.variable
        return ""

    def _standard(self, text: str, *, terminology: bool) -> str:
        """What the study calls the standard, which joins its list if it is new."""
        spelt = standards.spelt(text)
        if spelt not in self.standards and (named := standards.parse(text)):
            self._list(named)
        found = self.standards.get(spelt)
        return str(found) if found and found.is_terminology == terminology else ""

    def _list(self, standard: Standard) -> None:
        called = standards.spelt(str(standard))
        if standard.is_terminology:
            known = standards.publishing_set(standard.publishing_set)
            mended = standard.replace(name=TERMINOLOGY, publishing_set=known)
            valid = known in standards.PUBLISHING_SETS
        else:
            name = standards.guide(standard.name)
            if name not in standards.GUIDES and (close := _close(name)):
                self.warn(f"The standard {standard.name} is written as {close}.")
                name = close
            mended, valid = standard.replace(name=name), name in standards.GUIDES
        if valid and standard.version:
            self.standards[called] = self.standards.setdefault(str(mended), mended)
        else:
            self.warn(
                f"“{standard}” is no standard and version that CDISC lists, and was left out."
            )


def _close(name: str) -> str:
    """The guide whose name this is, but for a slip of the finger."""
    matches = get_close_matches(name, standards.GUIDES, cutoff=0.9)
    return matches[0] if len(matches) == 1 else ""
