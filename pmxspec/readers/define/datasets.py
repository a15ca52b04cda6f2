"""Reads each ItemGroupDef as a dataset, with its variables and their value-level rows."""

import re
from collections.abc import Iterator

from pmxspec import limits
from pmxspec.document import Condition, FurtherOrigin, ValueLevel, Variable, standards
from pmxspec.document.base import MAX_ROWS
from pmxspec.readers import data_types, origins
from pmxspec.readers.builder import DatasetBuilder, Entry, data_model
from pmxspec.readers.define.definitions import Definitions, ordered
from pmxspec.readers.define.nodes import Node
from pmxspec.readers.errors import ReadError
from pmxspec.readers.values import Fields, in_order, numbered

_MAX_NESTING = 5
_SIGNS = {"GE": ">=", "GT": ">", "LE": "<=", "LT": "<"}
# In version 1.0 a value list hangs on the variable that names the result, not on the result.
_RESULTS = {"QNAM": "QVAL", "TSPARMCD": "TSVAL", "PARAMCD": "AVAL", "TXPARMCD": "TXVAL"}
_QUALIFIER = re.compile(r"(\w\w)(?:TESTCD|S?CAT|SPEC|METHOD)")


class Datasets:
    """The reader of a file's ItemGroupDefs, which adds each to the package as a dataset."""

    def __init__(self, known: Definitions, *, first_version: bool) -> None:
        self.known, self.notes, self.first_version = known, known.notes, first_version
        self._items = 0

    def read(self, group: Node) -> None:
        dataset = self.known.assembly.add_dataset(group.place())
        self._general(dataset, group)
        keys, lists = [], []
        for reference in ordered(group.all("ItemRef")):
            if not (item := self.known.find("ItemDef", reference, "ItemOID")):
                continue
            entry = self._entry(Variable, reference, item)
            entry.fields.read("name", item["Name"] or item["SASFieldName"], item.place)
            if not entry.name:
                self.notes.add(item.place(), "An ItemDef without a name was left out.")
                continue
            if item["SASFieldName"].upper() not in ("", entry.name.upper()):
                entry.fields.keep("SAS field name", item["SASFieldName"])
            dataset.entries.append(entry)
            keys += [(reference["KeySequence"], entry.name)] if reference["KeySequence"] else []
            lists.append((entry, item))
        for entry, item in lists:
            if self.first_version:
                self._place_levels(dataset, entry, item)
            else:
                entry.levels = list(self._levels(dataset, entry, item))
        if keys:
            names = [name.upper() for _, name in in_order(keys, lambda key: key[0])]
            dataset.general["sort_keys"] = names

    def _general(self, dataset: DatasetBuilder, group: Node) -> None:
        general, known = dataset.general, self.known
        group.fill(general, dataset_name="Name", record_structure="Structure", domain="Domain")
        group.fill(general, repeating="Repeating", reference_data="IsReferenceData")
        group.fill(general, dataset_class="Class", sort_keys="DomainKeys", has_no_data="HasNoData")
        general.read("dataset_label", group.text("Description") or group["Label"], group.place)
        known.comment(general, group, "description")
        if kind := group.first("Class"):
            kind.fill(general, dataset_class="Name")
            if subclass := kind.first("SubClass"):
                subclass.fill(general, subclass="Name")
        for alias in group.listed("Alias"):
            if alias["Context"].lower() == "domaindescription":
                alias.taken().fill(general, domain_label="Name")
        if group["SASDatasetName"].upper() not in ("", dataset.name.upper()):
            general.keep("SAS dataset name", group["SASDatasetName"])
        general["standard"] = known.standard(group) or (group["IsNonStandard"] and standards.NONE)
        group.ignore("OID", "ArchiveLocationID", "IsNonStandard")
        if leaf := group.first("leaf"):
            leaf.ignore("ID")
            leaf.text("title")
            if leaf["href"] != f"{dataset.name.lower()}.xpt":
                leaf.fill(general, file="href")
        guides = " ".join(each.name for each in known.assembly.study["standards"])
        dataset.info["data_model"] = data_model(dataset, group["Purpose"], guides) or "SDTM"

    def _entry(self, part: type[Variable | ValueLevel], reference: Node, item: Node) -> Entry:
        self._items += 1
        if self._items > limits.SPEC_ITEMS:
            limit = f"{limits.SPEC_ITEMS:,} variables and value-level rows"
            raise ReadError(f"{reference.place()}: the file has more than the limit of {limit}.")
        known, fields = self.known, Fields(part, self.notes)
        reference.fill(fields, mandatory="Mandatory", role="Role", has_no_data="HasNoData")
        item.fill(fields, length="Length", display_format="DisplayFormat")
        item.fill(fields, significant_digits="SignificantDigits")
        if item["DataType"]:
            data_types.read(fields, item["DataType"], item.place)
        fields.read("label", item.text("Description") or item["Label"], item.place)
        known.comment(fields, item)
        coded = item.first("CodeListRef") or item
        if codelist := known.key("CodeList", coded, "CodeListOID"):
            fields["codelist"] = codelist
        elif coded["CodeListOID"]:
            fields.keep_unread("codelist", coded["CodeListOID"])
        _read_range(fields, item)
        self._origins(fields, item)
        method = known.key("MethodDef", reference, "MethodOID")
        method = method or known.key("MethodDef", item, "ComputationMethodOID")
        if not method and (oid := reference["MethodOID"] or item["ComputationMethodOID"]):
            fields.keep("Method as given", oid)
        return Entry(fields, item.place, known.assembly.methods.get(method))

    def _origins(self, fields: Fields, item: Node) -> None:
        if item["Origin"]:
            origins.read(fields, item["Origin"], item.place, self.known.crf)
        further = []
        for number, node in enumerate(item.all("Origin")):
            origin = Fields(FurtherOrigin, self.notes) if number else fields
            node.fill(origin, origin_source="Source")
            origins.read(origin, node["Type"], node.place, self.known.crf)
            copied = not number and origin.get("origin") == "Predecessor"
            origin.read(
                "predecessor" if copied else "origin_note", node.text("Description"), node.place
            )
            if links := self.known.links(node):
                origin["origin_links"] = links
            further += [origin] if number else []
        if further:
            fields["further_origins"] = numbered(further)

    def _rows(self, owner: Node, variable: Entry) -> Iterator[tuple[Node, Node, Entry]]:
        """The reference, the definition and the entry of each row of an ItemDef's value lists."""
        for pointer in owner.all("ValueListRef"):
            values = self.known.find("ValueListDef", pointer, "ValueListOID")
            references = ordered(values.all("ItemRef")) if values else []
            lacking = [] if values else [pointer["ValueListOID"]]
            if len(references) > MAX_ROWS:
                limit = f"at most {MAX_ROWS:,} value-level rows"
                raise ReadError(f"{owner.place()}: a variable may have {limit}.")
            for reference in references:
                if item := self.known.find("ItemDef", reference, "ItemOID"):
                    item.ignore("SASFieldName")
                    yield reference, item, self._entry(ValueLevel, reference, item)
                else:
                    lacking.append(reference["ItemOID"])
            if any(lacking):
                variable.fields.keep_unread("value_levels", ", ".join(lacking))

    def _levels(self, dataset: DatasetBuilder, variable: Entry, owner: Node) -> Iterator[Entry]:
        for reference, item, level in self._rows(owner, variable):
            level.fields["conditions"], said = self.known.conditions(reference, dataset.name)
            level.fields.read("condition_note", said, reference.place)
            if item["Name"] != variable.name:
                item.fill(level.fields, item_name="Name")
            yield level

    def _place_levels(self, dataset: DatasetBuilder, variable: Entry, owner: Node) -> None:
        """Version 1.0 has no where clauses: a row's name is a value of some other variable."""
        name, entries = variable.name.upper(), {e.name.upper(): e for e in dataset.entries}
        qualifier = _QUALIFIER.fullmatch(name)
        result = _RESULTS.get(name) or (qualifier and f"{qualifier[1]}ORRES")
        tested = name if result or "PARAMCD" not in entries else "PARAMCD"
        target = entries.get(result or "", variable)
        if levels := list(self._named_levels(dataset, target, owner, tested, ())):
            target.levels += levels
            self.notes.add(
                f"{variable.place()}, now on {target.name} where {tested} has the row’s name",
                "Define-XML 1.0 does not say which records a value list means. Check the choice.",
            )

    def _named_levels(
        self,
        dataset: DatasetBuilder,
        variable: Entry,
        owner: Node,
        tested: str,
        above: tuple[Condition, ...],
    ) -> Iterator[Entry]:
        if len(above) > _MAX_NESTING:
            raise ReadError(f"{owner.place()}: value lists nest more than {_MAX_NESTING} deep.")
        rows = list(self._rows(owner, variable))
        values = [item["Name"] for _, item, _ in rows if not item["Name"].startswith("*")]
        for _, item, level in rows:
            if item["Name"].upper() in ("*ALL*", "*DEFAULT*"):
                others = values if item["Name"].upper() == "*DEFAULT*" else []
                condition = Condition(variable=tested, comparator="NOTIN", values=(*others, ""))
            else:
                condition = Condition(variable=tested, values=(item["Name"],))
                item.fill(level.fields, item_name="Name")
            level.fields["conditions"] = (*above, condition)
            yield level
            if item.listed("ValueListRef"):
                inner = _tested_within(dataset, item, tested)
                yield from self._named_levels(dataset, variable, item, inner, (*above, condition))


def _read_range(fields: Fields, item: Node) -> None:
    """ODM lets an ItemDef state limits for its values."""
    said = []
    for check in item.all("RangeCheck"):
        check.ignore("SoftHard")
        values = ", ".join(value.text() for value in check.all("CheckValue"))
        said.append(f"{_SIGNS.get(check['Comparator'], check['Comparator'])} {values}")
    if said:
        fields.read_range(" and ".join(said), item.place)


def _tested_within(dataset: DatasetBuilder, item: Node, outer: str) -> str:
    """By convention the OID of a nested list ends with the name of its variable."""
    last = item.listed("ValueListRef")[0]["ValueListOID"].upper().rpartition(".")[2]
    named = any(entry.name.upper() == last for entry in dataset.entries)
    return last if named else f"{outer[:2]}TESTCD"
