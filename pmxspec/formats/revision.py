"""Merges the changes that were made in an exported file back into the draft that it came from.

No format holds all of a document, and some add what they infer. So the draft is first written in
the file's format and read again; only where the file differs from that has somebody changed it.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from pmxspec.document import Codelist, Document, Edition, Information, Variable, cells, matching
from pmxspec.document.base import P, Part, R, Row, new_id
from pmxspec.editing import renaming
from pmxspec.editing.operations import is_typed
from pmxspec.formats import FORMATS
from pmxspec.formulas import library, provenance
from pmxspec.readers import formats, pmxspec_csv, workbook, yspec
from pmxspec.readers.errors import ReadError
from pmxspec.readers.pmwebspec import csv_files
from pmxspec.readers.reading import Note, Notes, Reading, Source
from pmxspec.writers.errors import RenderError

_WRITTEN_AS = {
    workbook.OWN: "xlsx",
    workbook.PINNACLE: "xlsx",
    "Define-XML 2.1": "define-xml",
    "Define-XML 2.0": "define-xml-2.0",
    yspec.TITLE: "yspec",
    pmxspec_csv.TITLE: "csv",
    csv_files.DOWNLOAD: "pmwebspec-csv",
    csv_files.ESUB: "esub-csv",
}
_WHOLE = (workbook.OWN, "pmxspec JSON")
"""Formats in which an empty cell or table means that it is to be empty."""
_NOT_FROM_FILES = ("formulas", "confirmations")


@dataclass(frozen=True)
class Revision:
    """A draft with a file's changes merged in, and the notes on reading and merging the file."""

    document: Document
    notes: tuple[Note, ...]


def revised(document: Document, reading: Reading, dataset: str | None = None) -> Revision:
    edited, notes = _chosen(document, reading, dataset), Notes()
    own = Edition.of(document).sha256
    if edited.info.spec_id not in ("", document.info.spec_id):
        notes.add("", f"The file was made from another specification, {edited.info.spec_id}.")
    elif reading.stamps.get(edited.general.dataset_name.upper(), own) != own:
        notes.add(
            "",
            "The draft is not as it was when this file was made. Applying the file takes back "
            "what has been changed here since, so read the differences with care.",
        )
    held = {each.name: each for each in (*library.builtin().values(), *document.formulas)}
    for copy in edited.formulas:
        if copy.name not in held or provenance.differences(copy, held[copy.name]):
            notes.add(copy.name, "The file’s own definition of this formula is not taken over.")
    base = _as_read_back(document, reading.format)
    merged = _Merge(document, base, edited, notes, reading).document()
    return Revision(merged, (*notes.all(), *reading.notes))


def _chosen(document: Document, reading: Reading, dataset: str | None) -> Document:
    package, wanted = reading.package, dataset or document.general.dataset_name
    if len(package.datasets) == 1 and not dataset:
        return package.datasets[0]
    if not (found := package.find(wanted)):
        raise ReadError(
            f"The file has no dataset {wanted or 'without a name'}. "
            f"It describes {', '.join(package.names()) or 'none'}."
        )
    return found


def _as_read_back(document: Document, format_: str) -> Document:
    with suppress(KeyError, RenderError, ReadError):
        content = FORMATS[_WRITTEN_AS[format_]].render(Edition.of(document))
        return formats.read(Source("", content)).package.datasets[0]
    return document


