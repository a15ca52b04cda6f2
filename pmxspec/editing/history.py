"""The patches behind undo and redo. Each holds only the changed sections and rows, as JSON."""

from typing import Any

from pydantic_core import to_jsonable_python

from pmxspec.document import cells
from pmxspec.document.base import P

Patch = dict[str, Any]


def patch(current: P, target: P) -> Patch:
    """What turns `current` into `target`."""
    changes: Patch = {}
    for field in type(current).model_fields:
        now, then = getattr(current, field), getattr(target, field)
        if now == then:
            continue
        if cells.row_type(type(current), field):
            present = {row.id: row for row in now}
            order = [row.id for row in then]
            changes[field] = {
                "order": None if order == list(present) else order,
                "rows": {r.id: r.model_dump(mode="json") for r in then if present.get(r.id) != r},
            }
        else:
            changes[field] = to_jsonable_python(then)
    return changes


def patched(document: P, changes: Patch) -> P:
    fields = dict(changes)
    for field, change in changes.items():
        if cells.row_type(type(document), field):
            rows = {row.id: row for row in getattr(document, field)} | change["rows"]
            order = rows if change["order"] is None else change["order"]
            fields[field] = [rows[row_id] for row_id in order]
    return document.replace(**fields)
