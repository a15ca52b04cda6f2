"""Finds the header among the first rows of a text file or a worksheet.

Titles and remarks may stand above it, and units or labels below. It may be hidden from NM-TRAN
behind #, @ or C, or there may be none.
"""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice, takewhile, zip_longest

from pmxspec import limits
from pmxspec.data import sizes
from pmxspec.data.files import nmtran
from pmxspec.data.files.rows import (
    MARK,
    SUBJECTS,
    USUAL,
    Row,
    are_alike,
    divided,
    is_marked,
    is_numbers,
    is_unit,
    is_value,
    is_wordy,
    likeness_to_names,
    numeric_places,
    share_of_names,
    units_in,
)
from pmxspec.data.table import Column, Hints, split_unit
from pmxspec.readers.errors import ReadError

_ROWS_TRIED, _ROWS_QUOTED, _ROWS_BELOW = 10, 5, 3


@dataclass(frozen=True)
class Header:
    """The header of a table: its columns' names and units, and where the data starts."""

    names: list[str]
    skipped: int
    """How many rows stand above the data."""
    notes: list[str] = field(default_factory=list)
    units: list[str] = field(default_factory=list)
    row: int | None = None
    """Which row it is. None if the file has no header."""

    def columns(self) -> list[Column]:
        pairs = zip_longest(self.names, self.units[: len(self.names)], fillvalue="")
        return [Column(name, unit=unit) for name, unit in pairs]


def header(rows: Sequence[Row], hints: Hints) -> Header:
    filled = {n: cells for n, row in enumerate(rows) if any(cells := [x.strip() for x in row])}
    if not filled:
        raise ReadError("The file is empty.")
    if min(map(len, filled.values())) > limits.DATA_COLUMNS + 1:  # Whichever row is the header.
        sizes.check_shape(0, max(map(len, filled.values())))
    specified = {name.upper() for name in (*hints.names, *hints.text)}
    known = USUAL | specified
    at = _row_of_names(_place(_without_title(filled, known), known), filled, specified)
    if is_numbers(filled[at]):
        if len(hints.names) != len(filled[at]):
            raise ReadError(
                f"Row {at + 1} holds numbers, so the file has no header. Name its "
                f"{len(filled[at])} columns, or give a specification that has just these, in "
                "their order."
            )
        notes = _above([row for n, row in filled.items() if n < at])
        notes.append("The file has no header. Its columns are named as they were given, in order.")
        return Header(list(hints.names), at, notes)
    records = _below(filled, at)
    notes = []
    names = _unmarked(filled[at], records, known, notes)
    if records and all(len(row) == len(names) + 1 for row in records):
        last = any(row[-1] for row in records)
        notes += ["Each row starts with a cell that has no heading, as R's row names do."] * last
        names.insert(0 if last else len(names), "")
    found = _with_rows_below(Header(names, at + 1, notes, row=at), filled)
    return _with_units(found, at, filled, specified)


def _with_rows_below(found: Header, rows: dict[int, list[str]]) -> Header:
    """Takes in the rows of units, labels and divided headings that follow the names."""
    for n in [n for n in rows if n >= found.skipped][:-1][:_ROWS_BELOW]:
        row, rest, names = rows[n], _below(rows, n), found.names
        if not found.units and (given := units_in(names, row, rest)):
            found.notes.append(f"Row {n + 1} is no record, but gives units: {_said(names, given)}.")
            found = replace(found, skipped=n + 1, units=given)
            continue
        if row in (names, rows.get(found.skipped - 1)) or not is_wordy(row, rest):
            break
        place = f"Row {n + 1}, “{_quoted(row)}”,"
        if not ((lower := divided(names, row, rest)) or are_alike(names, row, rest)):
            if (numeric := numeric_places(rest)) and all(any(row[x : x + 1]) for x in numeric):
                found.notes.append(
                    f"{place} has words where the rows below have numbers, and was read as a "
                    "record. If it holds headings, keep only one row of them."
                )
            break
        found.notes.append(f"{place} is no record, but a second row of headings.")
        found = replace(found, names=lower or names, skipped=n + 1)
    return found


