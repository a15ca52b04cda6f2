"""Reads the cells that the row of a variable and a value-level row have in common."""

import re
from contextlib import suppress
from typing import Any

from pmxspec.document import FurtherOrigin, ValueLevel, Variable, unread
from pmxspec.document.constraints import NUMBER
from pmxspec.document.study import SpareMethod
from pmxspec.readers import codes, data_types, numbers, origins
from pmxspec.readers.builder import Entry
from pmxspec.readers.errors import NotUnderstood
from pmxspec.readers.tables import Record, plain
from pmxspec.readers.values import Fields, numbered, says_nothing, written_codes
from pmxspec.readers.workbook import layout
from pmxspec.readers.workbook.book import Book, fill, keep_others, looks_like_id
from pmxspec.readers.workbook.codelists import Codelists
from pmxspec.validation.structure import DISPLAY_FORMAT

_OF_AN_ITEM = (
    *("label", "length", "significant_digits", "display_format", "mandatory", "assigned_value"),
    *("predecessor", "role", "has_no_data", "origin_source", "origin_note"),
    *("minimum", "maximum"),
)
_CHECKED = {
    **{field: field for field in ("data_type", "length", "mandatory", "minimum", "maximum")},
    **{field: field for field in ("codelist", "range", "unit", "rounding", "missing")},
    "code": "codelist",
}
"""The fields by which data is checked, by the column that gives each."""
_OF_CODES = re.compile(r"(?i)\b(codes|values|levels|categories|options|terms)\b")
_OF_A_RANGE = re.compile(r"range|limit|bound|allow|valid|plausib", re.IGNORECASE)
_FORMAT = re.compile(
    rf"{DISPLAY_FORMAT.pattern}|[A-Za-z]*\(?[2-9]\d?,\d\)?|[0,]*#[#0,.]*|(?i:[dmy]/[dmy]/[dmy])"
)
"""A format as SAS, a database or Excel writes it."""
_NAME_OF_A_LIST = re.compile(r"[(\[]?[A-Za-z_$][\w.$-]+[)\]]?")


