"""Resolves the references that the elements of a define.xml make by OID."""

from collections import Counter
from collections.abc import Iterable, Sequence

from pmxspec.document import Condition, Link, conditions, links
from pmxspec.readers.builder import PackageBuilder
from pmxspec.readers.define.nodes import Node
from pmxspec.readers.values import Fields, in_order

_KINDS = (
    *("ItemGroupDef", "ItemDef", "CodeList", "MethodDef", "ComputationMethod", "CommentDef"),
    *("ValueListDef", "WhereClauseDef", "leaf"),
)


class Definitions:
    """An index of a file's definitions by kind and OID. It notes a reference to nothing."""

    def __init__(self, metadata: Node, assembly: PackageBuilder) -> None:
        self.assembly, self.notes = assembly, assembly.notes
        self.standards: dict[str, str] = {}
        self.crf = ""
        self._nodes: dict[str, dict[str, Node]] = {kind: {} for kind in _KINDS}
        for kind, nodes in self._nodes.items():
            for node in metadata.listed(kind):
                if nodes.setdefault(node["OID"] or node["ID"], node) is not node:
                    self.notes.add(node.place(), f"An earlier {kind} has this OID, and is used.")
        self._keys = {
            "CodeList": _short(self._nodes["CodeList"], "CL."),
            "MethodDef": _short([*self._nodes["MethodDef"], *self.of("ComputationMethod")], "MT."),
            "leaf": _short(self._nodes["leaf"], "LF."),
        }
        self._owners: dict[str, list[str]] = {}
        for group in metadata.listed("ItemGroupDef"):
            for reference in group.listed("ItemRef"):
                self._owners.setdefault(reference["ItemOID"], []).append(group["Name"].upper())

    def of(self, kind: str) -> dict[str, Node]:
        return self._nodes[kind]

    def find(self, kind: str, user: Node, attribute: str) -> Node | None:
        """What an attribute refers to. A reference to nothing is noted."""
        if not (oid := user[attribute]):
            return None
        if node := self._nodes[kind].get(oid):
            return node.taken()
        self._dangling(kind, user, oid)
        return None

    def key(self, kind: str, user: Node, attribute: str) -> str:
        """The ID of a codelist, method or document: its OID without the usual prefix."""
        if (oid := user[attribute]) and oid not in self._keys[kind]:
            self._dangling(kind, user, oid)
        return self._keys[kind].get(oid, "")

    def standard(self, user: Node) -> str:
        if (oid := user["StandardOID"]) and oid not in self.standards:
            self._dangling("Standard", user, oid)
        return self.standards.get(oid, "")

    def variable(self, user: Node, attribute: str, near: Sequence[str] = ()) -> str:
        """As DATASET.NAME. An ItemDef that datasets share belongs to the first of `near`."""
        if not (item := self.find("ItemDef", user, attribute)):
            return ""
        owners = self._owners.get(item["OID"], [])
        owner = next((name for name in near if name in owners), owners[0] if owners else "")
        return ".".join(filter(None, [owner, item["Name"].upper()]))

    def comment(self, fields: Fields, user: Node, field: str = "comment") -> None:
        fields.read(field, user["Comment"], user.place)
        if comment := self.find("CommentDef", user, "CommentOID"):
            fields.read(field, comment.text("Description"), comment.place)
            fields["comment_links"] = self.links(comment)

    def links(self, user: Node) -> tuple[Link, ...]:
        found = []
        for reference in [*user.all("DocumentRef"), *([user] if user["leafID"] else [])]:
            document = self.key("leaf", reference, "leafID")
            if not document:
                continue
            places = [_pages(each) for each in reference.all("PDFPageRef")] or [("", "")]
            found += [Link(document=document, pages=pages, title=title) for pages, title in places]
        return tuple(found)

    def conditions(self, user: Node, dataset: str) -> tuple[tuple[Condition, ...], str]:
        """The conditions of all its where clauses, and what is said about them.

        Without one of its conditions a clause would mean other records, so then all become words.
        """
        groups, said, whole = [], [], True
        for reference in user.all("WhereClauseRef"):
            if not (clause := self.find("WhereClauseDef", reference, "WhereClauseOID")):
                said.append(f"Unknown where clause {reference['WhereClauseOID']}")
                whole = False
                continue
            checks = [self._check(check, dataset.upper()) for check in clause.all("RangeCheck")]
            groups.append([condition for condition, _ in checks])
            whole = whole and all(known for _, known in checks)
            if comment := self.find("CommentDef", clause, "CommentOID"):
                said += [comment.text("Description"), links.show(self.links(comment))]
        found = conditions.either(groups)
        if not whole:
            found, said = (), [conditions.show(found), *said]
        return found, "\n".join(filter(None, said))

    def _check(self, check: Node, dataset: str) -> tuple[Condition, bool]:
        check.ignore("SoftHard")
        fields = Fields(Condition, self.notes)
        check.fill(fields, comparator="Comparator")
        variable = self.variable(check, "ItemOID", [dataset]).removeprefix(f"{dataset}.")
        values = [" ".join(value.text().splitlines()) for value in check.all("CheckValue")]
        self.notes.terms.add(len(values) or 1, check.place)
        self.notes.characters.add(sum(map(len, values)), check.place)
        known = bool(variable) and "comparator" in fields
        return fields.build(variable=variable or check["ItemOID"], values=values or [""]), known

    def _dangling(self, kind: str, user: Node, oid: str) -> None:
        self.notes.add(
            f"{user.place()}, “{oid}”", f"The file has no such {kind}. The reference was left out."
        )


def ordered(nodes: list[Node]) -> list[Node]:
    return in_order(nodes, lambda node: node["OrderNumber"])


def _short(oids: Iterable[str], prefix: str) -> dict[str, str]:
    short = {oid: oid.removeprefix(prefix) or oid for oid in oids}
    counts = Counter(short.values())
    return {oid: key if counts[key] == 1 else oid for oid, key in short.items()}


def _pages(reference: Node) -> tuple[str, str]:
    pages = reference["PageRefs"].split()
    if reference["Type"].lower() == "nameddestination":
        pages = [f"#{name}" if name[0] in "#0123456789" else name for name in pages]
    span = "-".join(filter(None, [reference["FirstPage"], reference["LastPage"]]))
    return " ".join(filter(None, [*pages, span])), " ".join(reference["Title"].split())