def _with_units(
    found: Header, at: int, rows: dict[int, list[str]], specified: Collection[str]
) -> Header:
    """Adds the units that a row above the names gives, and those in headings and labels.

    The other rows above the names, which are in row `at`, get a note.
    """
    names, rest = list(found.names), _below(rows, found.skipped - 1)
    stated = [found.units, [split_unit(name)[1] for name in names]]
    unread = []
    for n in (n for n in rows if n < found.skipped):
        stated.append(given := _units_beside(names, rows[n], rest))
        if n < at and any(given):
            found.notes.append(
                f"Row {n + 1}, above the header, gives units: {_said(names, given)}."
            )
        elif n < at:
            unread.append(rows[n])
    uses = Counter(split_unit(name)[0].upper() for name in names)
    for place, name in enumerate(names):
        bare, unit = split_unit(name)
        is_alone = uses[bare.upper()] == 1
        if unit and bare.upper() in specified and name.upper() not in specified and is_alone:
            found.notes.append(f"The heading {name} was read as {bare}, in {unit}.")
            names[place] = bare
    merged = [next(filter(None, each), "") for each in zip_longest(*stated, fillvalue="")]
    return replace(found, names=names, units=merged, notes=[*_above(unread), *found.notes])


def _units_beside(names: Row, row: Row, rest: Sequence[Row]) -> list[str]:
    """The units in a row of units or of labels, which may as well be a remark."""
    if len(row) != len(names):
        return []
    if given := units_in(names, row, rest):
        return [unit if is_unit(unit) else "" for unit in given]
    return [split_unit(cell)[1] for cell in row] if 2 * sum(map(bool, row)) > len(row) else []


def _said(names: Row, units: Row) -> str:
    return ", ".join(f"{name} in {x}" for name, x in zip(names, units, strict=False) if x) or "none"


def _quoted(row: Row) -> str:
    return " ".join(filter(None, row))[:100]


def _below(rows: dict[int, list[str]], number: int) -> list[list[str]]:
    return [row for n, row in rows.items() if n > number and not is_marked(row)]


def _labels(row: Row) -> set[str]:
    return {label for cell in row for label in nmtran.labels(MARK.sub("", cell))}


def _without_title(rows: dict[int, list[str]], known: frozenset[str]) -> dict[int, list[str]]:
    """A title may be as wide as the table. An empty row sets it off from better known names."""
    most = 0
    for place, (n, row) in enumerate(islice(rows.items(), _ROWS_TRIED)):
        count = len(_labels(row) & known)
        is_set_off = place > 0 and n - 1 not in rows and n + 1 in rows
        is_wide = 2 * sum(map(bool, row)) > len(rows.get(n + 1, ()))
        if is_set_off and is_wide and count > most and is_wordy(row, _below(rows, n)):
            return {number: each for number, each in rows.items() if number >= n}
        if (most := max(most, count)) > 1:
            break
    return rows


def _row_of_names(at: int, rows: dict[int, list[str]], specified: Collection[str]) -> int:
    """The row `at`, or its neighbour if that has the names and this their labels or units."""
    for upper, lower in ((at - 2, at), (at - 1, at), (at, at + 1)):
        if upper not in rows or lower not in rows or is_marked(rows[upper]):
            continue
        if (rest := _below(rows, lower)) and is_wordy(rows[lower], rest):
            if are_alike(rows[upper], rows[lower], rest):
                other = upper if lower == at else lower
                return max(at, other, key=lambda n: likeness_to_names(rows[n], specified))
            if all(rows[lower]) and not rows[upper][0] and units_in(rows[lower], rows[upper], rest):
                return lower
    return at


