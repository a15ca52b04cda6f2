import uuid
from collections.abc import Callable
from datetime import timedelta
from typing import Any, Generic, cast

import pgtrigger
from django.conf import settings
from django.db import models
from django.utils import timezone

from accounts.models import User
from pmxspec.document import Document, canonical
from pmxspec.document.base import P
from specs.models.specifications import Specification, refused_once_approved


class Parsed(Generic[P]):
    """What a row's `content` says, parsed once. Assigning to it writes the content."""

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


class Draft(WorkingCopy):
    """The one mutable copy of a specification. Its holder has the lock; it can have none."""

    specification = models.OneToOneField(Specification, models.PROTECT)
    holder = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    active_at = models.DateTimeField(default=timezone.now)

    document = Parsed(canonical.loads)

    class Meta:
        triggers = [refused_once_approved(pgtrigger.Insert | pgtrigger.Update)]

    def __str__(self) -> str:
        return f"Draft of {self.specification}"

    @property
    def idle(self) -> bool:
        return timezone.now() - self.active_at >= timedelta(minutes=settings.LOCK_IDLE_MINUTES)


class Lock(Draft):
    """A draft as Django admin shows it."""

    class Meta:
        proxy = True
