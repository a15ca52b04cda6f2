"""Adds the mappings and formulas that variables' origins imply, and lists what stays unbuilt."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field

from pmxspec.derivations.mappings.predecessors import Copy, Unbuildable, by_level, parsed, quoted
from pmxspec.derivations.mappings.recipe import IMPLIED, Recipe
from pmxspec.derivations.plan import Plan
from pmxspec.document import Derivation, Document, Variable
from pmxspec.document.constraints import NUMBER
from pmxspec.document.mappings import Mapping, SourceData
from pmxspec.formulas.syntax import spelt

_OF_SUBJECTS = ("ADSL", "DM")
_RECORDS = "RECORDS"

Has = Callable[[str, str], bool]
"""Whether a source is at hand, with that column."""


@dataclass(frozen=True)
class Completed:
    """A document with the steps that its origins imply, and the variables that stay unbuilt."""

    document: Document
    """With a mapping or a formula for each origin that can have one."""
    unbuilt: dict[str, str]
    """Why, by the variable's name."""
    awaited: dict[str, list[str]] = field(default_factory=dict)
    """For those of them that have a formula, the ones without that it depends on."""


def completed(document: Document, has: Has = lambda *_: True) -> Completed:
    recipe = Recipe(document)
    if recipe.problems:
        return Completed(document, {})
    builder = _MappingBuilder(document, recipe, has)
    builder.copy_predecessors()
    document = document.replace(sources=builder.sources(), mappings=builder.mappings)
    return _with_formulas(document, builder.built, builder.unbuilt)


def is_implied(row: Mapping) -> bool:
    """By an origin, so that it is in no editor's grid."""
    return row.id.startswith(IMPLIED)


