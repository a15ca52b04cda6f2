"""Reads the YAML of the R package yamlet: for each column a label, then a unit or codes."""

import re
from pathlib import PurePath

from pmxspec.document import Codelist, Package, Variable
from pmxspec.document.constraints import NUMBER
from pmxspec.readers import codes, data_types, yaml
from pmxspec.readers.builder import Entry, PackageBuilder
from pmxspec.readers.codes import Code
from pmxspec.readers.errors import NotUnderstood, ReadError
from pmxspec.readers.reading import Notes, Source
from pmxspec.readers.values import Fields, terms_of
from pmxspec.readers.yaml import Node

TITLE = "yamlet"

_DEFAULT_KEYS = ("label", "guide")
_OWN_KEYS = {"guide", "units", "codelist", "encoding"}
_UNINDENTED = re.compile(r"^[^\s#\]-].*", re.MULTILINE)
_KEY = re.compile(r"""(?:[\w.]+|"[^"]+"|'[^']+') *:(?:\s|$)""")
_CONDITION = re.compile(r"[A-Za-z][\w.]* *(?:==|!=|%in%)")
_ENCODED = re.compile(r"([^\w\s])\1(.+)\1\1")


def recognises(content: str) -> bool:
    """Whether it is YAML whose columns are texts or sequences. Those of yspec are mappings."""
    lines = _UNINDENTED.findall(content)
    if not lines or not all(map(_KEY.match, lines)):
        return False
    columns = yaml.parse(content).fields
    if any(name.endswith("__") or node.tag == "!look" for name, node in columns.items()):
        return False
    keys = {key for node in columns.values() for key in node.fields}
    if keys - {"label"}:
        return bool(keys & _OWN_KEYS) and "short" not in keys
    return any(isinstance(node.value, str | list) for node in columns.values())


def read(content: str, source: Source, notes: Notes) -> Package:
    columns, builder = dict(yaml.parse(content).fields), PackageBuilder(notes)
    keys = tuple(map(str, columns.pop("_keys").items)) if "_keys" in columns else _DEFAULT_KEYS
    if not columns:
        raise ReadError("The file describes no column.")
    dataset = builder.add_dataset("")
    dataset.general.read("dataset_name", PurePath(source.name).stem, lambda: "The file’s name")
    dataset.entries += (_variable(name, node, keys, builder) for name, node in columns.items())
    return builder.package()


def _attributes(column: Node, keys: tuple[str, ...]) -> dict[str, Node]:
    """Members without a name take the default keys in turn."""
    members = column.items
    # Several pairs in one member are codes, unless they are the column's own attributes.
    keyed = [m for m in members if m is column or len(m.fields) == 1 or "label" in m.fields]
    named = {key: node for member in keyed for key, node in member.fields.items()}
    free = (key for key in keys if key not in named)
    anonymous = {
        next(free, f"attribute {number}"): member
        for number, member in enumerate(members, 1)
        if not (member.fields and member in keyed)
    }
    return {key: node for key, node in (anonymous | named).items() if node.value is not None}


def _variable(name: str, column: Node, keys: tuple[str, ...], builder: PackageBuilder) -> Entry:
    fields = Fields(Variable, builder.notes)
    fields.read("name", name, column.locate)
    for given, node in _attributes(column, keys).items():
        key, text = _explicit(node) if given == "guide" else given, str(node)
        if key in ("label", "units") and not isinstance(node.value, str):
            remedy = "A variable has one for all of its records."
            fields.not_understood(key.removesuffix("s"), text, node.place, remedy)
        elif key in ("label", "units"):
            fields.read(key.removesuffix("s"), text, node.locate)
        elif key in ("codelist", "encoding"):
            _read_codes(fields, node, builder)
        elif key == "type":
            data_types.read(fields, text, node.locate)
        elif key == "range":
            fields.read_range(text, node.locate)
        else:
            fields.keep(key, text)
            builder.notes.add(f"{node.place}, {name}", f"{key} is kept under “Other attributes”.")
        if key in ("units", "format") and "data_type" not in fields:
            fields.setdefault("type", "Num" if key == "units" else "Char")
    return Entry(fields, column.locate)


def _explicit(guide: Node) -> str:
    """What a guide is: codes, the format of a date, or units."""
    if not isinstance(guide.value, str):
        keys = [key for member in guide.items for key in member.fields]
        return "units" if keys and all(map(_CONDITION.match, keys)) else "codelist"
    if _ENCODED.fullmatch(guide.value):
        return "encoding"
    return "format" if guide.value.count("%") > 1 else "units"


def _read_codes(fields: Fields, node: Node, builder: PackageBuilder) -> None:
    """A member's key is its meaning, as in `[female: 0, male: 1]`."""
    members = [pair for member in node.items for pair in member.fields.items() or [("", member)]]
    found = [Code(str(value), " ".join(meaning.split())) for meaning, value in members]
    if encoded := _ENCODED.fullmatch(str(node)):
        found = [Code(*each.split(encoded[1], 1)) for each in encoded[2].split(encoded[1] * 2)]
    builder.notes.terms.add(len(found), node.locate)
    try:
        if any(isinstance(value.value, list | dict) for _, value in members):
            raise NotUnderstood("Each code is a single value.")
        kept = codes.checked(found, "")
    except NotUnderstood as problem:
        fields.not_understood("codelist", str(node), node.place, str(problem))
        return
    if len(kept) < len(found):
        builder.notes.add(node.place, "An empty value was left out.")
    quoted = not encoded and any(value.quoted for _, value in members)
    numeric = not quoted and all(NUMBER.fullmatch(code.value) for code in kept)
    fields.setdefault("type", "Num" if numeric else "Char")
    fields["codelist"] = name = fields.get("name", "")
    builder.codelists[name] = Codelist(name=name, terms=terms_of(kept))
