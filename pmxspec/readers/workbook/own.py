"""Reads the sheets in which pmxspec writes what Pinnacle 21's layout has no place for."""

from collections.abc import Mapping

from pmxspec.document import Document, General, Information, cells
from pmxspec.document.base import Part
from pmxspec.readers.builder import DatasetBuilder
from pmxspec.readers.values import Fields, numbered
from pmxspec.readers.workbook import layout
from pmxspec.readers.workbook.book import Book, fill

_PARTS: dict[str, type[Part]] = {"info": Information, "general": General, "tables": Document}
_FIELDS = {
    part.title_of(field).casefold(): (section, field)
    for section, part in _PARTS.items()
    for field in part.model_fields
    if section != "tables" or field == "missing_data"
}
_STAMPS = ("status", "sha-256", "signatures", "written by")


def read(book: Book, datasets: Mapping[str, DatasetBuilder]) -> None:
    for record in book.records(layout.SPECIFICATION):
        dataset, title = datasets.get(record["dataset"].upper()), record["field"].casefold()
        if dataset and title in _STAMPS:
            if title == "sha-256":
                book.notes.stamps[dataset.name.upper()] = record["value"]
            elif title == "signatures":
                book.notes.add(record.place(), "Signatures do not travel in files.")
        elif dataset and title in _FIELDS:
            section, field = _FIELDS[title]
            fields = Fields(_PARTS[section], book.notes)
            fields.read(field, record["value"], record.at("value"))
            blank = _PARTS[section].model_fields[field].default
            getattr(dataset, section)[field] = fields.get(field, blank)
            dataset.general.extras += fields.extras
        else:
            book.skip(record, "its dataset or its field is unknown")
    for stated in book.tables[layout.APPROVAL]:
        book.notes.add(stated.sheet.place(), "Status and signatures do not travel in files.")
    for table, kind in layout.OWN_TABLES.items():
        rows: dict[str, list[Fields]] = {}
        for record in book.records(kind):
            if (name := record["dataset"].upper()) not in datasets:
                book.skip(record, "its dataset is unknown")
            elif part := cells.row_type(Document, table):
                rows.setdefault(name, []).append(fields := Fields(part, book.notes))
                fill(fields, record, *(field for field in record.cells if field != "dataset"))
        for name, found in rows.items():
            datasets[name].tables[table] = numbered(found)