def _place(rows: dict[int, list[str]], known: frozenset[str]) -> int:
    """The row that is the header, or else the first record."""
    rows = {n: row for n, row in rows.items() if not nmtran.TITLE.match(" ".join(row))} or rows
    body = [row for row in rows.values() if not is_marked(row)] or list(rows.values())
    widths = Counter(map(len, body[len(body) // 2 :]))
    named = len(body[0]) if len(_labels(body[0]) & known) > 1 else 0
    width = max(widths, key=lambda each: (widths[each], each == named, each))
    used = max(sum(map(bool, row)) for row in body)

    def usual(n: int) -> int:
        found = _labels(rows[n]) & known
        return len(found) if len(found) > 1 else 0

    def is_wide(n: int) -> bool:
        full = 2 * sum(map(bool, rows[n])) > used or usual(n) > 0
        return len(rows[n]) >= width - 1 and full

    def is_heading(n: int) -> bool:
        """And no record that happens to have words such as ID and Subject."""
        below = [row for number, row in rows.items() if number > n]
        over_numbers = 2 * len(numeric_places(below)) >= width and not any(map(is_value, rows[n]))
        return over_numbers or 2 * usual(n) > len(rows[n])

    if not (wide := list(filter(is_wide, rows))):
        return next(iter(rows))
    marked = list(takewhile(lambda n: is_marked(rows[n]), wide))
    plain = [n for n in wide if not is_marked(rows[n])]
    wordy = list(takewhile(lambda n: not is_numbers(rows[n]), plain[:_ROWS_TRIED]))
    rivals = wordy[:1] + [n for n in wordy[1:] if is_heading(n)]
    best = max(rivals, key=usual) if wordy else next(iter(plain), None)
    marked = [n for n in marked if not is_numbers(rows[n]) and not _is_prose(rows[n])]
    if not marked:
        return wide[0] if best is None else best
    # Remarks come before the header, and records that a C excludes come after it.
    marked.sort(key=lambda n: n if rows[n][0] == "C" else -n)
    hidden = max(marked, key=lambda n: (usual(n), len(rows[n]) == width, share_of_names(rows[n])))
    if best is None or not wordy:
        return hidden
    if usual(best) >= max(usual(hidden), 1):
        return best
    rest = [rows[n] for n in plain if n > best]
    if any(map(is_value, rows[best])) or units_in(rows[hidden], rows[best], rest):
        return hidden
    heads_numbers = len(numeric_places(rest)) > (1 if usual(hidden) else 0)
    return (
        best
        if heads_numbers or share_of_names(rows[best]) > share_of_names(rows[hidden])
        else hidden
    )


def _is_prose(row: Row) -> bool:
    """A remark that happens to have as many commas as a record."""
    return bool(re.match(r"[#@;C]+\s", row[0])) and 2 * sum(" " in x for x in row[1:]) >= len(row)


def _above(rows: Sequence[Row]) -> list[str]:
    texts = [text for text in map(_quoted, rows) if not nmtran.TITLE.match(text)]
    notes = [f"“{text}” above the header was not read." for text in texts[:_ROWS_QUOTED]]
    more = len(texts[_ROWS_QUOTED:])
    return notes + [f"Further rows above the header that were not read: {more:,}."] * bool(more)


def _unmarked(
    row: Row, records: Sequence[Row], known: frozenset[str], notes: list[str]
) -> list[str]:
    """The names, without the #, @ or C that makes NM-TRAN pass over them."""
    first, *others = row
    first = MARK.sub("", first)
    # A true column C has a cell in every record, and mostly it is null.
    lacking = [len(each) == len(others) and each[0] not in ("", ".") for each in records]
    stands_alone = 2 * sum(lacking) > len(lacking) and all(
        len(x) < len(row) for x in records if x[0] != "C"
    )
    if row[0] and first in ("", "C") and stands_alone:
        notes += ["The C that starts the header was read as a mark for IGNORE=C."] * (first == "C")
        return others
    labels = {label for name in others for label in nmtran.labels(name)}
    joined = first == "CID" and first not in known and not labels & SUBJECTS
    apart = re.match(r"C\s", first) and nmtran.labels(first[1:]) & (known - labels)
    if (joined or apart) and nmtran.is_dataset([first[1:], *others]):
        notes.append(f"The heading {first} was read as {first[1:].strip()}, marked for IGNORE=C.")
        first = first[1:].strip()
    return [first, *others]
