"""Holds what the rows of all sheets share: IDs for comments, codelists and methods, and links."""

from collections.abc import Sequence

from pmxspec.document import Extra, Link, Study, links
from pmxspec.writers.merging import Shared, Warn
from pmxspec.writers.xlsx.sheets import Row, Sheets


class Writer:
    """A workbook that is being written: its sheets, its comments, and what its datasets share."""

    def __init__(self, study: Study, warn: Warn) -> None:
        self.study, self.sheets, self.shared = study, Sheets(), Shared(warn)
        self.twins: dict[str, str] = {}
        """For a list that only repeats a twin's numbers or the flags, where they stand."""
        self._comments: set[str] = set()

    def comment(self, owner: str, text: str, documents: Sequence[Link] = ()) -> str:
        """Returns the ID of its row."""
        if not (text.strip() or documents):
            return ""
        key = f"COM.{''.join(owner.split())}"
        while key in self._comments:
            key += "+"
        self._comments.add(key)
        self.sheets.add("Comments", {"ID": key, "Description": text, **linked(documents)})
        return key


def linked(documents: Sequence[Link], column: str = "Document") -> Row:
    """Pinnacle 21 has room for one reference, without a title."""
    if not documents or documents[0].title or not documents[0].document:
        return {"Further Documents": links.show(documents)}
    first, *rest = documents
    return {column: first.document, "Pages": first.pages, "Further Documents": links.show(rest)}


def with_extras(row: Row, extras: Sequence[Extra]) -> Row:
    """Each under its own name, unless that would read back as something else."""
    whole = dict(row)
    taken = {name.casefold() for name in row}
    for extra in extras:
        name = extra.name or "Other"
        while name.casefold() in taken:
            name += " as given"
        taken.add(name.casefold())
        whole[name] = extra.value
    return whole


def yes(value: bool) -> str:
    return "Yes" if value else ""
