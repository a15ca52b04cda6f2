"""Reads one of yspec's columns as a variable, with its codelist."""

import re
from dataclasses import replace

from pmxspec.document import Codelist, Expression, Term, Variable, cells, unread
from pmxspec.document.constraints import LABEL_BYTES, NUMBER
from pmxspec.document.formulas import FORMULA
from pmxspec.document.study import SpareMethod
from pmxspec.readers import data_types
from pmxspec.readers.builder import Entry, PackageBuilder
from pmxspec.readers.reading import Notes
from pmxspec.readers.values import Fields, RowIds
from pmxspec.readers.yaml import Node
from pmxspec.readers.yspec.files import Column

_TYPES = {"numeric": "Num", "integer": "Num", "character": "Char"}
_SEVERAL = re.compile(r"[,;|=]|^-?[\d.]+ ?(?:[-:/ ]|to|or) ?-?[\d.]+(?: [\d.]+)*$|^[A-Z]/[A-Z]$")
_UNBOUNDED = ("inf", ".inf", "na", ".na", "")


def read(column: Column, assembly: PackageBuilder) -> Entry:
    """Each step takes the fields that it understands. The variable keeps the rest as they are."""
    notes, given = assembly.notes, dict(column.fields)
    fields = Fields(Variable, notes)
    fields.read("name", column.name, lambda: column.place)
    _read_words(fields, given)
    if "values" in given and _is_no_list(given["values"]):
        values, remedy = given.pop("values"), "List the values, as in [1, 2, 3]."
        fields.not_understood("codelist", f"{values.tag} {values}".strip(), values.place, remedy)
    pairs = _values(given, notes)
    if "type" in given or not fields.has_unread("codelist"):  # Else the values would tell it.
        _read_type(fields, given, [value for value, _ in pairs], notes)
    _read_range(fields, given)
    if column.lacking:
        fields.keep_unread(unread.DEFINITION, column.lacking)
    if pairs:
        fields["codelist"] = column.name
        assembly.codelists[column.name] = _codelist(column.name, pairs, notes)
    method = _read_ours(fields, given)
    for key, node in given.items():
        fields.keep(key, str(node))
        notes.add(f"{node.place}, {column.name}", f"{key} is kept under “Other attributes”.")
    return Entry(fields, lambda: column.place, method)


def _prose(node: Node) -> str:
    return " ".join(map(str, node.items)).strip()


def _read_words(fields: Fields, given: dict[str, Node]) -> None:
    """As in yspec, the label is `label`, else a `long` that fits, else `short`."""
    names: dict[str, Node] = {k: given.pop(k) for k in ("label", "long", "short") if k in given}
    fitting = [n for k, n in names.items() if k != "long" or len(_prose(n)) <= LABEL_BYTES]
    label = next(iter(fitting or names.values()), None)
    for key, node in names.items():
        if node is label:
            fields.read("label", _prose(node), node.locate)
        elif key == "long":
            fields.read("notes", _prose(node), node.locate)
        elif label and _prose(node) != _prose(label):
            fields.keep(key, _prose(node))
    for key in ("unit", "comment", "source"):
        if found := given.pop(key, None):
            fields.read(key, _prose(found), found.locate)


def _is_no_list(values: Node) -> bool:
    """Whether the values are R code, which is never run, or several of them lack their brackets."""
    nodes = [values, *values.items, *(n for each in values.items for n in each.fields.values())]
    if any(node.tag == "!expr" for node in nodes):
        return True
    is_bare = isinstance(values.value, str) and not values.quoted
    return is_bare and bool(_SEVERAL.search(str(values)))


def _values(given: dict[str, Node], notes: Notes) -> list[tuple[Node, str]]:
    """Each value with its meaning."""
    if not (values := given.pop("values", None)):
        return []
    entries = [(key, node) for each in values.items for key, node in each.fields.items()]
    pairs = [(each, "") for each in values.items if not each.fields]
    for key, node in entries:
        if values.tag == "!value:decode":
            pairs.append((Node(key, node.place), str(node)))
        else:
            pairs += [(each, key) for each in node.items or [node]]
    if decode := given.get("decode"):
        if len(decode.items) == len(pairs):
            meanings = map(str, given.pop("decode").items)
            pairs = [(value, next(meanings)) for value, _ in pairs]
        else:
            counts = f"{len(decode.items)} decodes for {len(pairs)} values"
            notes.add(decode.place, f"There are {counts}, so they were not paired.")
    if any(value.value is None for value, _ in pairs):
        notes.add(values.place, "An empty value was left out.")
    if values.tag == "!decode:value":  # This tag makes a number of whatever looks like one.
        pairs = [(replace(value, quoted=False), meaning) for value, meaning in pairs]
    return [pair for pair in pairs if pair[0].value is not None]


def _read_type(fields: Fields, given: dict[str, Node], values: list[Node], notes: Notes) -> None:
    """As in yspec, a column is numeric unless it says otherwise or has a value that is text."""
    stated = str(given.get("type", "")).lower()
    node = given.pop("type", None)
    if node and stated not in _TYPES and not (values and data_types.is_categorical(stated)):
        data_types.read(fields, str(node), node.locate)
        return
    text = next((each for each in values if each.quoted or not NUMBER.fullmatch(str(each))), None)
    fields["type"] = "Char" if text else _TYPES.get(stated, "Num")
    if node and text and _TYPES.get(stated) == "Num":
        problem = f"The type is {stated}, but the value “{text}” is text. As in yspec, it is Char."
        notes.add(node.place, problem)
    elif stated == "integer":
        fields["data_type"] = "integer"


def _read_range(fields: Fields, given: dict[str, Node]) -> None:
    if not (node := given.pop("range", None)):
        return
    ends = ["" if str(end).lower().lstrip("+-") in _UNBOUNDED else str(end) for end in node.items]
    if len(ends) == 2 and all(NUMBER.fullmatch(end) for end in ends if end):
        fields["minimum"], fields["maximum"] = ends
    else:
        fields.read_range(str(node), node.locate)


def _codelist(name: str, pairs: list[tuple[Node, str]], notes: Notes) -> Codelist:
    ids, terms = RowIds(), []
    for value, meaning in pairs:
        term = Fields(Term, notes)
        term.read("text", str(value), value.locate)
        term.read("decode", meaning, value.locate)
        terms.append(term.build(id=ids.new(str(value))))
    return Codelist(name=name, terms=tuple(terms))


def _read_ours(fields: Fields, given: dict[str, Node]) -> SpareMethod | None:
    """pmxspec writes under `dots` what yspec has no field for."""
    dots = dict(given["dots"].fields) if "dots" in given else {}
    if not (ours := dots.pop("pmxspec", None)):
        return None
    given["dots"] = replace(given["dots"], value=dots)
    if not dots:
        del given["dots"]
    method = Fields(SpareMethod, fields.notes)
    for key, node in ours.fields.items():
        if key == "algorithm":
            method.read("method", str(node), node.locate)
        elif key == "formula":
            method["expressions"] = [Expression(id="r1", context=FORMULA, code=str(node))]
        elif key == "unit_style":
            fields.keep(key, str(node))
        elif key in Variable.model_fields and cells.kind(Variable, key) not in ("table", "other"):
            fields.read(key, str(node), node.locate)
        else:
            given[key] = node
    return method.build() if method else None
