"""Reads the sheets of codelists and dictionaries, and codes written in a variable's cell."""

from collections.abc import Iterable

from pmxspec.document import FLAG_CODES, Codelist, Term, standards
from pmxspec.document.constraints import plain_number
from pmxspec.document.study import Dictionary
from pmxspec.readers.codes import Code
from pmxspec.readers.tables import Record
from pmxspec.readers.values import Fields, RowIds, in_order, terms_of
from pmxspec.readers.workbook import layout
from pmxspec.readers.workbook.book import Book, fill

_OF_THE_LIST = (
    *("name", "nci_code", "data_type", "terminology", "sas_format", "comment", "copy_of"),
    *("dictionary", "version"),
)


class Codelists:
    """Reads a workbook's codelists, and finds the one that a cell names."""

    def __init__(self, book: Book) -> None:
        self.book, self.lists = book, book.assembly.codelists
        self._copies: dict[str, str] = {}
        self._by_variable: dict[tuple[str, str], str] = {}
        self._read_lists()
        self._read_dictionaries()
        keys = {**{key: key for key in self.lists}, **self._copies}
        names = {codelist.name: key for key, codelist in self.lists.items()}
        self._keys = {_loose(name): key for name, key in (names | keys).items()} | keys

    def find(self, text: str) -> str:
        """The ID of the list that a cell names, however loosely."""
        return self._keys.get(text) or self._keys.get(_loose(text), "")

    @property
    def has_lists_by_variable(self) -> bool:
        return bool(self._by_variable)

    def of_variable(self, dataset: str, name: str) -> str:
        """The ID of the list that the sheet of codes gives under a variable's name."""
        keys = (self._by_variable.get((each, name.upper())) for each in (dataset.upper(), ""))
        return next(filter(None, keys), "")

    def add(self, codes: Iterable[Code], owner: str) -> str:
        """The ID of a new list of codes that were written beside their variable."""
        return self._add_terms(terms_of(codes), owner)

    def _add_terms(self, terms: tuple[Term, ...], owner: str) -> str:
        self.book.notes.terms.add(len(terms), lambda: f"The codes of {owner}")
        key = owner
        while key in self.lists and self.lists[key].terms != terms:
            key += "_"
        self.lists[key] = Codelist(name=owner, key=key, terms=terms)
        return key

    def _read_lists(self) -> None:
        groups: dict[str, list[Record]] = {}
        for table in self.book.tables[layout.CODELISTS]:
            field = "key" if "key" in table.columns else "variable"
            name, dataset, above = "", "", table.header
            for record in self.book.records_of(table, keeping=False):
                # The first term of a list may be struck through, with the only cell to name it.
                struck = table.struck_between(field, above, record.row - 1)
                name = " ".join(record[field].split()) or struck or ("" if record["name"] else name)
                dataset, above = record["dataset"].upper() or dataset, record.row
                if record.is_struck("text") or record.is_struck(field):
                    self.book.skip(record, "its code or its codelist is struck through")
                elif not name:
                    self.book.skip(record, "it names no codelist")
                else:
                    key = name if field == "key" else ".".join(filter(None, [dataset, name]))
                    groups.setdefault(key, []).append(record)
                    if owner := record["variable"] or name * (field == "variable"):
                        self._by_variable[dataset, owner.upper()] = key
        for key, records in groups.items():
            head = self._head(records)
            if head["copy_of"]:
                self._copies[key] = FLAG_CODES if head["copy_of"] == "Flags" else head["copy_of"]
            else:
                fields = self._details(head, key)
                if head["dictionary"]:
                    self._add_dictionary(fields, head, key)
                self.lists[key] = fields.build(terms=self._terms(records))
        for key, source in self._copies.items():
            self._check_copy(groups[key], source)

    def _head(self, records: list[Record]) -> Record:
        """What the rows say of the list as a whole. The first to say a thing stands."""
        said: dict[str, str] = {}
        for record in records:
            for field in filter(record.cells.__contains__, _OF_THE_LIST):
                if said.setdefault(field, record[field]).casefold() != record[field].casefold():
                    self.book.notes.add(
                        f"{record.place(field)}, “{record[field][:80]}”",
                        "An earlier row of the codelist says otherwise, and stands.",
                    )
        return Record(records[0].table, records[0].row, said, {})

    def _details(self, record: Record, key: str) -> Fields:
        fields = Fields(Codelist, self.book.notes)
        fields.update(key=key, name=key)
        fill(fields, record, "name", "nci_code", "data_type", "sas_format")
        fields.read("terminology", standards.spelt(record["terminology"]), record.place)
        self.book.comment(fields, record)
        return fields

    def _terms(self, records: list[Record]) -> list[Term]:
        terms, ids = [], RowIds()
        for record in in_order(records, lambda record: record["order"]):
            fields = Fields(Term, self.book.notes)
            fill(fields, record, "text", "number", "decode", "rank", "extended")
            fields.read("nci_code", record["term_code"], record.place)
            if fields.keys() & {"text", "number", "decode", "nci_code"}:
                terms.append(fields.build(id=ids.new(fields.get("text", ""))))
        return terms

    def _check_copy(self, records: list[Record], source: str) -> None:
        """pmxspec writes a twin's numbers a second time, for other tools."""
        if source == FLAG_CODES:
            flags = self.book.tables[layout.OWN_TABLES["flags"]]
            rows = [row for table in flags for row in table.records(self.book.notes)]
            known = {row[field] for row in rows for field in ("number", "comment")}
        else:
            terms = self.lists[source].terms if source in self.lists else ()
            known = {plain_number(term.number) for term in terms}
        for record in records:
            if plain_number(record["text"]) not in known:
                self.book.skip(record, f"it only repeats {record['copy_of']}, so change it there")

    def _read_dictionaries(self) -> None:
        for record in self.book.records(layout.DICTIONARIES):
            if not (key := " ".join(record["key"].split())) or key in self.lists:
                self.book.skip(record, "its ID is missing, or that of a codelist or earlier row")
                continue
            self._add_dictionary(fields := self._details(record, key), record, key)
            self.lists[key] = fields.build()

    def _add_dictionary(self, codelist: Fields, record: Record, key: str) -> None:
        entry = Fields(Dictionary, self.book.notes)
        entry.read("name", record["dictionary"] or key, record.place)
        fill(entry, record, "version", "href")
        self.book.assembly.add_dictionary(codelist, entry, record.place())


def _loose(name: str) -> str:
    return name.strip("()[] ").casefold().removeprefix("cl.")
