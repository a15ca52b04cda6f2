import io

import openpyxl

from pmxspec.readers import formats
from pmxspec.readers.reading import Source


def read(content, beside=None, name="", encoding="", **columns):
    content = content.encode() if isinstance(content, str) else content
    others = {key: text.encode() for key, text in (beside or {}).items()}
    return formats.read(Source.among(name, content, others, encoding, columns))


def only(reading):
    (document,) = reading.package.datasets
    return document


def by_name(reading):
    return {variable.name: variable for variable in only(reading).variables}


def said(reading):
    return "\n".join(note.in_full() for note in reading.notes)


def workbook(**sheets):
    """Written by openpyxl. A row is a text with | between its cells."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([cell or None for cell in row.split("|")] if isinstance(row, str) else row)
    return saved(book)


def saved(book):
    book.save(file := io.BytesIO())
    return file.getvalue()