class _Merge:
    """A three-way merge of the draft, its export as read back, and the edited file."""

    def __init__(
        self, own: Document, base: Document, edited: Document, notes: Notes, reading: Reading
    ) -> None:
        self.own, self.notes = own, notes
        self.whole, self.untyped = reading.format in _WHOLE, reading.untyped
        self.base, self.edited = self._with_own_codelists(base), self._with_own_codelists(edited)
        self.filled = set(_filled(edited))

    def document(self) -> Document:
        merged = self._part(self.own, self.base, self.edited, "")
        names = {variable.id: variable.name for variable in merged.variables}
        for variable in self.own.variables:
            merged = renaming.followed(merged, variable.name, names.get(variable.id, variable.name))
        used = {item.codelist for v in merged.variables for item in (v, *v.value_levels)}
        lacking = used - merged.codelists_by_id().keys()
        kept = (codelist for codelist in self.own.codelists if codelist.id in lacking)
        return merged.replace(codelists=(*merged.codelists, *kept))

    def _with_own_codelists(self, other: Document) -> Document:
        """With the draft's ids for the codelists, by which variables name them."""
        pairs = matching.pair(self.own.codelists, other.codelists, related=False)
        ids = {key: codelist.id for key, codelist in pairs.items()}
        taken = {codelist.id for codelist in self.own.codelists}
        # Where a format does not keep a list's name, the list is known by its variable.
        used = {v.name: v.codelist for v in self.own.variables if v.codelist in taken}
        for variable in other.variables:
            if (own := used.get(variable.name)) and own not in ids.values():
                ids.setdefault(variable.codelist, own)
        ids = {
            c.id: ids.get(c.id) or (f"{c.id[:59]}-file" if c.id in taken else c.id)
            for c in other.codelists
        }

        def repointed(item: Any) -> Any:
            return item.replace(codelist=ids.get(item.codelist, item.codelist))

        return other.replace(
            codelists=[codelist.replace(id=ids[codelist.id]) for codelist in other.codelists],
            variables=[
                repointed(v).replace(value_levels=list(map(repointed, v.value_levels)))
                for v in other.variables
            ],
        )

    def _part(self, own: P, base: P, edited: P, place: str) -> P:
        part, changes = type(own), dict[str, object]()
        if isinstance(own, Variable) and edited.__dict__["label"] == self.own.label_of(own):
            edited = edited.replace(label=base.__dict__["label"])
        for field, value in edited:
            mine, before = getattr(own, field), getattr(base, field)
            if value == before or field in _NOT_FROM_FILES:
                continue
            if field == "type" and getattr(edited, "name", "") in self.untyped:
                continue
            if not self.whole and (part, field) not in self.filled:
                continue
            if isinstance(value, Part):
                changes[field] = self._part(mine, before, value, place)
            elif cells.row_type(part, field):
                changes[field] = self._rows(mine, before, value, place)
            elif field in getattr(own, "protected", ()) and value != mine:
                shown = f"{place}, “{cells.show(value)}”"
                self.notes.add(shown, f"The template fixes the {field}, so it stays as it is.")
            elif is_typed(part, field) and (part, field) != (Information, "change_note"):
                changes[field] = value
        return own.replace(**changes)

    def _rows(
        self, own: Sequence[R], base: Sequence[R], edited: Sequence[R], above: str
    ) -> list[R]:
        aligned = any(isinstance(row, Codelist) for row in own)
        origins = matching.pair(own, base, related=aligned)
        sources = matching.pair(base, edited, related=aligned)
        rows, taken = [], {row.id for row in own}
        for row in edited:
            source = sources.get(row.id)
            if source and (mine := origins.get(source.id)):
                place = " › ".join(filter(None, [above, cells.row_name(mine)]))
                rows.append(self._part(mine, source, row, place))
            else:
                rows.append(_as_new(row, taken))
        present, written = {row.id for row in rows}, {row.id for row in origins.values()}
        for index, row in enumerate(own):
            required = getattr(row, "required", False)
            if row.id not in present and (required or row.id not in written):
                rows.insert(index, row)
                if row.id in written:
                    self.notes.add(cells.row_name(row), "The template requires it, so it stays.")
        return rows


def _as_new(row: R, taken: set[str]) -> R:
    marks = {"required": False, "protected": (), "id": new_id() if row.id in taken else row.id}
    return row.replace(**{k: v for k, v in marks.items() if k in type(row).model_fields})


def _filled(part: Part) -> Iterator[tuple[type[Part], str]]:
    """Each field that says something anywhere in the document."""
    for field, value in part:
        # Num is the default, and yet a file has to say it.
        if value != type(part).model_fields[field].default or field == "type":
            yield type(part), field
        for child in value if isinstance(value, tuple) else [value]:
            if isinstance(child, Row) or (isinstance(part, Document) and isinstance(child, Part)):
                yield from _filled(child)
