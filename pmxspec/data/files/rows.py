"""Tells what a row near the top of a table is: names, labels, units or a record."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from itertools import zip_longest

from pmxspec.data.files import nmtran
from pmxspec.formulas import units

Row = Sequence[str]

MARK = re.compile(r"^([#@;]+|\$INPUT\b)\s*")
_LABEL = re.compile(r"[A-Za-z][\w.]*(=\w+)?")
_NUMBER = re.compile(r"[+-]?([0-9]++[.,]?[0-9]*|[.,][0-9]+)([eEdD][+-]?[0-9]+)?|[0-9]+:[0-9:]+")
_NULLS = ("", ".", "NA")
_NO_UNIT = re.compile(r"[-–—.]?|n/?a|none|units?:?|unitless", re.IGNORECASE)
_UNIT = re.compile(r"%|ms|mmHg|bpm|°C|hh:mm(:ss)?|(?!.*\s)((?>.*?[^\W\d]).*/.+|.+/[^\W\d].*)")
SUBJECTS = frozenset("ID SUBJ SUBJID SUBJECT USUBJID USUBJIDN".split())
USUAL = SUBJECTS | nmtran.QUANTITIES | {"TIME", "DATE", "STUDYID", "DOMAIN", "DOSE", "CONC"}
_RESULT = re.compile(
    r"[<>].*|BL?[LQ][OQL]*|N\.?[ADRS]\.?|UNK(NOWN)?|MISSING|NOT .*|(PRE|POST)[- ]?DOSE|NEG(ATIVE)?"
    r"|POS(ITIVE)?",
    re.IGNORECASE,
)
"""What records have in place of a number."""


def is_marked(row: Row) -> bool:
    """Whether NM-TRAN is meant to pass over it, and it is no record that a C excludes."""
    return bool(MARK.match(row[0]) or (re.match(r"C(\s|$)", row[0]) and not is_numbers(row[1:])))


def is_value(cell: str) -> bool:
    return cell in _NULLS or bool(_NUMBER.fullmatch(cell))


def is_numbers(row: Row) -> bool:
    return 2 * sum(cell == "." or bool(_NUMBER.fullmatch(cell)) for cell in row) >= len(row) > 0


def share_of_names(row: Row) -> float:
    """How much of the row could be names of variables."""
    return sum(bool(_LABEL.fullmatch(MARK.sub("", cell))) for cell in row) / len(row)


def numeric_places(rows: Sequence[Row]) -> set[int]:
    """The places of the columns in which most values are numbers."""
    columns = (
        [x for x in column if x not in _NULLS] for column in zip_longest(*rows, fillvalue="")
    )
    return {place for place, column in enumerate(columns) if is_numbers(column)}


def is_unit(text: str) -> bool:
    return bool(_UNIT.fullmatch(text)) or units.is_known(text)


def units_in(names: Row, row: Row, rest: Sequence[Row]) -> list[str]:
    """The unit of each column, if that is what the row gives."""
    numeric, found, sure = numeric_places(rest), [], 0
    for place, (name, cell) in enumerate(zip(names, row, strict=False)):
        bracketed = re.fullmatch(r"[(\[](.*)[)\]]", cell := MARK.sub("", cell))
        unit = bracketed[1].strip() if bracketed else cell
        if cell == name or _NO_UNIT.fullmatch(unit):
            unit = ""
        elif _NUMBER.fullmatch(unit) or any(each[place : place + 1] == [cell] for each in rest):
            return []
        elif bracketed or is_unit(unit):
            sure += place in numeric
        elif place not in numeric:
            return []
        found.append(unit)
    dashes = "-" in row and set(row) <= {"", "-"}
    return found if dashes or (sure and 2 * sure >= sum(map(bool, found))) else []


def is_wordy(row: Row, rest: Sequence[Row]) -> bool:
    """Whether the row could be headings: it has no value, and is unlike the records below it."""

    def shape(cell: str) -> str:
        return re.sub("[0-9]+", "0", cell)

    numeric = numeric_places(rest)
    for place, cell in enumerate(row):
        below = {shape(each[place]) for each in rest if place < len(each)}
        is_result = place in numeric and _RESULT.fullmatch(cell)
        if cell and (is_value(cell) or is_result or shape(cell) in below):
            return False
    return not is_marked(row)


def are_alike(one: Row, other: Row, rest: Sequence[Row]) -> bool:
    """Whether two rows say the same of the columns, as names and their labels do."""
    if len(one) != len(other):
        return False
    pairs = [(a.upper(), b.upper()) for a, b in zip(one, other, strict=True)]
    alike = {
        place
        for place, (a, b) in enumerate(pairs)
        if _abbreviates(a, b) or _abbreviates(b, a) or {a, b} <= USUAL
    }
    # A text may well start with its column's name, as Visit A does.
    sure = alike & numeric_places(rest) or any(a == b != "" for a, b in pairs)
    return bool(sure) and len(alike) >= max(2, len(pairs) / 3)


def _abbreviates(name: str, label: str) -> bool:
    """Whether the label has the name's letters in order from the start of a word: WT, WEIGHT."""
    letters = re.sub(r"[\W_]", "", name)
    start = re.search(rf"\b{letters[:1]}", label)
    remaining = iter(label[start.start() :] if start else "")
    return len(letters) > 1 and all(letter in remaining for letter in letters)


def likeness_to_names(row: Row, specified: Collection[str]) -> tuple[int, int, float]:
    """Ranks a row of names above the row of their labels."""
    in_one_case = sum(bool(_LABEL.fullmatch(x)) and (x.isupper() or x.islower()) for x in row)
    return sum(x.upper() in specified for x in row), in_one_case, share_of_names(row)


def divided(names: Row, row: Row, rest: Sequence[Row]) -> list[str]:
    """The names, if the row divides headings that span several columns of numbers."""
    if len(row) != len(names):
        return []
    pairs = list(zip(names, row, strict=True))
    parts = [place for place in numeric_places(rest) if place < len(row) and row[place]]
    uses = Counter(names)
    spanned = any(not names[place] or uses[names[place]] > 1 for place in parts)
    return [lower or upper for upper, lower in pairs] if spanned and len(parts) > 1 else []
