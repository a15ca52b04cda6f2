"""Tells which rows of a table are variables, and which only continue the row above."""

import re

from pmxspec.readers import data_types
from pmxspec.readers.tables import Record, Table, plain
from pmxspec.readers.workbook.book import Book
from pmxspec.readers.workbook.layout import OF_CODES

_CONTINUED = (*OF_CODES, "notes", "comment", "method", "source")
_OF_A_FOOTER = re.compile(
    r"(general|foot)?notes?|abbreviations?|legend|key|glossary|references?|comments?|remarks?"
    r"|author|(approved|reviewed|prepared)(by)?"
)
_HEADING = "it looks like a heading or a remark"
_SAS_NAME = 8


def of_variables(book: Book, table: Table) -> list[Record]:
    """One record for each variable. The notes list every row that is left out."""
    records: list[Record] = []
    last, is_open = table.header, False
    found = list(book.records_of(table, keeping=True))
    asides = {} if book.pinnacle else _asides(found)
    for record in found:
        is_open = is_open and (
            bool(record["name"]) or not table.struck_between("name", last, record.row)
        )
        if is_open and not book.pinnacle and _continues(records[-1], record):
            if record.is_struck("code") or record.is_struck("codelist"):
                book.skip(record, "its code is struck through")
            else:
                _join(records[-1], record)
        elif reason := asides.get(record.row) or _why_no_variable(record, first=not records):
            book.skip(record, reason)
            is_open = False
        else:
            if record.is_struck("code") or record.is_struck("codelist"):
                record.cells.pop("decode", None)
            records.append(record)
            is_open = True
        last = record.row
    return records


def _asides(records: list[Record]) -> dict[int, str]:
    """The rows that head a section or stand in a footer, each with the reason to leave it out."""
    named = [record for record in records if record["name"]]
    defined = list(filter(_is_defined, named))
    described = defined or [record for record in named if not _is_alone(record)]
    shapes = {_shape(record["name"]) for record in described}
    asides: dict[int, str] = {}
    for record in named if shapes else ():
        is_unlike, is_alone = _shape(record["name"]) not in shapes, _is_alone(record)
        is_apart = not any(record.table.sheet.rows[record.row - 1])
        if is_apart and record.row > (defined[-1] if defined else described[0]).row:
            is_titled = _OF_A_FOOTER.fullmatch(plain(record["name"].partition(":")[0]))
            if is_titled and (is_alone or is_unlike):
                below = (each.row for each in records if each.row >= record.row)
                return asides | dict.fromkeys(below, "it stands among the notes below the table")
        if is_alone and is_unlike and _shape(record["name"]) not in ("upper", "lower"):
            asides[record.row] = _HEADING
    return asides


def _shape(name: str) -> str:
    """How a name is written. A table's variables are written alike, and its headings otherwise."""
    if not name.isidentifier():
        return "words"
    case = "upper" if name.isupper() else "lower" if name.islower() else "mixed"
    return f"long {case}" if len(name) > _SAS_NAME and name.isalpha() else case


def _is_defined(record: Record) -> bool:
    return data_types.is_known(record["data_type"]) or bool(record["unit"] or record["codelist"])


def _is_alone(record: Record) -> bool:
    return record.cells.keys() <= {"name", "dataset"} and not record.others


def _why_no_variable(record: Record, *, first: bool) -> str:
    name, table = record["name"], record.table
    if not name:
        return "its name is struck through" if record.is_struck("name") else "it names no variable"
    column = table.columns["name"]
    spanning = table.sheet.merged.get((record.row, column), (0, column))[1] > column
    explains = first and " " in name and not data_types.is_known(record["data_type"] or "Char")
    if explains or (_is_alone(record) and (spanning or " " in name)):
        return _HEADING
    if plain(name) in ("total", "sum") and not record["label"]:
        return "it looks like a total"
    return ""


def _continues(above: Record, record: Record) -> bool:
    """As where each code has a row, and the other cells are merged, blank or repeated."""
    if record["name"] not in ("", above["name"]):
        return False
    if any(text != above[field] for field, text in record.cells.items() if field not in _CONTINUED):
        return False
    merged = record.table.sheet.merged.get((above.row, record.table.columns["name"]), (0, 0))
    if merged[0] >= record.row:
        return True
    return any(record[field] not in ("", above[field]) for field in OF_CODES)


def _join(above: Record, record: Record) -> None:
    column = "code" if record["code"] else "codelist"
    in_step = bool(above[column] and record[column] and "decode" in record.table.columns)
    if in_step and (above["decode"] or record["decode"]):
        # A code without a meaning keeps its line, so that the later meanings stay with theirs.
        lacking = above[column].count("\n") - above["decode"].count("\n")
        above.cells["decode"] = (
            above["decode"] + "\n" * lacking + "\n" + record.cells.pop("decode", "")
        )
    for field in filter(record.cells.__contains__, _CONTINUED):
        if record[field] not in above[field].split("\n") or (in_step and field == column):
            above.cells[field] = f"{above[field]}\n{record[field]}".strip()
    for number, text in record.others.items():
        if text not in (known := above.others.get(number, "")).split("\n"):
            above.others[number] = f"{known}\n{text}".strip()
