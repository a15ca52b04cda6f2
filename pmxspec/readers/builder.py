"""Builds a package of documents from the datasets, codelists and methods that a reader finds.

Files list codelists and methods once, for all datasets. A document holds a copy of its own.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, get_args

from pmxspec.derivations import quoted_formulas
from pmxspec.document import FLAG_CODES, Codelist, Condition, Document, General, Package, Study
from pmxspec.document.base import MAX_ROWS
from pmxspec.document.constraints import NUMBER
from pmxspec.document.formulas import FORMULA
from pmxspec.document.model import AnalysisClass, DataModel
from pmxspec.document.study import MAX_DATASETS, Dictionary, SpareMethod
from pmxspec.readers import codes, data_types, expansion
from pmxspec.readers.errors import ReadError
from pmxspec.readers.reading import Notes
from pmxspec.readers.values import Fields, RowIds, says_nothing

_NUMERIC = ("integer", "float")
_NUMBER_FORMAT = re.compile(r"[A-Za-z][A-Za-z0-9]*+\.?[0-9]*")
_ISO = re.compile(r"ISO? ?8601", re.IGNORECASE)


@dataclass
class Entry:
    """A variable or a value-level row that is being read.

    Its `codelist` field holds the file's ID for the list.
    """

    fields: Fields
    place: Callable[[], str]
    method: SpareMethod | None = None
    levels: list["Entry"] = field(default_factory=list)

    @property
    def name(self) -> str:
        return self.fields.get("name", "")


@dataclass
class DatasetBuilder:
    """Collects what a file says of one dataset, which becomes one document."""

    general: Fields
    entries: list[Entry] = field(default_factory=list)
    info: dict[str, Any] = field(default_factory=dict)
    tables: dict[str, Any] = field(default_factory=dict)
    """The other fields of the document."""

    @property
    def name(self) -> str:
        return self.general.get("dataset_name", "")

    def own(self, condition: Condition) -> Condition:
        """The condition without this dataset's name before its variable."""
        owner, _, variable = condition.variable.rpartition(".")
        return condition.replace(variable=variable) if owner == self.name.upper() else condition


class PackageBuilder:
    """Collects a file's study, datasets, codelists and methods, and builds the `Package`."""

    def __init__(self, notes: Notes) -> None:
        self.notes = notes
        self.study = Fields(Study, notes)
        self.datasets: list[DatasetBuilder] = []
        self.codelists: dict[str, Codelist] = {}
        """By the file's ID, with each coded value as the text of its term."""
        self.methods: dict[str, SpareMethod] = {}
        self._dictionaries: dict[str, Dictionary] = {}
        self._used: set[str] = set()

    def add_dataset(self, place: str) -> DatasetBuilder:
        if len(self.datasets) == MAX_DATASETS:
            raise ReadError(f"{place}: a file may describe at most {MAX_DATASETS} datasets.")
        self.datasets.append(DatasetBuilder(Fields(General, self.notes)))
        return self.datasets[-1]

    def add_dictionary(self, codelist: Fields, entry: Fields, place: str) -> None:
        """The study holds the version, unless two codelists differ in it."""
        new = entry.build(id=f"d{len(self._dictionaries) + 1}")
        known = self._dictionaries.setdefault(new.name.casefold(), new)
        codelist["dictionary"] = new.name
        if new.version != known.version:
            codelist["dictionary_version"] = new.version
        if new.href not in ("", known.href):
            self.notes.add(place, f"A second address for {new.name} was left out: {new.href}")

    def package(self) -> Package:
        self._check_copies()
        documents = [
            quoted_formulas.marked(self._document(d), self.notes.add) for d in self.datasets
        ]
        entries = (entry for dataset in self.datasets for entry in _all(dataset.entries))
        applied = {entry.method.method_id for entry in entries if entry.method}
        codelists = [c for key, c in self.codelists.items() if key not in self._used]
        methods = [method for method in self.methods.values() if method.method_id not in applied]
        for codelist in codelists:
            self.notes.add(f"Codelist {codelist.key}", "No variable uses it. The study keeps it.")
        for method in methods:
            self.notes.add(f"Method {method.method_id}", "No variable has it. The study keeps it.")
        ids = RowIds()
        study = self.study.build(
            dictionaries=list(self._dictionaries.values()),
            codelists=[codelist.replace(id=ids.new(codelist.key)) for codelist in codelists],
            methods=[method.replace(id=ids.new(method.method_id)) for method in methods],
        )
        return Package(study=study, datasets=documents)

    def _check_copies(self) -> None:
        """Refuses a file whose codelists, methods and links would be copied too often."""
        sizes, characters, terms = expansion.Sizes(), self.notes.characters, expansion.terms()
        for dataset in self.datasets:
            copied = set[str]()
            for entry in _all(dataset.entries):
                parts = (each for each in entry.fields.values() if type(each) is not str)
                characters.add(sizes.of(entry.method) + sum(map(sizes.of, parts)), entry.place)
                key = entry.fields.get("codelist", "")
                if key in self.codelists and key not in copied:
                    copied.add(key)
                    terms.add(len(self.codelists[key].terms), entry.place)
                    characters.add(sizes.of(self.codelists[key]), entry.place)

    def _document(self, dataset: DatasetBuilder) -> Document:
        if len(dataset.entries) > MAX_ROWS:
            place = dataset.entries[MAX_ROWS].place()
            raise ReadError(f"{place}: a dataset may have at most {MAX_ROWS:,} variables.")
        users: dict[str, set[str]] = {}
        names: set[str] = set()
        for entry in dataset.entries:
            self._settle_type(entry, dataset.name)
            _settle_missing(entry)
            if entry.name.upper() in names:
                self.notes.add(entry.place(), "The dataset has this variable twice. Both are kept.")
            names.add(entry.name.upper())
            for each in (entry, *entry.levels):
                if (key := each.fields.get("codelist")) in self.codelists:
                    users.setdefault(key, set()).add(entry.fields["type"])
        self._used |= users.keys()
        list_ids, ids = RowIds(FLAG_CODES), RowIds()
        codelists = {
            key: _typed(self.codelists[key], list_ids.new(key), types)
            for key, types in users.items()
        }
        variables, derivations = [], []
        for entry in dataset.entries:
            key = ids.new(entry.fields.get("id") or entry.name.lower())
            levels = [
                _item(level, codelists, id=f"v{n}", method=level.method and level.method.method)
                for n, level in enumerate(entry.levels, 1)
            ]
            variables.append(_item(entry, codelists, id=key, value_levels=levels))
            if entry.method and any(derivation := _derivation(entry.method)):
                algorithm, formula = derivation
                derivations.append(
                    {"id": key, "variable": entry.name, "algorithm": algorithm, "formula": formula}
                )
        return Document.model_validate(
            {
                **dataset.tables,
                "info": dataset.info,
                "general": dataset.general.build(),
                "variables": variables,
                "codelists": list(codelists.values()),
                "derivations": derivations,
            }
        )

    def _settle_type(self, entry: Entry, dataset: str) -> None:
        fields = entry.fields
        if "type" in fields:
            return
        data_type, shown = fields.get("data_type", ""), fields.get("display_format", "")
        dated = data_type in ("date", "datetime", "time")
        counted = dated and _NUMBER_FORMAT.fullmatch(shown) and not _ISO.match(shown)
        fields["type"] = "Num" if data_type in _NUMERIC or counted else "Char"
        if counted:
            self.notes.add(entry.place(), "A date or time with a SAS number format is Num.")
        elif not data_type:
            self.notes.untyped.add(entry.name)
            if not data_types.is_unread(fields):
                self.notes.add(entry.place(), "The variable has no type, and is Char for now.")
                self.notes.typeless.add((dataset, entry.name))


