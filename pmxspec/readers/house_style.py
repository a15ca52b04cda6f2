"""Lists the columns of a house-style table, so that the user can say which is which.

A house style is a company's own layout for a table of variables.
"""

from dataclasses import dataclass, field

from pmxspec import limits
from pmxspec.document import Variable
from pmxspec.readers import formats, workbook
from pmxspec.readers.errors import ColumnsNeeded, ReadError
from pmxspec.readers.reading import Notes, Source
from pmxspec.readers.sheets import Sheet
from pmxspec.readers.tables import Table, plain
from pmxspec.readers.workbook import layout
from pmxspec.readers.workbook.book import Book
from pmxspec.readers.workbook.contents import OF_A_CODELIST

_OWN_NAMES = (
    *("name", "label", "unit", "rounding", "missing", "notes", "source", "length"),
    *("significant_digits", "display_format", "mandatory", "origin", "origin_source"),
    *("predecessor", "assigned_value", "comment", "role", "minimum", "maximum"),
)
FIELDS = {name: Variable.title_of(name) for name in _OWN_NAMES} | {
    "data_type": "Type",
    "codelist": "Codelist, or codes as 1=Male, 2=Female",
    "code": "Coded value",
    "decode": "Meaning of a code",
    "range": "Range, as 18-65",
    "method": "Derivation",
    "dataset": "Dataset",
    "order": "Order",
    "key": "Place among the sort keys",
    "pages": "CRF pages",
}
_SAMPLES = 3
_HEADER_WITHIN = 20


@dataclass
class Column:
    """A column of a house-style table, with sample cells and a guess at the field that it holds."""

    key: str
    """What `Source.columns` calls it. Columns of one heading in several sheets are one."""
    heading: str
    guess: str
    sheets: list[str] = field(default_factory=list)
    samples: list[str] = field(default_factory=list)
    of_codes: bool = False
    """Whether it is on a sheet of codelists, whose terms have no other attributes."""

    def choices(self) -> dict[str, str]:
        if self.of_codes:
            return {"": "Leave out", **{name: FIELDS[name] for name in OF_A_CODELIST}}
        return {"": "Keep under “Other attributes”", **FIELDS}


def survey(source: Source) -> list[Column]:
    """Empty for a file in any other format."""
    try:
        if formats.read(source).format != workbook.HOUSE_STYLE:
            return []
    except ColumnsNeeded:
        pass
    book = Book(formats.sheets_of(source, Notes()), Notes(), source.columns, source.sheets)
    columns: dict[str, Column] = {}
    for table in book.variables or map(_under_the_widest_row, book.unknown):
        guesses = {column: name for name, column in table.columns.items() if name in FIELDS}
        _add(columns, table, {n: guesses.get(n, "") for n in range(len(table.headings))})
    named = [sheet for sheet in book.unknown if plain(sheet.name) in layout.CODELISTS.names]
    of_variables, choices = set(columns), {own: choice for choice, own in OF_A_CODELIST.items()}
    for table in (*book.tables[layout.CODELISTS], *map(_under_the_widest_row, named)):
        fields = {column: name for name, column in table.columns.items()}
        guesses = {
            number: choices.get(fields.get(number, ""), "")
            for number, heading in enumerate(table.headings)
            if plain(heading) not in of_variables and fields.get(number, "key") in choices
        }
        _add(columns, table, guesses, of_codes=True)
    if len(columns) < 2 and not book.variables:
        raise ReadError("The format is not recognised, and the file holds no table.")
    return list(columns.values())


def _add(
    columns: dict[str, Column], table: Table, guesses: dict[int, str], *, of_codes: bool = False
) -> None:
    for number, guess in guesses.items():
        if key := plain(heading := table.headings[number]):
            column = columns.setdefault(key, Column(key, heading, guess, of_codes=of_codes))
            if len(columns) > limits.HOUSE_STYLE_COLUMNS:
                raise ReadError(
                    f"The tables have more than the limit of {limits.HOUSE_STYLE_COLUMNS:,} "
                    "different columns. A specification has a row for each variable. If this is "
                    "a dataset, check it under Checks, which can draft a specification from it."
                )
            column.sheets += filter(None, [table.sheet.name])
            rows = table.sheet.rows[table.body :]
            cells = (row[number].strip()[:60] for row in rows if number < len(row))
            column.samples = list(dict.fromkeys([*column.samples, *filter(None, cells)]))
            del column.samples[_SAMPLES:]


def _under_the_widest_row(sheet: Sheet) -> Table:
    filled = [number for number, row in enumerate(sheet.rows) if any(row)][:_HEADER_WITHIN]
    return Table(sheet, max(filled, key=lambda number: sum(map(bool, sheet.rows[number]))), {})
