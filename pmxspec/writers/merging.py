"""Merges the codelists and methods of a study's datasets, to list each once as other tools do."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Generic, NamedTuple, TypeVar

from pmxspec.document import Codelist, Document, Link, Package, Variable
from pmxspec.document.constraints import plain_number
from pmxspec.document.variables import Item, MethodDetails, VariableType
from pmxspec.writers import dataset

Warn = Callable[[str], None]
_DIFFERENCES_SHOWN = 5


class Code(NamedTuple):
    """A term of a merged codelist, with its value for one type of variable."""

    value: str
    decode: str
    nci_code: str
    rank: str
    extended: bool
    number: str
    """Its twin's."""


@dataclass(frozen=True)
class SharedList:
    """A codelist as one type of variable sees it."""

    name: str
    data_type: str
    codes: tuple[Code, ...]
    details: Codelist
    """Without its id, key, name, type and terms."""
    twin: bool = False
    """Whether these are the numbers of a list that has texts too."""
    named_by_us: bool = field(default=True, compare=False)
    """A name that comes from a file stays as it is, even if another list has it too."""

    def differences(self, other: "SharedList") -> list[str]:
        own, theirs = ({code.value: code for code in each.codes} for each in (self, other))
        terms = [value for value in own | theirs if own.get(value) != theirs.get(value)]
        found = [f"the term “{value}”" for value in terms]
        found += ["their names"] * (self.name != other.name)
        found += ["their data types"] * (self.data_type != other.data_type)
        for name, value in self.details:
            found += [Codelist.title_of(name)] * (value != getattr(other.details, name))
        return found or ["the order of their terms"]


@dataclass(frozen=True)
class SharedMethod:
    """A method as it is listed once for all the variables that use it."""

    name: str
    type: str
    text: str
    links: tuple[Link, ...]
    expressions: tuple[tuple[str, str], ...]
    named_by_us: bool = field(compare=False)

    def differences(self, other: "SharedMethod") -> list[str]:
        titles = {"text": "their words", "expressions": "their code", "links": "their documents"}
        titles |= {"name": "their names", "type": "their types"}
        return [t for name, t in titles.items() if getattr(self, name) != getattr(other, name)]


T = TypeVar("T", SharedList, SharedMethod)


class _Register(Generic[T]):
    """The codelists or the methods of a study, each under an ID of its own.

    Those of one identity are merged if they are equal, and otherwise kept apart.
    """

    def __init__(self, noun: str, warn: Warn) -> None:
        self.noun, self.warn = noun, warn
        self.by_key: dict[str, T] = {}
        self._rivals: dict[Hashable, dict[T, tuple[str, str]]] = {}

    def add(self, content: T, *, identity: Hashable, key: str, called: str, user: str) -> str:
        """Returns its ID. With nothing to be `called`, it is no conflict to differ."""
        rivals = self._rivals.setdefault(identity, {})
        if known := rivals.get(content):
            return known[0]
        wanted, number = f"{key}.{user}" if rivals and called else key, 1
        found = wanted
        while found in self.by_key:
            found = f"{wanted}.{(number := number + 1)}"
        if rivals and called:
            first, (_, first_user) = next(iter(rivals.items()))
            differences = first.differences(content)
            shown = ", ".join(differences[:_DIFFERENCES_SHOWN])
            more = " and more" * (len(differences) > _DIFFERENCES_SHOWN)
            self.warn(
                f"The {self.noun} {called} of {user} conflicts with that of {first_user}: they "
                f"differ in {shown}{more}. Both are written, the later one as {found}."
            )
        rivals[content], self.by_key[found] = (found, user), content
        return found


