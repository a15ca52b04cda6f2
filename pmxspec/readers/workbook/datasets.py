"""Reads the sheets of datasets, variables and value-level rows."""

import re
from collections.abc import Iterable
from itertools import groupby

from pmxspec.document import ValueLevel, Variable, standards
from pmxspec.formulas import units
from pmxspec.readers import data_types
from pmxspec.readers.builder import DatasetBuilder, Entry, data_model
from pmxspec.readers.errors import ReadError
from pmxspec.readers.tables import Record, Table, dataset_name, plain
from pmxspec.readers.values import Fields, in_order
from pmxspec.readers.workbook import layout, rows, stacked
from pmxspec.readers.workbook.book import Book, fill, keep_others
from pmxspec.readers.workbook.items import Items
from pmxspec.readers.workbook.where import WhereClauses

_OF_A_VARIABLE = ("name", "notes", "rounding", "missing", "source", "meaning", "twin")
_NO_KEY = ("", "n", "no", "na", "false")
_NO_DATASET = re.compile(r"(sheet|tabelle|feuil|hoja)\d*|spec(ification)?s?|dataspec|metadata")
# ADaM keeps these endings for dates and times that are numbers.
_NUMERIC_DATES = {
    "date": ("DT", "DATE9."),
    "datetime": ("DTM", "DATETIME20."),
    "time": ("TM", "TIME8."),
}


