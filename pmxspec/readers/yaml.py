"""Parses YAML into texts with their lines. Nothing is converted: `no` and `007` stay as typed."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import yaml

from pmxspec import limits
from pmxspec.readers import expansion
from pmxspec.readers.errors import ReadError

_NULLS = ("", "~", "null", "Null", "NULL")


@dataclass(frozen=True)
class Node:
    """A YAML text, list or mapping, with its place in the file."""

    value: "str | list[Node] | dict[str, Node] | None"
    place: str
    tag: str = ""
    quoted: bool = False
    size: int = 1
    """How many nodes it stands for, with each alias written out."""
    length: int = 0
    """The characters of their texts."""

    @property
    def items(self) -> "list[Node]":
        """The entries of a list. A single value is a list of one."""
        return self.value if isinstance(self.value, list) else [self] * (self.value is not None)

    @property
    def fields(self) -> "dict[str, Node]":
        return self.value if isinstance(self.value, dict) else {}

    def locate(self) -> str:
        return self.place

    def __str__(self) -> str:
        """A text as it is; a list or a mapping in YAML's notation for one line."""
        if isinstance(self.value, list | dict):
            return yaml.serialize(self._written(), width=10**9, allow_unicode=True).strip()
        return self.value or ""

    def _written(self) -> yaml.Node:
        if isinstance(self.value, dict):
            pairs = [(Node(k, "")._written(), v._written()) for k, v in self.value.items()]
            return yaml.MappingNode("tag:yaml.org,2002:map", pairs, flow_style=True)
        if isinstance(self.value, list):
            entries = [each._written() for each in self.value]
            return yaml.SequenceNode("tag:yaml.org,2002:seq", entries, flow_style=True)
        text = "~" if self.value is None else self.value
        tag = yaml.resolver.Resolver().resolve(yaml.ScalarNode, text, (not self.quoted, False))
        return yaml.ScalarNode(tag, text)


def parse(text: str, file: str = "") -> Node:
    """`file` names any file but the main one in messages."""
    builder = _Builder(yaml.parse(text, yaml.CSafeLoader), file)
    try:
        roots = list(builder.documents())
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark
        place = f"{builder.place(mark)}, column {mark.column + 1 if mark else 1}"
        raise ReadError(f"{place} is not valid YAML: {error.problem}.") from None
    except yaml.YAMLError as error:
        raise ReadError(f"{file or 'The file'} is not valid YAML: {error}.") from None
    if len(roots := [root for root in roots if root.value is not None]) > 1:
        raise ReadError(f"{roots[1].place} starts a second document. Keep one in a file.")
    return roots[0] if roots else Node(None, builder.place(None))


class _Builder:
    """Builds nodes from the parser's events, within the limits on depth and on size."""

    def __init__(self, events: Iterator[yaml.Event], file: str) -> None:
        self.events, self.file = events, file
        self.anchors: dict[str, Node] = {}
        self.values = expansion.Count(limits.YAML_VALUES, "values")
        self.characters = expansion.characters()

    def place(self, mark: "yaml.Mark | yaml._yaml.Mark | None") -> str:
        line = mark.line + 1 if mark else 1
        return f"{self.file}, line {line}" if self.file else f"Line {line}"

    def documents(self) -> Iterator[Node]:
        return (self._node(event, 1) for event in self.events if isinstance(event, yaml.NodeEvent))

    def _node(self, event: yaml.NodeEvent, depth: int) -> Node:
        place, before = self.place(event.start_mark), (self.values.total, self.characters.total)
        if depth > limits.YAML_DEPTH:
            raise ReadError(f"{place} is nested more than {limits.YAML_DEPTH} deep.")
        known = self.anchors.get(event.anchor or "") if type(event) is yaml.AliasEvent else None
        length = known.length if known else len(getattr(event, "value", ""))
        self.values.add(known.size if known else 1, lambda: place)
        self.characters.add(length, lambda: place)
        if known:
            return known
        if isinstance(event, yaml.ScalarEvent):
            quoted = bool(event.style)
            value = None if event.value in _NULLS and not quoted else event.value
            node = Node(value, place, event.tag or "", quoted, length=length)
        elif isinstance(event, yaml.CollectionStartEvent):
            children = list(self._children(depth))
            content = children if isinstance(event, yaml.SequenceStartEvent) else _paired(children)
            size, length = self.values.total - before[0], self.characters.total - before[1]
            node = Node(content, place, event.tag or "", size=size, length=length)
        else:
            raise ReadError(f"{place}: nothing above has the anchor &{event.anchor}.")
        if event.anchor:
            self.anchors[event.anchor] = node
        return node

    def _children(self, depth: int) -> Iterator[Node]:
        while isinstance(event := next(self.events), yaml.NodeEvent):
            yield self._node(event, depth + 1)


def _paired(children: list[Node]) -> dict[str, Node]:
    own: dict[str, Node] = {}
    merged: dict[str, Node] = {}
    for key, value in zip(children[::2], children[1::2], strict=True):
        if key.value == "<<" and not key.quoted:
            for source in reversed(value.items):
                merged |= source.fields
        elif str(key) in own:
            raise ReadError(f"{key.place} repeats the key {key}.")
        else:
            # A value starts on the line below its key, or, if it is empty, at the next key.
            own[str(key)] = replace(value, place=key.place)
    return merged | own
