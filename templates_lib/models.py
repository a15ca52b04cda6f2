from functools import cached_property

from django.db import models
from django.utils import timezone
from simple_history.models import HistoricalRecords

from accounts.models import User
from audit.models import append_only
from specs.document import Document, canonical


class Template(models.Model):
    name = models.CharField(max_length=100, unique=True, help_text="The dataset type.")
    description = models.TextField(blank=True)
    is_active = models.BooleanField("in use", default=True)
    latest = models.ForeignKey(
        "TemplateVersion", models.PROTECT, null=True, editable=False, related_name="+"
    )
    history = HistoricalRecords()

    def __str__(self) -> str:
        return self.name


class TemplateVersion(models.Model):
    """What a template held at one time. Specifications point here, so it never changes."""

    template = models.ForeignKey(Template, models.PROTECT, related_name="versions")
    number = models.PositiveIntegerField()
    content = models.TextField()
    sha256 = models.CharField(max_length=64)
    published_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    published_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["template", "number"], name="template_numbered_once")
        ]
        triggers = append_only()

    def __str__(self) -> str:
        return f"{self.template} version {self.number}"

    @cached_property
    def document(self) -> Document:
        return canonical.loads(self.content)
