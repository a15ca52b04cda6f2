"""Compares two documents cell by cell, and describes each change in the words that people use."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from difflib import Match, SequenceMatcher
from itertools import accumulate, chain, groupby
from typing import Literal

from pmxspec.document import cells, matching
from pmxspec.document.base import Part, Row
from pmxspec.document.model import Document, Information
from pmxspec.document.study_details import Study

Kind = Literal["added", "removed", "renamed", "moved", "changed"]

# These say which document it is, not what it specifies.
_STAMPS = {
    *("spec_id", "author", "created_on", "origin"),
    *("version", "modified_by", "modified_on", "change_note"),
}
_WORD = re.compile(r"(\w+(?:\.\d+)?|\S|^)(\s*)")
"""A word or a sign, and the white space after it."""
_COMPARISONS_PER_WORD = 100


class _WordMatcher(SequenceMatcher[str]):
    """Matches words within a budget, past which a passage counts as changed whole.

    Without one, a text that repeats a few words takes time that grows with its length cubed.
    """

    def __init__(self, old: list[str], new: list[str]) -> None:
        super().__init__(None, old, new, autojunk=False)
        counts = Counter(new)
        self.cost = [0, *accumulate(1 + counts[word] for word in old)]
        self.budget = _COMPARISONS_PER_WORD * (len(old) + len(new))

    def find_longest_match(
        self, alo: int = 0, ahi: int | None = None, blo: int = 0, bhi: int | None = None
    ) -> Match:
        self.budget -= self.cost[-1 if ahi is None else ahi] - self.cost[alo]
        if self.budget < 0:
            return Match(alo, blo, 0)
        return super().find_longest_match(alo, ahi, blo, bhi)


@dataclass(frozen=True)
class Cell:
    """A field that differs between two documents, with its old and new text."""

    title: str
    old: str
    new: str

    def pieces(self) -> list[tuple[str, str]]:
        """Both texts, cut at the same places. Where the two pieces are equal, nothing changed."""
        found = []
        for _, run in groupby(self._aligned(), lambda pair: pair[0] == pair[1]):
            before, after = map("".join, zip(*run, strict=True))
            found.append((before, after))
        return found

    def _aligned(self) -> Iterator[tuple[str, str]]:
        old, new = _WORD.findall(self.old), _WORD.findall(self.new)
        matcher = _WordMatcher([word for word, _ in old], [word for word, _ in new])
        for kind, a, b, c, d in matcher.get_opcodes():
            if kind == "equal":
                yield from filter(any, zip(chain(*old[a:b]), chain(*new[c:d]), strict=True))
            else:
                before, after = ("".join(chain(*each)) for each in (old[a:b], new[c:d]))
                words = before.rstrip(), after.rstrip()
                gaps = before[len(words[0]) :], after[len(words[1]) :]
                yield from filter(any, [words, gaps])


@dataclass(frozen=True)
class Change:
    """A difference in one row, or in one section without rows.

    `path` is in the old document only if the row is removed.
    """

    section: str
    name: str
    path: str
    kinds: tuple[Kind, ...]
    cells: tuple[Cell, ...]

    @property
    def whole(self) -> bool:
        """Whether only one of the documents has the row."""
        return self.kinds in (("added",), ("removed",))

    def __str__(self) -> str:
        place = " › ".join(filter(None, [self.section, self.name]))
        if self.whole:
            return f"{place}: {self.kinds[0]}"
        return f"{place}: " + "; ".join(f"{c.title} “{c.old}” → “{c.new}”" for c in self.cells)


def compare(old: Document, new: Document) -> list[Change]:
    """Changes in the order of the new document, with a table's removed rows at its end."""
    return list(_Comparison(old, new).changes())


