"""Turns what was not understood in a specification into warnings of `write` and `build`."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator

from pmxspec.document import Document, unread
from pmxspec.readers.reading import Note

_NAMES_SHOWN = 20


def warnings(documents: Iterable[Document], notes: Iterable[Note] = ()) -> Iterator[str]:
    """Says each thing once: a note that quotes what a variable has kept takes that one's name."""
    notes = list(notes)
    named = defaultdict[Note, dict[str, None]](dict)
    others = defaultdict[str, dict[str, None]](dict)
    for variable in (variable for document in documents for variable in document.variables):
        for item in (variable, *variable.value_levels):
            for each in unread.of(item):
                note = next((note for note in notes if _is_about(note, each)), None)
                (named[note] if note else others[str(each)])[variable.name] = None
    for note in notes:
        names = _listed(named[note])
        yield f"{names}: {note}" if names else str(note)
    yield from (f"{_listed(names)}: {text}" for text, names in others.items())


def _is_about(note: Note, kept: unread.Unread) -> bool:
    if kept.field == unread.DEFINITION:
        return "left incomplete" in note.message
    if kept.text == unread.NO_TYPE:
        return "has no type" in note.message
    quoted = f"“{kept.text[:80]}" + "”" * (len(kept.text) < 80)
    return " ".join(quoted.split()) in " ".join(note.in_full().split())


def _listed(names: Collection[str]) -> str:
    more = len(names) - _NAMES_SHOWN
    return ", ".join(list(names)[:_NAMES_SHOWN]) + f" and {more:,} more" * (more > 0)
