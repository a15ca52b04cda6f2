"""Helpers for reading the files that NM-TRAN takes and that NONMEM's $TABLE writes."""

import re
from collections.abc import Iterable, Sequence

import polars as pl

from pmxspec.data.files import choosing
from pmxspec.data.table import Hints, Table
from pmxspec.readers.errors import ReadError

QUANTITIES = frozenset("AMT DV RATE II ADDL SS EVID MDV CMT".split())
"""The data items that are always numbers, and no spans of time."""
TITLE = re.compile(r"\s*TABLE\s+NO\.")
ITEM = re.compile(r"[+-]?[0-9]*+\.?[0-9]*+([eEdD]?[+-]?[0-9]+)?|[0-9]+:[0-9:]+")
"""A number, a null or a clock time."""
_WORDY_LINE = re.compile(rb"\n *(?!(?i:nan|inf|infinity)\b)([A-Za-z][^\r\n]*)")


def labels(heading: str) -> set[str]:
    """`CONC=DV` has two."""
    return {label.strip() for label in heading.upper().split("=")}


def is_dataset(headings: Iterable[str]) -> bool:
    """Whether these columns are for NONMEM, so that its ways of writing are to be expected."""
    found = {label for heading in headings for label in labels(heading)}
    return (
        bool(found & {"DV", "AMT", "EVID", "MDV"}) and len(found & {"ID", "TIME", *QUANTITIES}) > 1
    )


def items(line: str) -> list[str]:
    """Commas, tabs and blanks all separate. Between two of the first kinds there is a null."""
    return re.split(r" *[,\t] *| +", line.strip(" \r\n"))


def with_one_heading(chunk: bytes, names: Sequence[str], separator: str, line: int) -> bytes:
    """Makes each title and heading in these lines of a table the same line of `names`."""
    heading, lines = f"\n{separator.join(names)}".encode(), b"\n" + chunk

    def same(match: re.Match[bytes]) -> bytes:
        text = match[1].decode()
        found = [each.strip() for each in text.split(separator)]
        if not TITLE.match(text) and found != list(names):
            at = line + lines.count(b"\n", 0, match.start())
            raise ReadError(
                f"Line {at} starts a table with other columns ({' '.join(found)[:60]}). "
                "Give each $TABLE a FILE of its own, or split this file there."
            )
        return heading

    return _WORDY_LINE.sub(same, lines)[1:]


def keep_one_subproblem(table: Table, starts: Iterable[int], hints: Hints) -> None:
    """A simulation writes the same subjects again and again, which together are no dataset.

    `starts` are the rows above which the heading was repeated.
    """
    frame = table.frame
    marks = frame.select("ID" if "ID" in frame else pl.first())
    if marks.n_unique() == 1:
        marks = frame.select("TIME") if "TIME" in frame else frame
    whole = (n for n in sorted(set(starts)) if 0 < n < frame.height and not frame.height % n)
    if size := next((n for n in whole if marks[n:].equals(marks[:-n])), 0):
        numbers = {str(n): -n for n in range(1, frame.height // size + 1)}
        if not (hints.sheet_chosen and hints.sheet.isdecimal()):
            hints = Hints()  # The name of a dataset is not that of a subproblem.
        chosen, notes = choosing.choose(numbers, "subproblem", hints)
        table.frame = frame.slice((int(chosen) - 1) * size, size)
        table.notes += [f"The table repeats its subjects every {size:,} rows. {x}" for x in notes]
