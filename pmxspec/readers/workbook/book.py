"""Holds a workbook while it is read, with the helpers that the readers of all its sheets share."""

from collections.abc import Collection, Iterator, Mapping, Sequence

from pmxspec.document import Link, links
from pmxspec.document.base import MAX_TEXT
from pmxspec.readers.builder import PackageBuilder
from pmxspec.readers.reading import Notes
from pmxspec.readers.sheets import Sheet
from pmxspec.readers.tables import Record, Table, plain
from pmxspec.readers.values import Fields
from pmxspec.readers.workbook import contents
from pmxspec.readers.workbook.contents import is_pinnacle
from pmxspec.readers.workbook.layout import Layout


class Book:
    """A workbook that is being read: its tables by kind, its notes, and the package so far."""

    def __init__(
        self,
        sheets: Sequence[Sheet],
        notes: Notes,
        chosen: Mapping[str, str],
        wanted: Collection[str] = (),
    ) -> None:
        """`chosen` is the user's word on headings, and `wanted` on the sheets of variables."""
        self.notes, self.assembly = notes, PackageBuilder(notes)
        self.chosen = chosen
        found = contents.of(sheets, chosen, wanted)
        self.tables, self.variables, self.unread = found.tables, found.variables, found.unread
        self.unknown = [sheet for sheet, _ in self.unread]
        self.sheet_names = {plain(sheet.name) for sheet in sheets}
        self.pinnacle = any(map(is_pinnacle, self.variables))
        self.comments: dict[str, tuple[str, tuple[Link, ...]]] = {}
        self.used_comments: set[str] = set()
        self.crf = ""

    def records(self, kind: Layout, *, keeping: bool = False) -> Iterator[Record]:
        for table in self.tables[kind]:
            yield from self.records_of(table, keeping=keeping)

    def records_of(self, table: Table, *, keeping: bool) -> Iterator[Record]:
        """`keeping` says that the caller keeps the cells of other columns."""
        table.note_title(self.notes)
        others: dict[int, str] = {}
        for record in table.records(self.notes):
            others.update(record.others)
            yield record
        for column in sorted(others):
            called = f"“{table.heading(column)}”" if table.heading(column) else "without a heading"
            fate = "is kept under “Other attributes”" if keeping else "was not read"
            self.notes.add(table.sheet.place(column=column), f"The column {called} {fate}.")

    def skip(self, record: Record, reason: str) -> None:
        cells = [*record.cells.values(), *record.others.values()]
        text = " ".join(" | ".join(cells).split())
        self.notes.add(f"{record.place()}, “{text[:200]}”", f"The row was left out: {reason}.")

    def comment(self, fields: Fields, record: Record, field: str = "comment") -> None:
        """The cell holds the ID of a comment, or the comment itself."""
        text = record["comment"]
        if text in self.comments:
            self.used_comments.add(text)
            text, fields["comment_links"] = self.comments[text]
        elif self.pinnacle and looks_like_id(text):
            self.dangling(fields, record, "comment", "Comment")
            return
        fields.read(field, text, lambda: record.place("comment"))

    def comment_text(self, text: str) -> str:
        """For a field that has no room for the comment's documents beside it."""
        if text not in self.comments:
            return text
        self.used_comments.add(text)
        words, documents = self.comments[text]
        return "\n".join(filter(None, [words, links.show(documents)]))

    def dangling(self, fields: Fields, record: Record, field: str, kind: str) -> None:
        kept = " It is kept under “Other attributes”." * ("extras" in fields.part.model_fields)
        place = f"{record.place(field)}, “{record[field][:80]}”"
        self.notes.add(place, f"The file defines no such {kind.lower()}.{kept}")
        fields.keep(f"{kind} as given", record[field][:MAX_TEXT])

    def links(self, fields: Fields, record: Record, field: str, further: str = "links") -> None:
        """From the columns Document and Pages, and the one for any further references."""
        fields.read(field, record[further], lambda: record.place(further))
        document, pages = " ".join(record["document"].split()), links.tidy_pages(record["pages"])
        if document or pages:
            first = Link(document=document or self.crf, pages=pages)
            fields[field] = (first, *fields.get(field, ()))


def fill(fields: Fields, record: Record, *names: str) -> None:
    """Read the cells whose fields the part has under the same names."""
    for name in names:
        if name in record.cells:
            fields.read(name, record.cells[name], lambda: record.place(name))  # noqa: B023


def keep_others(fields: Fields, record: Record) -> None:
    for column, text in record.others.items():
        fields.keep(record.table.heading(column) or record.table.sheet.place(column=column), text)


def looks_like_id(text: str) -> bool:
    return text.upper().startswith(("COM.", "MT.", "CL.")) and len(text.split()) == 1
