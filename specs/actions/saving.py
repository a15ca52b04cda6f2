"""Saving a batch of edits to any working copy, exactly once."""

from typing import TypedDict
from uuid import UUID

from pydantic import BaseModel, ConfigDict, Field

from pmxspec.document import cells
from pmxspec.document.base import Part, RowId
from pmxspec.editing.operations import Context, Edit, Set
from pmxspec.editing.session import Session
from specs.actions.guards import require_revision
from specs.models import WorkingCopy

MAX_EDITS = 5_000
_NO_CELL = (None, "table", "other")


class Batch(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    id: RowId
    draft: UUID
    revision: int
    edits: list[Edit] = Field(max_length=MAX_EDITS)


class Outcome(TypedDict):
    """What a page has to change in order to show the saved document."""

    batch: str
    values: dict[str, str]
    tables: list[str]
    added: list[str]
    refused: dict[str, str]


def apply(copy: WorkingCopy, batch: Batch, context: Context) -> Outcome:
    """Change `copy` in memory. A batch sent again, its answer lost, gets the same answer."""
    if copy.last_save.get("batch") == batch.id:
        return copy.last_save
    require_revision(copy.revision, batch.revision)
    before = copy.document
    session = Session(before, copy.undo, copy.redo)
    refused = session.apply(batch.edits, context)
    outcome = _outcome(batch, before, session.document, refused)
    _keep(copy, session, outcome)
    return outcome


def replace(copy: WorkingCopy, document: Part) -> None:
    """Change `copy` in memory from outside the editor. Pages that have it open become stale."""
    session = Session(copy.document, copy.undo, copy.redo)
    session.become(document)
    _keep(copy, session, {})


def _keep(copy: WorkingCopy, session: Session[Part], outcome: object) -> None:
    copy.document, copy.undo, copy.redo = session.document, session.undo, session.redo
    copy.revision += 1
    copy.last_save = outcome


def _outcome(batch: Batch, before: Part, after: Part, refused: dict[int, str]) -> Outcome:
    values: dict[str, str] = {}
    added: list[str] = []
    tables = {table for edit in batch.edits if (table := getattr(edit, "table", None))}
    for path, old, new in cells.differences(before, after):
        if cells.kind_at(after, path) == "table":
            tables.add(path)
            known = {row.id for row in old}
            added += [f"{path}.{row.id}" for row in new if row.id not in known]
        else:
            values[path] = cells.show(new)
    for edit in batch.edits:
        # What was typed may differ from what is stored even where nothing changed.
        if isinstance(edit, Set) and cells.kind_at(after, edit.path) not in _NO_CELL:
            values[edit.path] = cells.show(cells.get(after, edit.path))
    return {
        "batch": batch.id,
        "values": values,
        "tables": sorted(table for table in tables if cells.kind_at(after, table) == "table"),
        "added": added,
        "refused": {str(index): reason for index, reason in refused.items()},
    }
