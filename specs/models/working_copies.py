"""The base of every model that holds a document which is open in the editor."""

import uuid
from collections.abc import Callable
from typing import Any, Generic, cast

from django.db import models

from pmxspec.document import Document, canonical
from pmxspec.document.base import P


class Parsed(Generic[P]):
    """A descriptor that parses a row's `content` once. Assigning to it writes the content."""

    def __init__(self, loads: Callable[[str], P]) -> None:
        self.loads = loads

    def __get__(self, row: Any, owner: object = None) -> P:
        if row is None:
            return cast(P, self)
        if row.__dict__.get("_parsed", (None,))[0] is not row.content:
            row._parsed = row.content, self.loads(row.content)
        return row._parsed[1]

    def __set__(self, row: Any, part: P) -> None:
        row.content = canonical.dumps(part)
        row._parsed = row.content, part
        if isinstance(part, Document):  # The next save starts from it.
            canonical.remembered(row.content, lambda _: part)


class WorkingCopy(models.Model):
    """A document open in the editor. Every save must quote its id and its revision."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    content = models.TextField()
    revision = models.PositiveIntegerField(default=0)
    undo = models.JSONField(default=list)
    redo = models.JSONField(default=list)
    last_save = models.JSONField(default=dict, help_text="Repeated if that save is sent again.")

    document: Parsed[Any]

    class Meta:
        abstract = True
