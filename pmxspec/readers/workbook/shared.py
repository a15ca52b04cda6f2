"""Reads the sheets that apply to all datasets: the study, its documents, comments and methods."""

import re

from pmxspec.document import Expression, Variable, standards
from pmxspec.document.formulas import FORMULA, ONLY_CODE
from pmxspec.document.study import SpareMethod, Standard, StudyFile
from pmxspec.readers.tables import Record, plain
from pmxspec.readers.values import Fields, numbered
from pmxspec.readers.workbook import layout
from pmxspec.readers.workbook.book import Book, fill

_ATTRIBUTES = {
    **{"studyname": "name", "studydescription": "description", "protocolname": "protocol"},
    **{"language": "language", "originator": "originator"},
}
_CRF = re.compile(r"annotated|\b(a|blank)?crf\b", re.IGNORECASE)


def read_documents(book: Book) -> None:
    files = []
    for record in book.records(layout.DOCUMENTS):
        if not record["name"]:
            book.skip(record, "it has no ID")
            continue
        files.append(fields := Fields(StudyFile, book.notes))
        fill(fields, record, "name", "title", "href", "kind")
        if "kind" not in record.table.columns:
            crf = _CRF.search(f"{record['name']} {record['title']}")
            fields["kind"] = "Annotated CRF" if crf else "Supplemental"
        if fields.get("kind") == "Annotated CRF":
            book.crf = book.crf or fields["name"]
    book.assembly.study["documents"] = numbered(files)


def read_comments(book: Book) -> dict[str, Record]:
    """Returns the row of each comment."""
    rows: dict[str, Record] = {}
    for record in book.records(layout.COMMENTS):
        if not record["id"] or rows.setdefault(record["id"], record) is not record:
            book.skip(record, "its ID is missing, or that of an earlier row")
            continue
        fields = Fields(Variable, book.notes)
        book.links(fields, record, "comment_links")
        book.comments[record["id"]] = record["text"], fields.get("comment_links", ())
    return rows


def read_study(book: Book) -> None:
    study, guide = book.assembly.study, Fields(Standard, book.notes)
    legend = False
    for record in book.records(layout.STUDY):
        name, value = plain(record["attribute"]), record["value"]
        legend = name == "legend" or (legend and not name)
        if legend or not value:
            continue
        if name in _ATTRIBUTES:
            study.read(_ATTRIBUTES[name], value, record.place)
        elif name == "standardname":
            guide.read("name", standards.guide(value), record.place)
        elif name == "standardversion":
            guide.read("version", value, record.place)
        elif name in ("comment", "commentoid"):
            book.comment(study, Record(record.table, record.row, {"comment": value}, {}))
        else:
            study.keep(record["attribute"] or record.place(), value)
            book.notes.add(record.place(), "The study keeps this under “Other attributes”.")
    listed = []
    for record in book.records(layout.STANDARDS):
        listed.append(fields := Fields(Standard, book.notes))
        fields.read("name", standards.guide(record["name"]), record.place)
        fill(fields, record, "version", "publishing_set", "status")
        book.comment(fields, record)
    if guide and str(guide.build()) not in (str(each.build()) for each in listed):
        listed.insert(0, guide)
    study["standards"] = numbered(listed)


def read_methods(book: Book) -> None:
    methods = book.assembly.methods
    for record in _joined(book):
        fields = Fields(SpareMethod, book.notes)
        fill(fields, record, "method_id", "method_name", "method_type", "method")
        if not (key := fields.get("method_id")) or key in methods:
            book.skip(record, "its ID is missing, or that of an earlier row")
            continue
        book.links(fields, record, "method_links")
        pieces = [(record[f"context{n}"], record[f"code{n}"]) for n in ("", *layout.NUMBERED)]
        expressions = []
        for context, code in [*pieces, ("SAS" if record["sas"] else "", record["sas"])]:
            if context or code:
                expressions.append(expression := Fields(Expression, book.notes))
                expression.read("context", context, record.place)
                expression.read("code", code, record.place)
        if fields.get("method") == ONLY_CODE and any(each[0] == FORMULA for each in pieces):
            del fields["method"]
        methods[key] = fields.build(expressions=numbered(expressions))


def _joined(book: Book) -> list[Record]:
    """A row that has only words goes on with the method above it."""
    records: list[Record] = []
    for record in book.records(layout.METHODS):
        if records and list(record.cells) == ["method"]:
            records[-1].cells["method"] = f"{records[-1]['method']}\n{record['method']}".strip()
            book.notes.add(record.place(), "The row has no ID, and continues the method above it.")
        else:
            records.append(record)
    return records
