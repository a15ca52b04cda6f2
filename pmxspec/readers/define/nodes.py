"""Wraps XML elements to record what was read of them, so that the rest can be reported."""

from collections.abc import Iterator
from functools import lru_cache

from pmxspec.readers.reading import Notes
from pmxspec.readers.values import Fields
from pmxspec.readers.xml import Element

_STANDARD = ("cdisc.org", "w3.org")
_NAMES = ("oid", "id", "name", "codedvalue")


class Node:
    """An XML element that records which of its attributes and children were read.

    Names are matched in any case, and in any version's namespace or none.
    """

    __slots__ = ("_asked", "_attributes", "_children", "_element", "_visited", "tag")

    def __init__(self, element: Element) -> None:
        self._element, self.tag = element, _local(str(element.tag))
        self._attributes = {_local(str(name)).lower(): value for name, value in element.items()}
        self._children = [Node(child) for child in element]
        self._asked: set[str] = set()
        self._visited = False

    def __getitem__(self, attribute: str) -> str:
        self._asked.add(name := attribute.lower())
        return self._attributes.get(name, "").strip()

    def place(self) -> str:
        name = next(filter(None, map(self._attributes.get, _NAMES)), "")
        return f"Line {self._element.sourceline}" + (name and f" ({name[:80]})")

    def listed(self, tag: str) -> list["Node"]:
        """The children of one kind, each of which counts as read only once it is `taken`."""
        wanted = tag.lower()
        return [child for child in self._children if child.tag.lower() == wanted]

    def taken(self) -> "Node":
        self._visited = True
        return self

    def all(self, tag: str) -> list["Node"]:
        return [child.taken() for child in self.listed(tag)]

    def first(self, tag: str) -> "Node | None":
        return next((child.taken() for child in self.listed(tag)), None)

    def text(self, tag: str = "") -> str:
        """Its own text or that of a child, in English where there is a choice."""
        if not (node := self.first(tag) if tag else self):
            return ""
        translations = node.listed("TranslatedText")
        english = (t for t in translations if t["lang"].lower().startswith("en"))
        node = next(english, None) or next(iter(translations), node)
        node.ignore("lang", "#text")
        return (node.taken()._element.text or "").strip()

    def fill(self, fields: Fields, **attributes: str) -> None:
        """Read each named attribute into its field."""
        for field, attribute in attributes.items():
            fields.read(field, self[attribute], self.place)

    def ignore(self, *attributes: str) -> None:
        self._asked.update(name.lower() for name in attributes)

    def report(self, notes: Notes) -> None:
        """Note all that nobody has asked for."""
        for name, value in self._element.items():
            if value.strip() and (short := _local(str(name))).lower() not in self._asked:
                notes.add(
                    f"{self.place()}, “{_start(value)}”",
                    f"The attribute {short} of {self.tag} was not read.",
                )
        loose = [child._element.tail for child in self._children]
        loose += [] if "#text" in self._asked else [self._element.text]
        if text := " ".join(filter(None, loose)).strip():
            notes.add(f"{self.place()}, “{_start(text)}”", f"Text in {self.tag} was not read.")
        for child in self._children:
            if child._visited:
                child.report(notes)
            else:
                text = _start(" ".join(child._texts()))
                notes.add(
                    child.place() + (text and f", “{text}”"),
                    f"Nothing refers to this {child.tag}, and it was left out."
                    if self.tag == "MetaDataVersion" and child.tag.endswith("Def")
                    else f"The element {child.tag} in {self.tag} was not read.",
                )

    def _texts(self) -> Iterator[str]:
        return map(str, self._element.itertext())


@lru_cache(maxsize=1024)
def _local(name: str) -> str:
    """A vendor's extension keeps its namespace, so that it is never taken for the standard's."""
    namespace, _, local = name.rpartition("}")
    return local if not namespace or any(host in namespace for host in _STANDARD) else name


def _start(text: str) -> str:
    text = " ".join(text.split())
    return text if len(text) <= 80 else f"{text[:79]}…"