def _settle_missing(entry: Entry) -> None:
    """A variable has one code for a missing value, and that of a Num variable is a number."""
    fields, text = entry.fields, entry.fields.get("missing", "")
    if says_nothing(text) or NUMBER.fullmatch(text):
        return
    if fields["type"] == "Num" and text.lower() in codes.NO_VALUE:
        fields["missing"] = "."
    elif fields["type"] == "Num" or re.search(r"(?i) or |[,;=]", text):
        remedy = "Give one code for a missing value, such as -99 or a full stop."
        fields.not_understood("missing", fields.pop("missing"), entry.place(), remedy)


def data_model(dataset: DatasetBuilder, purpose: str, standard: str) -> DataModel:
    """By what the file says of the dataset, and failing that by its name."""
    standard = (dataset.general.get("standard", "") + standard).upper()
    tabulation: DataModel = "SEND" if "SEND" in standard else "SDTM"
    if (purpose := purpose.casefold()) in ("analysis", "tabulation"):
        return "ADaM" if purpose == "analysis" else tabulation
    if kind := dataset.general.get("dataset_class"):
        return "ADaM" if kind in get_args(AnalysisClass) else tabulation
    if "ADAM" in standard or re.fullmatch(r"A[DX]\w{2,}", dataset.name.upper()):
        return "ADaM"
    return tabulation if re.search("SDTM|SEND", standard) or len(dataset.name) == 2 else ""


def _all(entries: list[Entry]) -> Iterator[Entry]:
    for entry in entries:
        yield from (entry, *entry.levels)


def _typed(codelist: Codelist, key: str, types: set[str]) -> Codelist:
    """A Num variable finds its values among the numbers, a Char variable among the texts."""
    terms = codelist.terms
    if "Num" in types and not any(term.number for term in terms):
        keep = "Char" in types
        terms = tuple(t.replace(number=t.text, text=t.text if keep else "") for t in terms)
    return codelist.replace(id=key, terms=terms)


def _item(entry: Entry, codelists: dict[str, Codelist], **more: Any) -> Any:
    if codelist := codelists.get(entry.fields.get("codelist", "")):
        more["codelist"] = codelist.id
    if method := entry.method:
        more |= {name: value for name, value in method if name.startswith("method_")}
        formulas = FORMULA if "value_levels" in more else None
        more["expressions"] = [each for each in method.expressions if each.context != formulas]
    return entry.fields.build(**{name: value for name, value in more.items() if value})


def _derivation(method: SpareMethod) -> tuple[str, str]:
    formulas = (each.code for each in method.expressions if each.context == FORMULA)
    return method.method, "\n".join(formulas)