class _MappingBuilder:
    """Turns the variables' predecessors into mappings, and notes the sources that those read."""

    def __init__(self, document: Document, recipe: Recipe, has: Has) -> None:
        self.document, self.has, self.table = document, has, recipe.result
        self.mappings, self.built = list(document.mappings), set(recipe.columns)
        self.unbuilt: dict[str, str] = {}
        self.read = {x.table: {n: t == "text" for n, t in x.columns.items()} for x in recipe.loads}
        self.changed = set(recipe.changed)
        self.findings = {
            source
            for source in self.read
            if (known := recipe.columns.get(f"{source}STRESN"))
            and (known.origins, known.steps) == ({f"{source}.{source}STRESN"}, frozenset())
        }
        """The findings domains whose records the mappings take as they are, with every column."""

    def sources(self) -> list[SourceData]:
        ids = {each.name.strip().upper(): each.id for each in self.document.sources}
        return [
            SourceData(
                id=ids.get(name, f"origin-{name}"),
                name=name,
                texts=", ".join(column for column, is_text in columns.items() if is_text),
                numbers=", ".join(column for column, is_text in columns.items() if not is_text),
            )
            for name, columns in self.read.items()
        ]

    def copy_predecessors(self) -> None:
        derived, copies = Plan(self.document).computations, {}
        own = self.document.general.dataset_name.upper()
        for variable in self.document.variables:
            name = variable.name.upper()
            if variable.predecessor and name not in self.built and name not in derived:
                try:
                    copies[name] = (
                        variable,
                        self._checked(parsed(variable.predecessor, variable), own),
                    )
                except Unbuildable as reason:
                    self.unbuilt[name] = str(reason)
        base = "" if self.table else self._base({name: each[1] for name, each in copies.items()})
        if base:
            self.table = _RECORDS
            self._add(step="take", source=base)
            self._also(base, {"USUBJID": True} if self.has(base, "USUBJID") else {})
        # One that takes the name of a column which others still read waits under another.
        read = {name for _, copy in copies.values() if copy.source == base for name in copy.texts}
        waiting = []
        for name, (variable, copy) in sorted(copies.items(), key=lambda c: c[1][1].source != base):
            same = (copy.source, copy.column, copy.where) == (base, name, "")
            target = f"NEW_{name}"[:24] if name in read and not same else name
            try:
                self._copy(variable, target, copy, base)
            except Unbuildable as reason:
                self.unbuilt[name] = str(reason)
            else:
                self.built.add(name)
                waiting += [(name, target)] * (name != target)
        for name, target in waiting:
            self._add(target=name, value=target)
        intact = {n for n, (_, copy) in copies.items() if (copy.source, copy.column) == (base, n)}
        for variable in self.document.variables:
            name = variable.name.upper()
            has_levels = any(level.predecessor for level in variable.value_levels)
            if has_levels and name not in (*self.built, *derived, *copies):
                try:
                    self._copy_levels(variable, base, self.built - intact)
                except Unbuildable as reason:
                    self.unbuilt[name] = str(reason)

    def _copy_levels(self, variable: Variable, base: str, overwritten: set[str]) -> None:
        name = variable.name.upper()
        built = {v.name.upper(): v for v in self.document.variables if v.name.upper() in self.built}
        for copy in (copies := by_level(variable, built)):
            if copy.source != base or copy.column in overwritten | {name}:
                raise Unbuildable(f"Its value levels' {copy.source}.{copy.column} needs a mapping.")
            self._also(base, copy.texts)
        for copy in copies:
            self._add(target=name, value=spelt(copy.column), where=copy.where)
        self.built.add(name)

    def _checked(self, copy: Copy, own: str) -> Copy:
        if copy.source == own or copy.source in self.changed:
            remedy = " Add a step that copies it." * (copy.source != own)
            raise Unbuildable(f"Its predecessor is in {copy.source}, which is made here.{remedy}")
        for column in (name for name in copy.texts if not self.has(copy.source, name)):
            empty = ", or was left empty" * copy.source.startswith("AD")
            raise Unbuildable(f"{copy.source}.{column} is not among the sources{empty}.")
        return copy

    def _base(self, copies: dict[str, Copy]) -> str:
        """The source of the last key, or else of most variables, that has these records."""
        plain = {n: c.source for n, c in copies.items() if not c.where}
        keys = list(self.document.key_order())
        structure = self.document.general.record_structure.lower().strip(" .")
        per_subject = structure.endswith("record per subject") or (keys and keys[-1] == "USUBJID")
        fitting = {n: s for n, s in plain.items() if (s in _OF_SUBJECTS) == bool(per_subject)}
        of_keys = [fitting[key] for key in keys if key in fitting]
        commonest = [source for source, _ in Counter(fitting.values()).most_common(1)]
        return next(iter([*of_keys[-1:], *commonest]), "")

    def _copy(self, variable: Variable, name: str, copy: Copy, base: str) -> None:
        if not self.table:
            raise Unbuildable("Neither a mapping nor a predecessor says which records there are.")
        value = spelt(copy.column)
        if copy.column == "QVAL" and variable.type == "Num":
            value = "number(QVAL)"
            self._require(copy, "QVAL is missing or number(QVAL) is not missing", f"{name} is Num.")
        if copy.source == base and not copy.where:
            self._also(copy.source, copy.texts)
            if name != copy.column:
                self._add(step="derive", target=name, value=value)
        elif (name, copy.column, copy.where) == ("USUBJID", "USUBJID", ""):
            self._keys(copy, base)  # The records have it already.
        elif (copy.source == base and base not in _OF_SUBJECTS) or self._is_carried(copy):
            self._also(copy.source, copy.texts)
            self._add(step="derive", target=name, value=value, where=copy.where)
        else:
            keys, plain = self._keys(copy, base), value == spelt(name) and not copy.where
            if name in keys.split(", "):
                raise Unbuildable(f"Its predecessor, in {copy.source}, is found by {name} itself.")
            last = self.mappings[-1]
            if plain and (last.step, last.source, last.per, last.value, last.where) == (
                "look up",
                copy.source,
                keys,
                "",
                "",
            ):
                self.mappings[-1] = last.replace(target=f"{last.target}, {name}")
            else:
                value = "" if plain else value
                self._add(
                    step="look up",
                    source=copy.source,
                    target=name,
                    value=value,
                    where=copy.where,
                    per=keys,
                )

    def _is_carried(self, copy: Copy) -> bool:
        """Whether it is a column of the very records that the dataset has, such as PC.PCULOQ."""
        own = not copy.where and copy.column.startswith(copy.source)
        return own and copy.source in self.findings

    def _keys(self, copy: Copy, base: str) -> str:
        """The subject, and those of the dataset's keys that are copied from the same source."""
        keys = {"USUBJID": True}
        if "USUBJID" not in self.built | set(self.read.get(base, ())):
            raise Unbuildable("The records have no USUBJID to find it by.")
        for variable in self.document.variables:
            name = variable.name.upper()
            same = variable.predecessor.upper() == f"{copy.source}.{name}"
            if same and name in self.document.key_order() and name in self.built:
                keys[name] = variable.type == "Char"
        if base and copy.source == f"SUPP{base}" and base not in _OF_SUBJECTS:
            self._also(base, {f"{base}SEQ": False})
            self._also(copy.source, copy.texts | keys | {"IDVARVAL": True})
            if self.has(copy.source, "IDVAR"):
                self._also(copy.source, {"IDVAR": True})
                self._require(copy, f'IDVAR = "{base}SEQ"', "Another IDVAR needs a mapping.")
            if not any((m.table, m.target) == (copy.source, f"{base}SEQ") for m in self.mappings):
                self._add(table=copy.source, target=f"{base}SEQ", value="number(IDVARVAL)")
            return ", ".join([*keys, f"{base}SEQ"])
        self._also(copy.source, copy.texts | keys)
        return ", ".join(keys)

    def _require(self, copy: Copy, condition: str, note: str) -> None:
        """Of the records that are copied."""
        self._also(copy.source, copy.texts | {"USUBJID": True})
        where = f"not ({copy.where}) or {condition}" if copy.where else condition
        self._add(table=copy.source, step="require", where=where, note=note)

    def _also(self, source: str, texts: dict[str, bool]) -> None:
        known = self.read.get(source, {})
        for name, is_text in texts.items():
            if not self.has(source, name):
                raise Unbuildable(f"{source}.{name} is not among the sources.")
            if known.get(name, is_text) != is_text:
                raise Unbuildable(f"{source}.{name} is used both as text and as a number.")
        self.read[source] = known | texts

    def _add(self, **cells: str) -> None:
        given = {"id": f"{IMPLIED}{len(self.mappings)}", "table": self.table, **cells}
        self.mappings.append(Mapping.model_validate(given))


