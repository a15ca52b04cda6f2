"""Replays the recorded changes of each covered table, and compares the result with its rows."""

import json
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime

from django.db import connection, transaction
from psycopg import sql
from pydantic import BaseModel, TypeAdapter

from audit import coverage, digests
from audit.models import Link
from pmxspec.document.edition import timestamp

_ROWS_WITH_CHANGES = sql.SQL("""
    SELECT row_key, digests::text, coalesce(changes::text, '[]') FROM ({rows}) stored FULL JOIN (
        SELECT row_key, jsonb_agg(c ORDER BY id) AS changes FROM audit_change c
        WHERE table_name = {table} AND operation <> 'cover' GROUP BY row_key
    ) recorded USING (row_key)
    ORDER BY length(row_key), row_key
""")


class _Change(BaseModel):
    """A recorded change of a row, with the digests of its values before and after."""

    operation: str
    before: dict[str, str]
    after: dict[str, str]
    at: datetime
    application: str
    event_id: int | None
    audited: bool


_CHANGES = TypeAdapter(list[_Change])


@dataclass(frozen=True)
class Finding:
    """Something that happened to a row outside the audit trail: a fault, or only a note."""

    text: str
    is_fault: bool = True


def findings(table: coverage.Table) -> Iterator[Finding]:
    """Yields each way in which a table differs from what the audit trail accounts for."""
    query = _ROWS_WITH_CHANGES.format(rows=digests.of_rows(table, table.columns), table=table.name)
    first = Link.objects.filter(position=1).values_list("event", flat=True).first()
    with connection.chunked_cursor() as cursor:
        cursor.execute(query)
        for key, stored, recorded in cursor:
            changes = _CHANGES.validate_json(recorded)
            found = [
                *map(Finding, _unrecorded(table, changes, stored and json.loads(stored))),
                *_unaudited(table.policy, changes, first),
            ]
            for each in dict.fromkeys(found):
                yield Finding(f"{_called(table, key, changes)} {each.text}.", each.is_fault)


def _unrecorded(
    table: coverage.Table, changes: list[_Change], stored: dict[str, str] | None
) -> Iterator[str]:
    """Says what happened to a row while the triggers were off, even if it has changed since."""
    expected: dict[str, str] = {}
    for change in changes:
        if change.operation == "insert" and expected and not table.policy.expires:
            yield "was removed, and another put in its place"
        elif change.before and not expected:
            yield "was added behind the site’s back"
        elif altered := [k for k, v in change.before.items() if expected.get(k, v) != v]:
            yield f"was altered: {_listed(altered)}"
        expected = {} if change.operation == "delete" else expected | change.after
    if not stored:
        if expected and not table.policy.expires:
            yield "was removed"
    elif not expected:
        yield "was added behind the site’s back"
    elif altered := [column for column in stored if stored[column] != expected.get(column)]:
        yield f"was altered: {_listed(altered)}"


def _unaudited(
    policy: coverage.Policy, changes: list[_Change], first: int | None
) -> Iterator[Finding]:
    """Says what happened to a row in a transaction that wrote no audit row.

    What a new site starts with goes with its `first` audit row.
    """
    for change in changes:
        if change.audited or (change.operation == "find" and change.event_id == first):
            continue
        own = change.application == digests.APPLICATION
        if change.operation == "update":
            what = f"was altered ({_listed(change.after)})"
            routine = change.after.keys() <= set(policy.routine)
        else:
            what = "was removed" if change.operation == "delete" else "was added"
            routine = policy.expires
        if not own:
            yield Finding(f"{what} from outside pmxspec at {timestamp(change.at)}")
        elif not routine and policy.unaudited != "routine":
            text = f"{what} without an audit row at {timestamp(change.at)}"
            yield Finding(text, is_fault=policy.unaudited == "fault")


def _listed(columns: Iterable[str]) -> str:
    return ", ".join(sorted(columns))


def _called(table: coverage.Table, key: str, changes: list[_Change]) -> str:
    """Names a row by its table and key, with what helps a person to find it."""
    name = f"Row {key} of {table.name}"
    # A row that was altered may not even have a name.
    with suppress(Exception), transaction.atomic():
        row = table.model._base_manager.get(pk=key)
        ends = (str(getattr(row, each.name)) for each in row._meta.fields if each.is_relation)
        return f"{name} ({', '.join(ends) if row._meta.auto_created else str(row):.80})"
    added = next((c.event_id for c in changes if c.audited and c.operation == "insert"), None)
    return f"{name} (added with audit row {added})" if added else name