class _Comparison:
    """Walks two documents side by side, pairing their rows and yielding the changes."""

    def __init__(self, old: Document, new: Document) -> None:
        self.old, self.new = old, new
        self.related = old.info.spec_id == new.info.spec_id
        pairs = matching.pair(old.codelists, new.codelists, related=self.related)
        self.codelist_was = {key: codelist.id for key, codelist in pairs.items()}

    def changes(self) -> Iterator[Change]:
        for field in [name for name in Document.model_fields if name != "schema_version"]:
            before, after = getattr(self.old, field), getattr(self.new, field)
            section = Document.title_of(field)
            if cells.row_type(Document, field):
                yield from self._rows(section, "", field, before, after)
                continue
            if isinstance(after, Part):
                changed = tuple(self._cells(before, after))
            else:
                changed = (Cell("Text", before, after),) if before != after else ()
            if changed:
                yield Change(section, "", field, ("changed",), changed)
            if isinstance(after, Part):
                yield from self._nested(section, "", field, before, after)

    def _rows(
        self, section: str, above: str, table: str, old: Sequence[Row], new: Sequence[Row]
    ) -> Iterator[Change]:
        pairs = matching.pair(old, new, related=self.related)
        places = {row.id: place for place, row in enumerate(old, 1)}
        moved = matching.out_of_order([places[pairs[r.id].id] for r in new if r.id in pairs])
        for place, row in enumerate(new, 1):
            name, path = above + (cells.row_name(row) or f"row {place}"), f"{table}.{row.id}"
            was = pairs.get(row.id)
            if was is None:
                yield Change(section, name, path, ("added",), tuple(self._cells(None, row)))
            else:
                changed = list(self._cells(was, row))
                renamed = getattr(was, "name", "") != getattr(row, "name", "")
                kinds: list[Kind] = ["renamed"] if renamed else []
                if len(changed) > renamed:
                    kinds.append("changed")
                if places[was.id] in moved:
                    kinds.append("moved")
                    changed.append(Cell("Position", str(places[was.id]), str(place)))
                if kinds:
                    yield Change(section, name, path, tuple(kinds), tuple(changed))
            yield from self._nested(section, name, path, was, row)
        kept = {row.id for row in pairs.values()}
        for place, row in enumerate(old, 1):
            if row.id not in kept:
                name, path = above + (cells.row_name(row) or f"row {place}"), f"{table}.{row.id}"
                yield Change(section, name, path, ("removed",), tuple(self._cells(row, None)))
                yield from self._nested(section, name, path, row, None)

    def _nested(
        self, section: str, name: str, path: str, old: Part | None, new: Part | None
    ) -> Iterator[Change]:
        part = type(old or new or Part())
        for field in part.model_fields:
            before, after = getattr(old, field, ()), getattr(new, field, ())
            if cells.row_type(part, field) and (before or after):
                above = name and f"{name} › "
                if part is Study:  # Its tables are as many and as unlike as a document's.
                    section = part.title_of(field)
                yield from self._rows(section, above, f"{path}.{field}", before, after)

    def _cells(self, old: Part | None, new: Part | None) -> Iterator[Cell]:
        part = type(old or new or Part())
        for field in sorted(part.model_fields, key=lambda name: name != "name"):
            stamp = part is Information and field in _STAMPS
            if stamp or field == "id" or cells.row_type(part, field):
                continue
            before, after = getattr(old, field, None), getattr(new, field, None)
            if old and new:
                same = self.codelist_was.get(after or "", after) if field == "codelist" else after
                if before == same:
                    continue
            elif field in ("required", "protected") or _unremarkable(part, field, old or new):
                continue
            texts = _text(self.old, field, before), _text(self.new, field, after)
            if field == "codelist" and texts[0] == texts[1]:
                texts = f"{texts[0]} ({before})", f"{texts[1]} ({after})"
            yield Cell(part.title_of(field), *texts)


def _unremarkable(part: type[Part], field: str, row: Part | None) -> bool:
    return field != "type" and getattr(row, field) == part.model_fields[field].default


def _text(document: Document, field: str, value: object) -> str:
    if field == "codelist":
        return next((c.name for c in document.codelists if c.id == value), "") or cells.show(value)
    return "No" if value is False else cells.show(value)