class Datasets:
    """Reads a workbook's datasets, with their variables and value-level rows, into the package."""

    def __init__(self, book: Book, where: WhereClauses) -> None:
        self.book, self.notes, self.where = book, book.notes, where
        self.items = Items(book)
        self.by_name: dict[str, DatasetBuilder] = {}
        self._purposes: dict[str, str] = {}

    def read(self) -> None:
        for record in self.book.records(layout.DATASETS, keeping=True):
            self._read_dataset(record)
        for _, tables in groupby(self.book.variables, lambda table: table.sheet.name):
            self._read_sheet(list(tables))
        if not self.book.pinnacle:
            self._drop_other_sheets()
        self._read_levels()
        guides = " ".join(each.name for each in self.book.assembly.study["standards"])
        for name, dataset in self.by_name.items():
            model = data_model(dataset, self._purposes.get(name, ""), guides)
            if self.book.pinnacle:
                dataset.info["data_model"] = model or "ADaM"
            elif any("origin" in entry.fields for entry in dataset.entries):
                dataset.info["data_model"] = model

    def _read_dataset(self, record: Record) -> None:
        if not (name := record["dataset_name"].upper()) or name in self.by_name:
            self.book.skip(record, "its dataset has no name, or that of an earlier row")
            return
        dataset = self.by_name[name] = self.book.assembly.add_dataset(record.place())
        general = dataset.general
        fill(general, record, *filter(general.part.model_fields.__contains__, record.cells))
        general["standard"] = standards.spelt(general.get("standard", ""))
        self.book.comment(general, record, "description")
        keep_others(general, record)
        self._purposes[name] = record["purpose"]

    def _dataset(self, name: str, record: Record) -> DatasetBuilder:
        if name.upper() not in self.by_name:
            dataset = self.by_name[name.upper()] = self.book.assembly.add_dataset(record.place())
            dataset.general.read("dataset_name", name, record.place)
            if self.book.tables[layout.DATASETS]:
                place = f"{record.place('dataset')}, “{name[:80]}”"
                self.notes.add(place, "The sheet of datasets lacks this one. It has only its name.")
        return self.by_name[name.upper()]

    def _read_sheet(self, tables: list[Table]) -> None:
        title = plain(tables[0].sheet.name)
        generic = title in layout.VARIABLES.names or _NO_DATASET.fullmatch(title)
        name = "" if generic else dataset_name(tables[0].sheet.name)
        if generic and len(self.by_name) == 1:
            name = next(iter(self.by_name))
        stacked.name_datasets([t for t in tables if "dataset" not in t.columns], named=bool(name))
        for table in tables:
            self._read_variables(table, name)

    def _read_variables(self, table: Table, name: str) -> None:
        """`name` is that of the dataset, until a caption or a cell gives another."""
        groups: dict[str, list[Record]] = {}
        above, captions = table.header, sorted(table.captions.items(), reverse=True)
        for record in rows.of_variables(self.book, table):
            while captions and captions[-1][0] < record.row:
                name = captions.pop()[1]
            struck = table.struck_between("dataset", above, record.row)
            if "dataset" in table.columns and not record["dataset"] and groups:
                self.notes.add(record.place("dataset"), "The dataset is that of the row above.")
            name, above = record["dataset"] or struck or name, record.row
            groups.setdefault(name.upper(), []).append(record)
            self._dataset(name, record)
        for name, records in groups.items():
            dataset = self.by_name[name]
            _refuse_a_copy(dataset, records)
            dataset.entries += (self._variable(each, name) for each in self._ordered(records))
            self._keys(dataset, records)

    def _drop_other_sheets(self) -> None:
        """A table of contents lists the other sheets beside those of the datasets."""
        for name, dataset in list(self.by_name.items()):
            if not dataset.entries and (plain(name) in self.book.sheet_names or " " in name):
                self.notes.add(f"“{dataset.name}”", "It has no variables, so it is no dataset.")
                del self.by_name[name]
        self.book.assembly.datasets = list(self.by_name.values())

    def _ordered(self, records: list[Record]) -> list[Record]:
        ordered = in_order(records, lambda record: record["order"])
        for record, first in zip(records, ordered, strict=True):
            if record is not first:
                self.notes.add(record.place("order"), "From here, rows follow their order numbers.")
                break
        return ordered

    def _keys(self, dataset: DatasetBuilder, records: Iterable[Record]) -> None:
        """A column of places in the key, or of ticks."""
        keys = [record for record in records if plain(record["key"]) not in _NO_KEY]
        names = [record["name"].upper() for record in in_order(keys, lambda record: record["key"])]
        stated = list(dataset.general.get("sort_keys", ()))
        if names and not stated:
            dataset.general["sort_keys"] = names
        elif names and names != stated:
            place = f"{keys[0].place('key')}, “{', '.join(names)}”"
            self.notes.add(place, "The sheet of datasets gives other keys, which stand.")

    def _variable(self, record: Record, dataset: str) -> Entry:
        entry = self.items.read(Variable, record, dataset)
        fields = entry.fields
        fill(fields, record, *_OF_A_VARIABLE, "must_exist", "id")
        if not self.book.pinnacle:
            self._numeric_date(entry)
        else:
            _drop_stand_ins(fields)
        if fields.get("unit"):
            self._take_unit_off_label(fields, record)
        return entry

    def _take_unit_off_label(self, fields: Fields, record: Record) -> None:
        """Our own workbook shows the label as it is exported, with the unit in either style."""
        label, unit, ours = fields.get("label", ""), fields["unit"], "id" in record.table.columns
        other = re.search(r"\[[^[]*\]$| \(([^(]*)\)$", label) if ours else None
        for ending in (f"[{unit}]", *[f" ({unit})"] * ours):
            if label.endswith(ending):
                fields["label"] = label.removesuffix(ending)
                return
        if other and (other[1] is None or units.is_known(other[1])):
            fields["label"] = label[: other.start()]
            place = f"{record.place('label')}, “{other[0].strip()}”"
            self.notes.add(place, "The label ends in another unit than Unit, which stands.")

    def _numeric_date(self, entry: Entry) -> None:
        """In a house style, the type Date does not say whether the date is a number or a text."""
        fields, shown = entry.fields, entry.fields.get("display_format", "")
        ending, usual = _NUMERIC_DATES.get(fields.get("data_type", ""), ("", ""))
        named = entry.name.upper().endswith(ending) and not shown.upper().startswith(("$", "ISO"))
        if ending and named and "type" not in fields:
            fields["type"] = "Num"
            self.notes.add(
                entry.place(), "As in ADaM, a date or time named …DT, …DTM or …TM is Num."
            )
        if ending and fields.get("type") == "Num":
            fields["display_format"] = shown or usual

    def _read_levels(self) -> None:
        variables = {
            (name, entry.name.upper()): entry
            for name, dataset in self.by_name.items()
            for entry in reversed(dataset.entries)
        }
        only = next(iter(self.by_name)) if len(self.by_name) == 1 else ""
        groups: dict[tuple[str, str], list[Record]] = {}
        for record in self.book.records(layout.VALUE_LEVELS, keeping=True):
            if (
                key := (record["dataset"].upper() or only, record["variable"].upper())
            ) in variables:
                groups.setdefault(key, []).append(record)
            else:
                self.book.skip(record, "its variable is not among the variables")
        for key, records in groups.items():
            for record in self._ordered(records):
                variables[key].levels.append(level := self.items.read(ValueLevel, record))
                fill(level.fields, record, "item_name")
                found, words = self.where.read(record["where"], record.place("where"))
                level.fields["conditions"] = tuple(map(self.by_name[key[0]].own, found))
                note = self.book.comment_text(record["condition_note"])
                level.fields.read("condition_note", f"{words}\n{note}".strip(), record.place)


def _drop_stand_ins(fields: Fields) -> None:
    """Our own workbook has to give a data type and a length, even where they are unknown."""
    if fields.extras and fields.get("data_type") == "text" and data_types.is_unread(fields):
        del fields["data_type"]
    if fields.extras and fields.get("length") in (8, 200) and fields.has_unread("length"):
        del fields["length"]


def _refuse_a_copy(dataset: DatasetBuilder, records: list[Record]) -> None:
    """Two sheets may each hold a part of a dataset, but not two versions of it."""
    earlier, names = {e.name.upper() for e in dataset.entries}, {r["name"].upper() for r in records}
    if 2 * len(earlier & names) > min(len(earlier), len(names)):
        raise ReadError(
            f"{records[0].table.sheet.place()} defines the same variables of "
            f"{dataset.name or 'the dataset'} as an earlier table. Hide or delete the one that "
            "does not count, or choose the other with --spec-sheet."
        )
