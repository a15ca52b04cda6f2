from django.db import models
from django.utils import timezone

from accounts.models import User
from pmxspec.formats import FORMATS
from specs.models import Version


class Export(models.Model):
    """A version rendered in one format and one state of approval, kept in storage."""

    version = models.ForeignKey(Version, models.PROTECT, related_name="exports")
    format = models.CharField(max_length=30)
    approval = models.PositiveSmallIntegerField(help_text="Signatures and withdrawals so far.")
    filename = models.TextField()
    stored_as = models.TextField()
    sha256 = models.CharField(max_length=64)
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["version", "format", "approval"], name="rendered_once")
        ]

    def __str__(self) -> str:
        return self.filename


class Body(models.Model):
    """What the review page shows of a version. It can always be made again."""

    version = models.OneToOneField(Version, models.PROTECT, primary_key=True)
    html = models.TextField()
    seal = models.CharField(max_length=64)

    def __str__(self) -> str:
        return str(self.version)


class Delivery(models.Model):
    class Status(models.TextChoices):
        WAITING = "waiting"
        DELIVERED = "delivered"
        FAILED = "failed"

    version = models.ForeignKey(Version, models.PROTECT, related_name="deliveries")
    format = models.CharField(max_length=30)
    status = models.CharField(max_length=20, choices=Status, default=Status.WAITING)
    filename = models.TextField(blank=True, default="")
    stored_as = models.TextField(
        blank=True, default="", help_text="A file made beforehand, in place of the version's own."
    )
    location = models.TextField(blank=True)
    sha256 = models.CharField(max_length=64, blank=True)
    error = models.TextField(blank=True)
    requested_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    requested_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return FORMATS[self.format].title + (", adjusted" if self.stored_as else "")

    @property
    def can_be_retried(self) -> bool:
        """One that has waited long was probably in the hands of a worker that died."""
        overdue = (timezone.now() - self.requested_at).total_seconds() > 120
        return self.status == self.Status.FAILED or (self.status == self.Status.WAITING and overdue)