def _with_formulas(document: Document, built: set[str], unbuilt: dict[str, str]) -> Completed:
    """Constants and twins become formulas, so that a twin can follow a derived variable."""
    derived = Plan(document).computations
    variables = {v.name.upper(): v for v in document.variables}
    formulas = {
        name: formula
        for name, variable in variables.items()
        if name not in built
        and name not in derived
        and (formula := _constant(variable) or _twin(variable, document, built | derived.keys()))
    }
    rows = [Derivation(id=f"origin-{n}", variable=n, formula=text) for n, text in formulas.items()]
    document = document.replace(derivations=(*document.derivations, *rows))
    awaited: dict[str, list[str]] = {}
    for name, computation in Plan(document).computations.items():
        if lacking := [each for each in computation.reads if each not in built]:
            awaited[name] = sorted({root for each in lacking for root in awaited.get(each, [each])})
            unbuilt[name] = f"Its formula needs {', '.join(lacking)}."
        else:
            built = built | {name}
    methods = document.methods()
    reasons = {
        name: unbuilt.get(name)
        or ("Its method is prose." if methods.get(name) else "Nothing says where it comes from.")
        for name in variables
        if name not in built
    }
    return Completed(document, reasons, awaited)


def _constant(variable: Variable) -> str:
    value = variable.assigned_value.strip()
    if variable.type == "Num":
        return value if NUMBER.fullmatch(value) else ""
    return value and quoted(re.sub(r"""^(["'])(.*)\1$""", r"\2", value))


def _twin(variable: Variable, document: Document, built: set[str]) -> str:
    """A number for each text of the variable that it is named after, as its codelist pairs them."""
    name, codelist = variable.name.upper(), document.codelists_by_id().get(variable.codelist)
    if not codelist or variable.type != "Num" or variable.origin not in ("", "Assigned"):
        return ""
    names = {variable.twin.upper(), name.removesuffix("N"), re.sub("FN$", "FL", name)} & built
    twin = next(
        (v for v in document.variables if v.name.upper() in names and v.type == "Char"), None
    )
    pairs = {
        quoted(text): term.number
        for term in codelist.terms
        if NUMBER.fullmatch(term.number)
        and (text := term.text if term.text not in ("", term.number) else term.decode)
    }
    if not twin or not pairs or "" in pairs or len(pairs) > 40:
        return ""
    cases = " ".join(f"when {text} then {number}" for text, number in pairs.items())
    return f"case {spelt(twin.name.upper())} {cases} end"
