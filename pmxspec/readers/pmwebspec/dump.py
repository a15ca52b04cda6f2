"""Reads the specifications in a dump of PmWebSpec's database, with every version as a document."""

import re
from collections import defaultdict
from dataclasses import dataclass, field

from anyascii import anyascii
from pydantic import ValidationError

from pmxspec.document import Document
from pmxspec.readers import json
from pmxspec.readers.errors import ReadError
from pmxspec.readers.pmwebspec import sql
from pmxspec.readers.pmwebspec.sql import Row
from pmxspec.readers.pmwebspec.versions import TABLES, Version, text
from pmxspec.readers.reading import Note, Notes

_HISTORY = ("user_spec", "files", "signature", "approve_request")


@dataclass(frozen=True)
class File:
    """A confirmation in PmWebSpec: its note, and the name and content of any attached file."""

    note: str
    name: str
    content: bytes


@dataclass
class Specification:
    """A specification in the dump, with its versions, its draft and its history."""

    original_id: str
    created_by: str = ""
    versions: list[Document] = field(default_factory=list)
    draft: Document | None = None
    files: list[File] = field(default_factory=list)
    """PmWebSpec keeps confirmations for a specification, not for a version."""
    approved_by: str = ""
    removal: str = ""
    requests: list[str] = field(default_factory=list)
    corrupt: list[str] = field(default_factory=list)
    notes: tuple[Note, ...] = ()

    @property
    def slug(self) -> str:
        """The ID as PmWebSpec itself spells it in the names of files."""
        return re.sub(r"[^A-Za-z0-9]+", "-", anyascii(self.original_id)).strip("-")[:200]

    @property
    def documents(self) -> list[Document]:
        return [*self.versions, *filter(None, [self.draft])]


@dataclass(frozen=True)
class Dump:
    """The specifications in a dump, and what else it holds that was not read."""

    specifications: list[Specification]
    orphans: list[str]
    """Rows that belong to no specification."""
    unread: dict[str, int]
    """How many rows each other table has."""


def read(content: bytes) -> Dump:
    tables = sql.read(content)
    if lacking := [name for name in ("user_spec", "spec_general") if name not in tables]:
        raise ReadError(f"This is no dump of PmWebSpec’s specifications: it has no {lacking[0]}.")
    by_id: dict[str, list[Row]] = defaultdict(list)
    for name in (*_HISTORY, *TABLES):
        for row in tables.pop(name, ()):
            by_id[row["spec_id"].rstrip().casefold()].append(row)  # As MySQL compares them.
    found, orphans = [], []
    for rows in by_id.values():
        if rows[0].table == "user_spec":
            found.append(_specification(rows[0], rows[1:]))
        else:
            orphans += [f"{row.place}: there is no specification {row['spec_id']}." for row in rows]
    return Dump(found, orphans, {name: len(rows) for name, rows in tables.items() if rows})


def _specification(head: Row, rows: list[Row]) -> Specification:
    notes = Notes()
    spec = Specification(text(head, "spec_id", notes), text(head, "created_by", notes))
    if head["approved"] == "1":
        spec.approved_by = text(head, "approved_by", notes) or "somebody whom it does not name"
    if head["removed"] == "1":
        who, when = (text(head, column, notes) for column in ("removed_by", "removed_date"))
        spec.removal = f"Removed in PmWebSpec{who and ' by ' + who}{when and ' on ' + when}"
    by_number: dict[int, list[Row]] = defaultdict(list)
    for row in rows:
        if row.damage or row.table == "user_spec":
            spec.corrupt.append(f"{row.place}: {row.damage or 'the ID is there twice'}.")
        elif row.table in _HISTORY:
            _read_history(spec, row, notes)
        elif re.fullmatch(r"0*[1-9][0-9]{0,5}", row["version_id"]):
            by_number[int(row["version_id"])].append(row)
        else:
            spec.corrupt.append(f"{row.place}: “{row['version_id']}” is no version number.")
    if head.damage:
        spec.corrupt.append(f"{head.place}: {head.damage}.")
    else:
        _read_versions(spec, head, by_number, notes)
    spec.notes = notes.all()
    return spec


def _read_history(spec: Specification, row: Row, notes: Notes) -> None:
    if row.table == "files":
        said = (text(row, column, notes) for column in ("confirmed", "name"))
        spec.files.append(file := File(next(said), next(said), row.cells.get("documents", b"")))
        if file.name and not file.content:
            notes.add(row.place, f"The dump has only the name of {file.name}. Attach it again.")
    elif row.table == "signature":
        notes.add(row.place, "The drawing of a signature does not come over.")
    else:
        who, whom, when, message = (
            text(row, column, notes)
            for column in ("request_by", "approver_name", "created_date", "message")
        )
        spec.requests.append(f"{who} asked {whom} for approval on {when}. {message}".strip())


def _read_versions(
    spec: Specification, head: Row, by_number: dict[int, list[Row]], notes: Notes
) -> None:
    versions = [Version(head, number, by_number[number], notes) for number in sorted(by_number)]
    for version in versions:
        try:
            document = version.document(spec.slug)
        except (ReadError, ValidationError) as error:
            cause = json.explain(error) if isinstance(error, ValidationError) else error
            spec.corrupt.append(f"Version {version.number} is left out. {cause}")
            continue
        spec.corrupt += version.corrupt
        if version.is_draft and version is versions[-1]:
            spec.draft = document
        else:
            spec.versions.append(document)
            if version.is_draft:
                notes.add(f"Version {version.number}", "A draft with a successor is a version.")
    if not spec.documents:
        spec.corrupt.append(f"{head.place}: it has no version that can be read.")
