"""The stored eSub of a version."""

from django.db import models
from django.urls import reverse
from django.utils import timezone

from accounts.models import User
from pmxspec.document import canonical
from specs.models import Parsed, Version, WorkingCopy


class Esub(WorkingCopy):
    """A version's definitions, adjusted for submission. It has no lock: revisions keep order."""

    version = models.OneToOneField(Version, models.PROTECT, related_name="esub")
    modified_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    modified_at = models.DateTimeField(default=timezone.now)

    document = Parsed(canonical.loads)

    def __str__(self) -> str:
        return f"eSub of {self.version}"

    def get_absolute_url(self) -> str:
        return reverse("esub:page", args=[self.version.specification.slug, self.version.number])
