"""Reads PmWebSpec's CSV files: its download, its upload of variables, and its eSub file."""

import csv
import re

from pmxspec.document import Codelist, Package, Variable, spreadsheet
from pmxspec.readers import data_types
from pmxspec.readers.builder import DatasetBuilder, Entry, PackageBuilder
from pmxspec.readers.reading import Notes
from pmxspec.readers.sheets import Sheet
from pmxspec.readers.tables import Record, Table, plain
from pmxspec.readers.values import Fields, written_codes
from pmxspec.writers.pmwebspec_csv import STRUCTURES

DOWNLOAD, UPLOAD, ESUB = "PmWebSpec download", "PmWebSpec upload", "PmWebSpec eSub CSV"

_COLUMNS = ("name", "label", "unit", "type", "rounding", "missing", "notes", "source")
_HEADINGS = {
    DOWNLOAD: dict(zip("name label units type rounding missing".split(), _COLUMNS, strict=False)),
    UPLOAD: dict(
        zip("varname varlabel units type round missval note source".split(), _COLUMNS, strict=True)
    ),
    ESUB: {"variable": "name", "label": "label", "comment": "comment", "codes": "codes"},
}
_ABOVE = {
    "datasetname": "dataset_name",
    "datasetlabel": "dataset_label",
    "datasetwillbesortedby": "sort_keys",
    "datasetwillcontain": "inclusion_criteria",
    "datasetwillhave": "record_structure",
}
_LIKE_CODES = re.compile(r"-?\d+ ?[=:].*\d ?[=:]", re.DOTALL)
_WITH_UNIT = re.compile(r"(.*)\[([^\[\]]+)\]")


def read(sheet: Sheet, content: str, notes: Notes) -> tuple[str, Package] | None:
    for title, fields in _HEADINGS.items():
        table = Table.find(sheet, fields, set(fields.values()))
        # With more columns, the eSub's four are those of any house style.
        if table and not (title == ESUB and len(list(filter(None, table.headings))) > 4):
            builder = PackageBuilder(notes)
            reader = _Reader(table, content.split("\n"), builder)
            reader.read(is_esub=title == ESUB)
            return title, builder.package()
    return None


def record_structure(text: str) -> str:
    return {theirs: ours for ours, theirs in STRUCTURES.items()}.get(text.strip().lower(), text)


class _Reader:
    """Reads the settings and the variables of one such file into a dataset."""

    def __init__(self, table: Table, lines: list[str], builder: PackageBuilder) -> None:
        self.table, self.lines, self.builder, self.notes = table, lines, builder, builder.notes
        self.dataset: DatasetBuilder = builder.add_dataset("")

    def read(self, *, is_esub: bool) -> None:
        sheet, header = self.table.sheet, self.table.header
        for number, row in enumerate(sheet.rows):
            first = row[0].strip() if row else ""
            if number < header and plain(first) in _ABOVE:
                self._setting(_ABOVE[plain(first)], number)
            elif is_esub and first.upper() == "DSLABEL":
                self._setting("dataset_label", number)
            elif any(row) and (number < header or (is_esub and first.startswith("*"))):
                text = ", ".join(filter(None, row))[:200]
                self.notes.add(f"{sheet.place(number)}, “{text}”", "The remark was not read.")
            else:
                continue
            sheet.rows[number] = []
        for record in self.table.records(self.notes):
            self._variable(record.unmarked(), is_esub=is_esub)

    def _setting(self, field: str, number: int) -> None:
        """All after the first separator is the value: these lines have no quotes."""
        sheet = self.table.sheet
        line = self.lines[sheet.lines[number] - 1] if sheet.lines else ""
        pieces = next(csv.reader([line], delimiter=sheet.separator))[1:]
        text = ",".join(map(spreadsheet.text, pieces)).rstrip(", ")
        text = record_structure(text) if field == "record_structure" else text
        self.dataset.general.read(field, text, lambda: sheet.place(number))

    def _variable(self, record: Record, *, is_esub: bool) -> None:
        fields = Fields(Variable, self.notes)
        for field in filter(Variable.model_fields.__contains__, record.cells):
            if field == "type":
                data_types.read(fields, record[field], record.at(field))
            else:
                fields.read(field, record[field], record.at(field))
        for column, text in record.others.items():
            fields.keep(heading := self.table.heading(column), text)
            place = self.table.sheet.place(column=column)
            self.notes.add(place, f"The column “{heading}” is kept under “Other attributes”.")
        if is_esub and (labelled := _WITH_UNIT.fullmatch(fields.get("label", ""))):
            fields["label"], fields["unit"] = labelled.groups()
        # The column Codes holds whatever note is short enough for it.
        if terms := written_codes(record["codes"], strictly=True):
            fields["codelist"] = name = fields.get("name", "")
            self.builder.codelists[name] = Codelist(name=name, terms=terms)
        else:
            fields.read("notes", record["codes"], record.at("codes"))
            if _LIKE_CODES.match(record["codes"]):
                remedy = "It starts like a list of codes, and cannot be split."
                fields.not_understood("codelist", record["codes"], record.place("codes"), remedy)
        self.dataset.entries.append(Entry(fields, record.place))
