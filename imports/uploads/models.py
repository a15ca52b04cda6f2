"""Uploaded files that wait to be imported."""

import uuid
from datetime import timedelta

from django.db import models
from django.utils import timezone

from accounts.models import User
from imports.uploads.in_subprocess import ReceivedFile
from pmxspec.readers.reading import Reading, Source
from specs.models import Specification

KEPT_FOR = timedelta(days=1)


class Upload(models.Model):
    """A file between its upload and its import. Only its owner can see it."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    owner = models.ForeignKey(User, models.PROTECT, related_name="+")
    onto = models.ForeignKey(Specification, models.PROTECT, null=True, related_name="+")
    name = models.TextField()
    content = models.BinaryField()
    encoding = models.CharField(max_length=40, blank=True)
    columns = models.JSONField(default=dict, help_text="The field for each house-style heading.")
    uploaded_at = models.DateTimeField(default=timezone.now, db_index=True)

    last_read: tuple[dict[str, str], Reading] | None = None
    """The columns with which this instance was read, and the result. A request parses only once."""

    def __str__(self) -> str:
        return self.name

    @property
    def source(self) -> Source:
        return self.received.source

    @property
    def received(self) -> ReceivedFile:
        beside = {each.name: bytes(each.content) for each in self.companions.all()}
        return ReceivedFile(
            self.name, bytes(self.content), beside, self.encoding, dict(self.columns)
        )


class Companion(models.Model):
    """A file that the upload names, such as a lookup of yspec."""

    upload = models.ForeignKey(Upload, models.CASCADE, related_name="companions")
    name = models.TextField()
    content = models.BinaryField()

    def __str__(self) -> str:
        return self.name
