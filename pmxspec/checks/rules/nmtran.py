"""Rules on what NM-TRAN, which reads the file for NONMEM, would stop at or misread."""

from collections.abc import Iterator

import polars as pl

from pmxspec.checks.rules.rule import Fault, Severity, rule
from pmxspec.data.dataset import Dataset
from pmxspec.data.nonmem_layout import ID_DIGITS
from pmxspec.data.pharmacometric import clock, headings
from pmxspec.data.pharmacometric.event_records import Events
from pmxspec.data.pharmacometric.tools import Tool
from pmxspec.data.requirements import Skip, needs

_ITEMS = ("time", "dv", "evid", "mdv", *headings.DOSE_ITEMS, "cmt")


def _for_nonmem(data: Dataset) -> Events:
    events = data.events
    reason = f"The data is taken to be for {events.tool}. --tool nonmem says otherwise."
    needs(events.tool == Tool.NONMEM, reason)
    return events


def _as_it_stands(data: Dataset) -> Events:
    """The records of a file that is meant to be given to NM-TRAN without being written again."""
    events = _for_nonmem(data)
    needs(data.table.format.startswith("Delimited"), "NM-TRAN reads only delimited text.")
    labelled = all(r.upper() in headings.labels(data.roles.get(r, "")) for r in ("id", "dv"))
    needs(
        labelled or data.is_tool_chosen,
        "Without the headings ID and DV, the file is not taken as NM-TRAN’s input. "
        "--tool nonmem says that it is.",
    )
    return events


def _values_for_nmtran(data: Dataset) -> Events:
    """Those of such a file, or of a data frame that is to be saved as one."""
    if not data.table.is_data_frame:
        return _as_it_stands(data)
    events = _for_nonmem(data)
    needs(data.is_tool_chosen, "A frame is taken as NM-TRAN’s input only with tool='nonmem'.")
    return events


def is_input(data: Dataset) -> bool:
    """Whether NM-TRAN is to read this very file."""
    try:
        return bool(_as_it_stands(data))
    except Skip:
        return False


def _if_only_saved_so(data: Dataset) -> Severity | None:
    """A file may be written again before NM-TRAN gets it, unless the user has said otherwise."""
    return None if data.is_tool_chosen else "note"


def _items(data: Dataset) -> list[str]:
    """The columns of numbers that NONMEM would be given."""
    dropped = {*data.texts, *filter(headings.is_dropped, data.frame.columns)}
    return [key for key in data.frame.columns if key not in dropped]


@rule("file-form", "warning")
def file_form(data: Dataset) -> Iterator[Fault]:
    """A file for NM-TRAN has commas, tabs or blanks between its cells. It is not UTF-16, and has no
    byte-order mark, no quotes around numbers or headings, no empty line and no row of units. It is
    a note unless you say that the file is for NONMEM."""
    _as_it_stands(data)
    for obstacle in data.table.obstacles:
        message = f"NM-TRAN could not read the file as it stands, for it has {obstacle}."
        remark = "Save it as plain CSV, or let pmxspec write make the NONMEM file."
        yield Fault("", message, severity=_if_only_saved_so(data), remark=remark)


@rule("id-ambiguous", "warning")
def id_ambiguous(data: Dataset) -> Iterator[Fault]:
    """In a file for NM-TRAN, an ID has at most the 14 digits that NONMEM keeps, and no two are the
    same number, as 01 and 001 are."""
    events, key = _values_for_nmtran(data), data.events.key("id")
    number = data.number(key)
    message = f"{key} has more than the {ID_DIGITS} digits that NONMEM keeps of an ID."
    yield Fault(key, message, events.kept & (number.abs() >= 10**ID_DIGITS))
    if data.is_text(key):
        alike = data.whose_value(key, number.is_duplicated() & (number.abs() < 10**ID_DIGITS))
        message = f"Another {key} is the same number, so NONMEM cannot tell the subjects apart."
        yield Fault(key, message, events.kept & alike)