class Shared:
    """The merged codelists and methods of a study. It gives the ID of each as it is added."""

    def __init__(self, warn: Warn) -> None:
        self.lists = _Register[SharedList]("codelist", warn)
        self.methods = _Register[SharedMethod]("method", warn)
        self._seen: dict[Hashable, str] = {}

    def codelist_of(
        self, document: Document, known: dict[str, Codelist], variable: Variable, item: Item
    ) -> str:
        """The ID of the item's list; "" if it has none, or one with no value of its type."""
        if not (codelist := known.get(item.codelist)):
            return ""
        data_type = item.data_type or dataset.data_type(variable, known)
        seen = (id(document), codelist.id, variable.type, data_type)
        if seen not in self._seen:
            user = dataset.name(document).upper()
            self._seen[seen] = self.codelist(codelist, user, variable.type, data_type)
        return self._seen[seen]

    def codelist(self, codelist: Codelist, user: str, type_: VariableType, data_type: str) -> str:
        twin = type_ == "Num" and any(t.text not in ("", t.number) for t in codelist.terms)
        if codelist.data_type and not twin:
            data_type = codelist.data_type
        elif data_type not in ("integer", "float"):
            data_type = "text"
        if not (codes := _codes(codelist, type_, twin=twin)) and not codelist.dictionary:
            return ""
        name = codelist.name.strip() or codelist.key or codelist.id
        details = codelist.replace(id="_", key="", name="", data_type="", terms=())
        shared = SharedList(name, data_type, codes, details, named_by_us=not codelist.key)
        if twin:
            # NCI's terms are text: the numbers of a twin are the sponsor's own.
            details = details.replace(nci_code="", terminology="", sas_format="")
            shared = SharedList(f"{name} (N)", data_type, codes, details, twin)
        key = (codelist.key or codelist.id) + "_N" * twin
        identity = (key, "" if codelist.data_type and not twin else data_type)
        if not codelist.key:
            identity = (shared.name.casefold(), data_type)
        called = key if codelist.key else shared.name
        return self.lists.add(shared, identity=identity, key=key, called=called, user=user)

    def method(
        self,
        details: MethodDetails,
        text: str,
        expressions: list[tuple[str, str]],
        *,
        owner: tuple[str, ...],
    ) -> str:
        """The ID of the method, if there is one. `owner` starts with the dataset and variable."""
        stated = [(each.context, each.code) for each in details.expressions]
        code = tuple(dict.fromkeys([*expressions, *stated]))
        if not (text.strip() or code or details.method_id or details.method_links):
            return ""
        name = details.method_name or details.method_id or f"Derivation of {owner[1]}"
        kind = details.method_type or "Computation"
        shared = SharedMethod(name, kind, text, details.method_links, code, not details.method_id)
        key, user = details.method_id, ".".join(owner)
        return self.methods.add(shared, identity=key, key=key or user, called=key, user=user)

    def add_spares(self, package: Package) -> None:
        for codelist in package.study.codelists:
            self.codelist(codelist, "the study", "Char", "text")
        for method in package.study.methods:
            self.method(method, method.method, [], owner=("STUDY", method.id))


def conflicts(package: Package) -> list[str]:
    """Each codelist and method that datasets share by its ID or name but do not agree on."""
    found: list[str] = []
    shared = Shared(found.append)
    for document in package.datasets:
        known, methods = document.codelists_by_id(), document.methods()
        for variable in document.variables:
            owner = (dataset.name(document).upper(), variable.name)
            shared.codelist_of(document, known, variable, variable)
            shared.method(variable, methods.get(variable.name.upper(), ""), [], owner=owner)
            for number, level in enumerate(variable.value_levels, 1):
                shared.codelist_of(document, known, variable, level)
                shared.method(level, level.method, [], owner=(*owner, str(number)))
    shared.add_spares(package)
    return found


def _codes(codelist: Codelist, type_: VariableType, *, twin: bool) -> tuple[Code, ...]:
    """Each value once. Unless the list comes from a file, 1.0 and +1 are the one number 1."""
    codes: dict[str, Code] = {}
    for term in codelist.terms:
        if not (value := term.value_for(type_)):
            continue
        if twin:
            value = plain_number(value)
            code = Code(value, term.decode or term.text, "", term.rank, False, "")
        else:
            value = plain_number(value) if type_ == "Num" and not codelist.key else value
            number = term.number if type_ == "Char" and term.number != value else ""
            code = Code(value, term.decode, term.nci_code, term.rank, term.extended, number)
        codes.setdefault(value, code)
    return tuple(codes.values())
