"""Reads a workbook in any of Pinnacle 21's layouts, or a workbook or table in a house style.

`layout` lists the known sheets and headings, `contents` tells which sheet is which, and `book`
holds them while `datasets`, `codelists`, `shared`, `results` and `own` read them.
"""

from collections.abc import Collection, Mapping, Sequence

from pmxspec.document import Package
from pmxspec.readers.errors import ColumnsNeeded, ReadError
from pmxspec.readers.reading import Notes
from pmxspec.readers.sheets import Sheet
from pmxspec.readers.workbook import layout, own, results, shared
from pmxspec.readers.workbook.book import Book
from pmxspec.readers.workbook.datasets import Datasets
from pmxspec.readers.workbook.where import WhereClauses

PINNACLE, OWN, HOUSE_STYLE = "Pinnacle 21 workbook", "pmxspec workbook", "House-style table"


def read(
    sheets: Sequence[Sheet], notes: Notes, chosen: Mapping[str, str], wanted: Collection[str] = ()
) -> tuple[str, Package]:
    book = Book(sheets, notes, chosen, wanted)
    if not book.variables:
        raise ColumnsNeeded(
            "The file is not Define-XML, yspec, yamlet, JSON or a layout that pmxspec knows, and "
            "no table in it has a heading such as Variable beside one such as Label or Type. If "
            "it is a table of variables, say which column holds their names."
        )
    for sheet, reason in book.unread:
        noun = "table" if sheet.start else "sheet"
        notes.add(sheet.place(), f"The {noun} {reason}, and was not read.")
    for table in (*book.variables, *(table for each in book.tables.values() for table in each)):
        if table.sheet.hidden and not book.pinnacle:
            notes.add(table.sheet.place(), "The sheet is hidden, and was read all the same.")
    shared.read_documents(book)
    comments = shared.read_comments(book)
    shared.read_study(book)
    shared.read_methods(book)
    where = WhereClauses(book)
    datasets = Datasets(book, where)
    datasets.read()
    if not datasets.by_name and not (book.pinnacle and book.tables[layout.STUDY]):
        raise ReadError("The file has a header but no variables.")
    results.read(book, where)
    own.read(book, datasets.by_name)
    where.report_unused()
    for key, record in comments.items():
        if key not in book.used_comments:
            book.skip(record, "nothing refers to this comment")
    title = OWN if book.tables[layout.SPECIFICATION] else PINNACLE if book.pinnacle else HOUSE_STYLE
    return title, book.assembly.package()
