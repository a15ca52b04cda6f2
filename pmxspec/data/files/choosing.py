"""Chooses which dataset to read from a file that holds several."""

from collections.abc import Mapping
from typing import Any

from pmxspec.data.table import Hints
from pmxspec.readers.errors import ReadError

_LISTED = 20


def choose(ranks: Mapping[str, Any], noun: str, hints: Hints) -> tuple[str, list[str]]:
    """The one that `hints` names, or else that of the highest rank; and a note that says so."""
    wanted = hints.sheet.strip().upper()
    named = (name for name in ranks if wanted and name.strip().upper() == wanted)
    found = hints.sheet if hints.sheet in ranks else next(named, None)
    if found is None and hints.sheet_chosen:
        raise ReadError(f"There is no {noun} {hints.sheet}. The file has {_listed(list(ranks))}.")
    name = max(ranks, key=ranks.__getitem__) if found is None else found
    if not (others := [each for each in ranks if each != name]):
        return name, []
    note = f"Of {len(ranks):,} {noun}s, {name} was read."
    if found is None:
        note += f" None is named {hints.sheet}." * bool(wanted)
        note += f" Choose with --sheet to read another: {_listed(others)}."
    return name, [note]


def _listed(names: list[str]) -> str:
    more = len(names[_LISTED:])
    return ", ".join(names[:_LISTED]) + f" and {more:,} more" * bool(more)
