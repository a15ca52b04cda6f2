"""Reads where clauses, whether they are written in their cell or listed on a sheet under an ID."""

from pmxspec.document import Condition, conditions
from pmxspec.readers.tables import Record
from pmxspec.readers.workbook import layout
from pmxspec.readers.workbook.book import Book


class WhereClauses:
    """Turns a cell into conditions, looking up any IDs on the sheet of where clauses."""

    def __init__(self, book: Book) -> None:
        self.book = book
        self._rows: dict[str, list[Record]] = {}
        self._used: set[str] = set()
        for record in book.records(layout.WHERE_CLAUSES):
            self._rows.setdefault(record["id"], []).append(record)

    def read(self, text: str, place: str) -> tuple[tuple[Condition, ...], str]:
        """The conditions or, if they are not understood, their words."""
        keys = [text] if text in self._rows else [key.strip() for key in text.split(",")]
        listed = bool(text) and all(key in self._rows for key in keys)
        try:
            if not listed:
                return conditions.parse(text), ""
            self._used.update(keys)
            for values in ([row["value"] for row in self._rows[key]] for key in keys):
                self.book.notes.terms.add(sum(1 + x.count(",") for x in values), lambda: place)
                self.book.notes.characters.add(sum(map(len, values)), lambda: place)
            return conditions.either([list(map(_condition, self._rows[key])) for key in keys]), ""
        except ValueError as problem:
            if listed:
                text = " or ".join(" and ".join(map(_words, self._rows[key])) for key in keys)
            self.book.notes.add(
                f"{place}: {problem}"[:300],
                "The condition was not understood, and is kept as a note.",
            )
            return (), text

    def report_unused(self) -> None:
        for key in self._rows.keys() - self._used:
            for record in self._rows[key]:
                self.book.skip(record, "nothing refers to this where clause")


def _words(record: Record) -> str:
    return " ".join(filter(None, [record["variable"], record["comparator"], record["value"]]))


def _condition(record: Record) -> Condition:
    variable = ".".join(filter(None, [record["dataset"], record["variable"]]))
    try:
        (condition,) = conditions.parse(f'{variable} {record["comparator"]} ""')
    except ValueError:
        raise ValueError(f"{record.place()} needs a variable and a comparator.") from None
    value = " ".join(record["value"].splitlines())
    if value and condition.comparator in conditions.LISTS:
        return condition.replace(values=conditions.split_values(value))
    return condition.replace(values=[value])