@rule("item-not-a-number", "warning")
def item_not_a_number(data: Dataset) -> Iterator[Fault]:
    """In a file for NM-TRAN, a data item that is specified as text holds numbers all the same, or
    clock times if it is TIME or II."""
    events = _values_for_nmtran(data)
    texts = {role: key for role in _ITEMS if (key := data.roles.get(role, "")) in data.texts}
    needs(texts, "No data item is specified as text.")
    for role, key in texts.items():
        words = events.kept & ~events.lacks(role) & data.number(key).is_null()
        if role in ("time", "ii"):
            words &= clock.hours(pl.col(key)).is_null()
        yield Fault(key, f"{key} is not a number, and NONMEM takes only numbers.", words)


@rule("id-not-a-number", "warning")
def id_not_a_number(data: Dataset) -> Iterator[Fault]:
    """In a file for NM-TRAN, the ID is a number. With IGNORE=@, a record that starts with a letter
    would be left out without a word."""
    events, key = _values_for_nmtran(data), data.events.key("id")
    if data.is_text(key):
        words = events.kept & ~events.lacks("id") & data.number(key).is_null()
        yield Fault(key, f"{key} is not a number, and NONMEM takes only numbers.", words)


@rule("missing-as-word", "warning")
def missing_as_word(data: Dataset) -> Iterator[Fault]:
    """In a file for NM-TRAN, a missing number is a full stop or nothing, not a word such as NA."""
    events = _as_it_stands(data)
    for key in _items(data):
        words = data.table.missing_words.get(key)
        if words and data.has(events.kept & data.blank(key)):
            message = f"{key} has {' and '.join(words)} for a missing value. NM-TRAN needs “.”."
            yield Fault(key, message)


@rule("number-spelling", "warning")
def number_spelling(data: Dataset) -> Iterator[Fault]:
    """In a file for NM-TRAN, a number has a decimal point, a plain minus, no separators and at
    most 24 characters. A decimal comma is a note wherever the file's form is one."""
    _as_it_stands(data)
    for key in _items(data):
        if written := data.table.respelled.get(key):
            severity = _if_only_saved_so(data) if data.table.obstacles and "," in written else None
            message = f"{key} has numbers that NM-TRAN cannot read."
            yield Fault(key, message, severity=severity, remark=f"One is “{written}”.")


@rule("covariate-missing", "warning")
def covariate_missing(data: Dataset) -> Iterator[Fault]:
    """In a file for NM-TRAN, no covariate is missing, since NONMEM reads that as 0. A covariate is
    known by its name, or by having one value on all of a subject's records. It is a note if a
    specification lets the value be missing."""
    events = _values_for_nmtran(data)
    keys = [key for key in _items(data) if key not in data.roles.values()]
    needs(keys, "The data has no covariates.")
    for key in (key for key in keys if 0 < data.frame[key].null_count() < data.frame.height):
        if key in data.baseline or headings.COVARIATE.fullmatch(key) or _is_of_subjects(data, key):
            message = f"{key} is missing, which NONMEM reads as 0."
            lacking = events.kept & data.blank(key)
            yield Fault(key, message, lacking, severity="note" if key in data.variables else None)


def _is_of_subjects(data: Dataset, key: str) -> bool:
    subject = data.roles.get("id")
    return subject is not None and not data.distinct(subject, key)[subject].is_duplicated().any()


@rule("comma-in-text", "warning")
def comma_in_text(data: Dataset) -> Iterator[Fault]:
    """No text holds a comma, at which NONMEM would split it."""
    kept = _for_nonmem(data).kept
    needs(data.texts, "The data has no text.")
    for key in data.texts:
        commas = data.whose_value(key, pl.col(key).str.contains(",", literal=True))
        yield Fault(key, f"{key} holds a comma.", kept & commas)


@rule("blank-in-text", "warning")
def blank_in_text(data: Dataset) -> Iterator[Fault]:
    """In a file for NM-TRAN, no text with a blank stands before a data item, since the blank splits
    it and shifts the items after it."""
    events, columns = _values_for_nmtran(data), data.frame.columns
    read = map(data.roles.get, (*_ITEMS, "id"))
    last = max(columns.index(key) for key in read if key)
    keys = [key for key in columns[:last] if data.is_text(key)]
    needs(keys, "No text stands before a data item.")
    for key in keys:
        blanks = data.whose_value(key, pl.col(key).str.contains(r"\S\s+\S"))
        message = f"{key} holds a blank, so NM-TRAN would misread {columns[last]}."
        yield Fault(key, message, events.kept & blanks)
