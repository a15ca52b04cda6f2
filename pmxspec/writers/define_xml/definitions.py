"""Collects the definitions of one MetaDataVersion. Each is made when it is first referred to."""

import re
from collections.abc import Sequence
from itertools import groupby

from pmxspec.document import Condition, Link, Study, conditions
from pmxspec.writers.define_xml.elements import Element, element, oid, translated
from pmxspec.writers.merging import Shared, Warn

_SCHEMA_ORDER = (
    *("ValueListDef", "WhereClauseDef", "ItemGroupDef", "ItemDef", "CodeList", "MethodDef"),
    *("CommentDef", "leaf"),
)
_RANGE = re.compile(r"([0-9]{1,9})-([0-9]{1,9})")


class Definitions:
    """The definitions that have been made so far. It gives each an OID of its own."""

    def __init__(self, study: Study, warn: Warn) -> None:
        self.study, self.warn, self.shared = study, warn, Shared(warn)
        self.standards = {
            str(each): oid("STD", str(n)) for n, each in enumerate(study.standards, 1)
        }
        self.items: dict[str, str] = {}
        """The OID of each variable, by DATASET.NAME."""
        self._made: list[Element] = []
        self._taken: set[str] = set()
        self._reserved: dict[tuple[str, str], str] = {}
        self.leaves = {file.name: self.leaf_id(file.name) for file in study.documents}

    def free(self, wanted: str) -> str:
        """An OID or ID that nothing else has."""
        found, number = wanted, 1
        while found in self._taken:
            found = f"{wanted}.{(number := number + 1)}"
        self._taken.add(found)
        return found

    def oid_of(self, kind: str, key: str) -> str | None:
        """The OID of a shared codelist or method, which is defined once all are known."""
        if key and (kind, key) not in self._reserved:
            self._reserved[kind, key] = self.free(oid(kind, key.removeprefix(f"{kind}.")))
        return self._reserved.get((kind, key))

    def leaf_id(self, name: str) -> str:
        return self.free("LF." + re.sub(r"[^A-Za-z0-9_.-]", "_", name.removeprefix("LF.")))

    def add(self, definition: Element) -> str:
        """Returns the OID to refer to it by."""
        self._made.append(definition)
        return definition.get("OID", "")

    def comment(self, owner: str, text: str, links: Sequence[Link] = ()) -> str | None:
        if not (text.strip() or links):
            return None
        parts = (translated("Description", text), *self.references(links))
        return self.add(element("def_CommentDef", *parts, OID=self.free(f"COM.{owner}")))

    def references(self, links: Sequence[Link]) -> list[Element]:
        return [
            element(
                "def_DocumentRef",
                *(page for link in group for page in _pages(link)),
                leafID=self.leaves[document],
            )
            for document, group in groupby(links, lambda link: link.document)
        ]

    def where(
        self, key: str, tested: Sequence[Condition], dataset: str, note: str
    ) -> list[Element]:
        """One WhereClauseRef for each alternative."""
        found: list[Element] = []
        for group in conditions.alternatives(tested):
            name = self.free(key)
            comment = None if found else self.comment(name, note)
            checks = [self._check(condition, dataset) for condition in group]
            self.add(element("def_WhereClauseDef", *checks, OID=name, def_CommentOID=comment))
            found.append(element("def_WhereClauseRef", WhereClauseOID=name))
        return found

    def item(self, variable: str, dataset: str = "") -> str:
        return self.items[(variable if "." in variable else f"{dataset}.{variable}").upper()]

    def in_schema_order(self) -> list[Element]:
        return sorted(self._made, key=lambda e: _SCHEMA_ORDER.index(str(e.tag).rpartition("}")[2]))

    def _check(self, condition: Condition, dataset: str) -> Element:
        return element(
            "RangeCheck",
            *(element("CheckValue", text=value) for value in condition.values or [""]),
            Comparator=condition.comparator,
            SoftHard="Soft",
            def_ItemOID=self.item(condition.variable, dataset),
        )


def _pages(link: Link) -> list[Element]:
    """Page numbers, a range and named destinations each need an element of their own."""

    def kind(page: str) -> str:
        return page if _RANGE.fullmatch(page) else "number" if page.isdecimal() else "name"

    found = []
    for key, pages in groupby(link.pages.split(), kind):
        span = _RANGE.fullmatch(key)
        found.append(
            element(
                "def_PDFPageRef",
                PageRefs=None if span else " ".join(page.removeprefix("#") for page in pages),
                FirstPage=span and span[1],
                LastPage=span and span[2],
                Type="NamedDestination" if key == "name" else "PhysicalRef",
                Title=link.title or None,
            )
        )
    return found
