"""Releases of CDISC's controlled terminology. One that is loaded never changes."""

from collections.abc import Collection

from django.db import models
from django.utils import timezone

from accounts.models import User
from pmxspec.document import Codelist, Term, standards


class Release(models.Model):
    """One publishing set of CDISC's terminology at one date, as an admin loaded it."""

    publishing_set = models.CharField(
        max_length=20, choices=[(name, name) for name in standards.PUBLISHING_SETS]
    )
    version = models.DateField()
    file_name = models.TextField()
    sha256 = models.CharField("SHA-256 of the file", max_length=64)
    loaded_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    loaded_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["publishing_set", "-version"]
        constraints = [
            models.UniqueConstraint(fields=["publishing_set", "version"], name="released_once")
        ]

    def __str__(self) -> str:
        """As a codelist's field Terminology names it."""
        return f"{self.publishing_set} {self.version}"


class StandardList(models.Model):
    """A CDISC codelist in one release, with its terms."""

    release = models.ForeignKey(Release, models.CASCADE, related_name="codelists")
    code = models.CharField(max_length=20, db_index=True)
    short_name = models.TextField()
    name = models.TextField()
    extensible = models.BooleanField()
    terms = models.JSONField(help_text="Each is a submission value, its code and its synonyms.")
    words = models.TextField(help_text="All that a search looks at, in lower case.")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["release", "code"], name="listed_once")]

    def __str__(self) -> str:
        return f"{self.name} ({self.short_name}, {self.code})"

    @classmethod
    def pick(cls, key: int, values: Collection[str]) -> Codelist | None:
        """With the terms that have these values, or with all if none is named."""
        if not (row := cls.objects.select_related("release").filter(pk=key).first()):
            return None
        terms = [Term(text=v, nci_code=code) for v, code, _ in row.terms if v in (values or [v])]
        return Codelist(
            name=row.name, nci_code=row.code, terminology=str(row.release), terms=tuple(terms)
        )
