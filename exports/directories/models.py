"""Directory layouts, and users' requests for a directory."""

from collections.abc import Mapping

from django.contrib.postgres.fields import ArrayField
from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import Q
from django.db.models.functions import Lower
from django.utils import timezone
from simple_history.models import HistoricalRecords

from accounts.models import User
from exports.directories import paths


class Layout(models.Model):
    """A pattern for a project directory and its folders, with blanks that a requester fills in."""

    name = models.CharField(max_length=100, unique=True)
    path = models.CharField(
        max_length=300,
        help_text="Under the root. The requester fills in what is in braces: {compound}/{analysis}",
    )
    folders = models.TextField(blank=True, help_text="Inside it, one a line: data/derived")
    is_active = models.BooleanField("in use", default=True)
    history = HistoricalRecords()

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    @property
    def patterns(self) -> list[str]:
        """The directory, then its folders."""
        lines = (line.strip().rstrip("/") for line in self.folders.splitlines())
        return [self.path.strip().rstrip("/"), *filter(None, lines)]

    @property
    def blanks(self) -> list[str]:
        return paths.blanks(*self.patterns)

    def filled(self, values: Mapping[str, str]) -> list[str]:
        return [paths.fill(pattern, values) for pattern in self.patterns]

    def clean(self) -> None:
        if len(self.patterns) - 1 > paths.MAX_FOLDERS:
            raise ValidationError({"folders": f"The limit is {paths.MAX_FOLDERS} folders."})
        for place, pattern in enumerate(self.patterns):
            try:
                paths.fill(pattern, {name: name for name in self.blanks})
            except paths.BadPath as problem:
                raise ValidationError({"folders" if place else "path": str(problem)}) from None


class RequestQuerySet(models.QuerySet["DirectoryRequest"]):
    """Directory requests, which can be narrowed to those that a user may see."""

    def visible_to(self, user: User) -> "RequestQuerySet":
        """A path may name a compound of a restricted project."""
        return self.all() if user.is_staff else self.filter(requested_by=user)


class DirectoryRequest(models.Model):
    """A user's request to have a directory made, and what became of it.

    The folders are copied from the layout, so that what is accepted is what is made.
    """

    class Status(models.TextChoices):
        """How far a request has come."""

        REQUESTED = "requested"
        ACCEPTED = "accepted", "Being made"
        CREATED = "created"
        FAILED = "failed"
        DECLINED = "declined"

    layout = models.ForeignKey(Layout, models.PROTECT, related_name="+")
    path = models.TextField()
    folders = ArrayField(models.TextField())
    note = models.TextField(blank=True)
    status = models.CharField(max_length=20, choices=Status, default=Status.REQUESTED)
    requested_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    requested_at = models.DateTimeField(default=timezone.now)
    decided_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    result = models.TextField(blank=True, help_text="Where it was made, or why not.")

    objects = RequestQuerySet.as_manager()

    class Meta:
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(
                Lower("path"), condition=~Q(status="declined"), name="directory_requested_once"
            )
        ]

    def __str__(self) -> str:
        return self.path
