from django.db import models
from django.urls import reverse
from django.utils import timezone

from accounts.models import Project, User, in_open_project
from pmxspec import document as parts
from specs.models import Parsed, Specification, WorkingCopy


class StudyQuerySet(models.QuerySet["Study"]):
    def visible_to(self, user: User) -> "StudyQuerySet":
        return self.filter(in_open_project(user))


class Study(WorkingCopy):
    """The draft of a study's details. It has no lock: revisions keep order."""

    name = models.TextField(help_text="As the content has it, for the list.")
    project = models.ForeignKey(Project, models.PROTECT, null=True, blank=True)
    specification = models.OneToOneField(
        Specification,
        models.PROTECT,
        null=True,
        related_name="+",
        help_text="Holds the versions of the details, once they have been submitted.",
    )
    display_set = models.ForeignKey(Specification, models.PROTECT, null=True, related_name="+")
    archived = models.BooleanField(default=False)
    modified_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    modified_at = models.DateTimeField(default=timezone.now)

    document = Parsed(parts.Study.model_validate_json)
    objects = StudyQuerySet.as_manager()

    class Meta:
        verbose_name_plural = "studies"

    def __str__(self) -> str:
        return self.name or "Unnamed study"

    def get_absolute_url(self) -> str:
        return reverse("studies:detail", args=[self.pk])


class Member(models.Model):
    study = models.ForeignKey(Study, models.PROTECT, related_name="members")
    specification = models.ForeignKey(Specification, models.PROTECT, related_name="memberships")
    position = models.PositiveIntegerField()

    class Meta:
        ordering = ["position"]
        constraints = [
            models.UniqueConstraint(fields=["study", "specification"], name="member_once")
        ]

    def __str__(self) -> str:
        return f"{self.specification} in {self.study}"


class StudyExport(models.Model):
    """One state of a study in one format. With neither a file nor an error, it is waiting."""

    study = models.ForeignKey(Study, models.PROTECT, related_name="exports")
    format = models.CharField(max_length=30)
    state = models.CharField(max_length=64)
    filename = models.TextField(blank=True)
    stored_as = models.TextField(blank=True)
    sha256 = models.CharField(max_length=64, blank=True)
    error = models.TextField(blank=True)
    requested_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["study", "format", "state"], name="study_rendered_once")
        ]

    def __str__(self) -> str:
        return self.filename or f"{self.study} as {self.format}"