class Items:
    """Reads a variable or a value-level row, with its codelist, origins and method."""

    def __init__(self, book: Book) -> None:
        self.book, self.notes, self.codelists = book, book.notes, Codelists(book)

    def read(self, part: type[Variable | ValueLevel], record: Record, dataset: str = "") -> Entry:
        fields, cells = Fields(part, self.notes), record.cells
        given = [field for field in layout.OF_CODES if not says_nothing(record[field])]
        given += ["display_format"] * self._gives_values(record["display_format"])
        fill(fields, record, "unit", "type", *(f for f in _OF_AN_ITEM if f not in given))
        # Whether a categorical variable is Char or Num shows in its codes.
        categorical = data_types.is_categorical(record["data_type"])
        if not categorical and not says_nothing(record["data_type"]):
            data_types.read(fields, cells["data_type"], record.at("data_type"))
        if "range" in cells:
            fields.read_range(cells["range"], record.at("range"))
        if given or self.codelists.has_lists_by_variable:
            self._codelist(fields, record, dataset, given)
        if categorical:
            data_types.read(
                fields, self._type_of_codes(fields) or cells["data_type"], record.at("data_type")
            )
        if "comment" in cells:
            self.book.comment(fields, record)
        if "pages" in cells or "origin_links" in cells:
            self.book.links(fields, record, "origin_links", "origin_links")
        if "origin" in cells:
            origins.read(fields, cells["origin"], lambda: record.place("origin"), self.book.crf)
        if "origin2" in cells:
            fields["further_origins"] = self._further_origins(record)
        keep_others(fields, record)
        for field in filter(None, map(_CHECKED.get, record.errors())):
            fields.keep_unread(field, "an error, or a formula without a value")
        if not self.book.pinnacle:
            self._suspect_others(fields, record)
        method = self._method(fields, record) if "method" in cells else None
        return Entry(fields, record.place, method)

    def _gives_values(self, text: str) -> bool:
        """Whether a cell under Format holds codes, a range or the name of a codelist instead."""
        if self.book.pinnacle or says_nothing(text) or _FORMAT.fullmatch(text):
            return False
        if self.codelists.find(text) or numbers.is_range(text) or "=" in text:
            return True
        with suppress(NotUnderstood):
            return len(codes.read(text)) > 1
        return bool(re.search(r"^\D*\d[^,;|\n]*[,;|\n].*\w", text, re.DOTALL))

    def _suspect_others(self, fields: Fields, record: Record) -> None:
        """Codes or a range under an unknown heading must not pass as a mere attribute."""
        for column, text in record.others.items():
            heading = record.table.heading(column)
            if plain(heading) in self.book.chosen:
                continue
            if _OF_A_RANGE.search(heading) and numbers.is_range(text):
                field, is_known = unread.RANGE, bool(fields.keys() & {"minimum", "maximum"})
            elif written_codes(text, strictly=True) or (
                _OF_CODES.search(heading) and self._gives_values(text)
            ):
                field, is_known = "codelist", "codelist" in fields
            else:
                continue
            if not is_known and not fields.has_unread(field):
                remedy = "Its heading is unknown, so say what the column holds."
                fields.not_understood(
                    field, text, record.table.sheet.place(record.row, column), remedy
                )

    def _type_of_codes(self, fields: Fields) -> str:
        codelist = self.codelists.lists.get(fields.get("codelist", ""))
        if not codelist or not codelist.terms:
            return ""
        counted = (
            NUMBER.fullmatch(t.text) and not re.match(r"0\d", t.text) for t in codelist.terms
        )
        return "Num" if all(counted) else "Char"

    def _codelist(self, fields: Fields, record: Record, dataset: str, given: list[str]) -> None:
        """A table may have one column for a list's name, one for codes and one for meanings."""
        listed = self.codelists.find(record[given[0]]) if given else ""
        if key := listed or ("" if given else self.codelists.of_variable(dataset, record["name"])):
            fields["codelist"] = key
            used = given[:1]
        else:
            used = self._written(fields, record, given) if given else []
        for field in (field for field in given if field not in used):
            fields.keep(record.table.heading(record.table.columns[field]), record[field])
            self.notes.add(record.place(field), "The cell is kept under “Other attributes”.")

    def _written(self, fields: Fields, record: Record, given: list[str]) -> list[str]:
        """Reads codes, a range or a format from the cells. Returns the fields that it has used."""
        field = "code" if "code" in given else given[0]
        text, type_ = record[field], data_types.storage(fields)
        owner = record["name"] or record["variable"]
        if field != "decode" and "decode" in given:
            with suppress(NotUnderstood):
                found = codes.paired(text, record["decode"], type_)
                fields["codelist"] = self.codelists.add(found, owner)
                return [field, "decode"]
        if DISPLAY_FORMAT.fullmatch(text) and "display_format" not in fields:
            fields["display_format"] = text
        elif type_ != "Char" and "range" not in record.cells and numbers.is_range(text):
            fields.read_range(text, record.at(field))
        else:
            try:
                fields["codelist"] = self.codelists.add(codes.read(text, type_), owner)
            except NotUnderstood as problem:
                named = _NAME_OF_A_LIST.fullmatch(text)
                said = (
                    "The file defines no such codelist."
                    if named
                    else (f"The cell cannot be split into codes. {problem}")
                )
                place = f"{record.place(field)}, “{' '.join(text.split())[:80]}”"
                self.notes.add(place, f"{said} It is kept under “Other attributes”.")
                fields.keep_unread("codelist", text)
        return [field]

    def _method(self, fields: Fields, record: Record) -> SpareMethod | None:
        """The cell holds the ID of a method, or the method itself."""
        text, methods = record["method"], self.book.assembly.methods
        if method := methods.get(text) or methods.get(text.removeprefix("MT.")):
            return method
        listed = self.book.pinnacle and methods and len(text.split()) == 1
        if listed or looks_like_id(text):
            self.book.dangling(fields, record, "method", "Method")
            return None
        inline = Fields(SpareMethod, self.notes)
        fill(inline, record, "method")
        return inline.build()

    def _further_origins(self, record: Record) -> list[Any]:
        further = []
        for number in (n for n in layout.NUMBERED if record[f"origin{n}"]):
            further.append(fields := Fields(FurtherOrigin, self.notes))
            for field in ("origin_source", "origin_note", "origin_links"):
                fields.read(field, record[f"{field}{number}"], record.place)
            origins.read(fields, record[f"origin{number}"], record.place)
        return numbered(further)
