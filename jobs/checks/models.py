"""The models of checks and waivers, and the base that checks and builds share."""

from datetime import timedelta
from typing import Any, ClassVar, Self, TypeVar

import pgtrigger
from django.db import models
from django.db.models import Case, F, OuterRef, Q, Subquery, Value, When
from django.db.models.functions import Coalesce
from django.urls import reverse
from django.utils import timezone

from accounts.models import User
from accounts.rights import Right, may
from audit.models import append_only
from jobs.staged_files import StagedFiles
from pmxspec.checks import report as reports
from pmxspec.document import canonical
from pmxspec.document.edition import timestamp
from specs.models import Specification, Version

KEPT_FOR = timedelta(days=7)
"""How long anything that may quote subjects' data stays, but for the report of a check."""
WITHHELD = (
    "The reason may quote subjects’ data, so only the owner and admins see it, "
    f"for {KEPT_FOR.days} days."
)

J = TypeVar("J", bound="Job")


class JobQuerySet(models.QuerySet[J]):
    def explained_to(self, user: User) -> Self:
        """Gives each job an `explanation`: its outcome, or why it failed if the user may know."""
        recent = Failure.objects.filter(created_at__gte=timezone.now() - KEPT_FOR)
        reason = Subquery(recent.filter(parcel=OuterRef("parcel")).values("message"))
        failed = Q(status=Job.Status.FAILED)
        trusted = failed if may(user, Right.ADMINISTER) else failed & Q(requested_by=user)
        return self.annotate(
            explanation=Case(
                When(trusted, then=Coalesce(reason, "outcome")),
                When(failed, redacted=False, then=Value(WITHHELD)),
                default=F("outcome"),
                output_field=models.TextField(),
            )
        )


class CheckQuerySet(JobQuerySet["Check"]):
    def visible_to(self, user: User) -> "CheckQuerySet":
        """One without a specification is its owner's alone."""
        shared = Q(version__specification__in=Specification.objects.visible_to(user))
        return self.filter(shared | Q(version=None, requested_by=user)).explained_to(user)

    def brief(self) -> "CheckQuerySet":
        related = self.select_related("version__specification", "requested_by")
        return related.defer("content", "version__content")


class Job(models.Model):
    """Work on uploaded data, which the worker does once."""

    class Status(models.TextChoices):
        WAITING = "waiting"
        RUNNING = "running"
        DONE = "done"
        FAILED = "failed"

    UNFINISHED = (Status.WAITING, Status.RUNNING)
    parcels: ClassVar[StagedFiles]
    """Where its input is staged, under the storage key in `parcel`."""

    parcel = models.UUIDField(unique=True, help_text="Names the data while it is in storage.")
    status = models.CharField(max_length=20, choices=Status, default=Status.WAITING)
    percent = models.PositiveSmallIntegerField(default=0)
    attempts = models.PositiveSmallIntegerField(default=0)
    outcome = models.TextField(blank=True, help_text="What was found, or why nothing could be.")
    redacted = models.BooleanField(
        default=False, help_text="The outcome quotes no data, as one from version 0.1 may."
    )
    cancelled = models.BooleanField(default=False, help_text="Its owner made it fail.")
    requested_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    requested_at = models.DateTimeField(default=timezone.now)

    class Meta:
        abstract = True

    @property
    def is_unfinished(self) -> bool:
        return self.status in self.UNFINISHED

    @property
    def state(self) -> str:
        """Its status as pages show it."""
        return "Cancelled" if self.cancelled else self.get_status_display()

    @property
    def subject(self) -> models.Model:
        """What the audit trail files it under."""
        raise NotImplementedError

    def facts(self) -> dict[str, Any]:
        """What the audit trail keeps of it when it ends."""
        raise NotImplementedError

    def drop_input(self) -> None:
        raise NotImplementedError

    def drop_files(self) -> None:
        """Deletes from storage what a job that has ended no longer needs."""
        self.drop_input()


class Failure(models.Model):
    """The reason why a job failed, which may quote data. It expires, and is in no backup."""

    parcel = models.UUIDField(primary_key=True, help_text="That of the check or the build.")
    job = models.TextField()
    owner = models.ForeignKey(User, models.PROTECT, related_name="+")
    message = models.TextField()
    created_at = models.DateTimeField("failed at", default=timezone.now)

    class Meta:
        ordering = ["-created_at"]
        verbose_name = "failed job"

    def __str__(self) -> str:
        return self.job


class Check(Job):
    """One run of the rules on one file. Once it has ended, it never changes."""

    parcels = StagedFiles("checks")

    version = models.ForeignKey(Version, models.PROTECT, null=True, related_name="checks")
    file_name = models.TextField()
    sha256 = models.CharField(max_length=64)
    subjects_sha256 = models.CharField(max_length=64, blank=True)
    options = models.JSONField()
    content = models.TextField(blank=True, help_text="The report as JSON, without waivers.")

    objects = CheckQuerySet.as_manager()

    class Meta:
        ordering = ["-id"]
        triggers = [
            pgtrigger.Protect(name="never_deleted", operation=pgtrigger.Delete),
            pgtrigger.Protect(
                name="final_once_ended",
                operation=pgtrigger.Update,
                condition=pgtrigger.Q(old__status="done") | pgtrigger.Q(old__status="failed"),
            ),
        ]

    def __str__(self) -> str:
        return f"Check {self.pk} of {self.file_name}"

    def get_absolute_url(self) -> str:
        return reverse("checks:detail", args=[self.pk])

    def get_cancel_url(self) -> str:
        return reverse("checks:cancel", args=[self.pk])

    def get_roles_url(self) -> str:
        """The page on which it is repeated with other roles."""
        return f"{reverse('checks:list')}?again={self.pk}"

    @property
    def subject(self) -> models.Model:
        return self.version.specification if self.version else self

    def facts(self) -> dict[str, Any]:
        return {"sha256": self.sha256, "report": self.content and canonical.digest(self.content)}

    def drop_input(self) -> None:
        self.parcels.drop(self.parcel, ("data", "subjects"))

    def report(self) -> reports.Report:
        """A waiver holds wherever the same is found against the same version."""
        report = reports.Report.model_validate_json(self.content)
        scope = Q(made_on__version=self.version_id) if self.version_id else Q(made_on=self)
        newest = {each.finding: each for each in Waiver.objects.filter(scope).order_by("pk")}
        for finding in report.findings:
            if (row := newest.get(finding.id)) and not row.withdraws:
                by, at = row.by_name, timestamp(row.at)
                finding.waiver = reports.Waiver(reason=row.reason, by=by, at=at)
        if not self.version_id and (drafted := DraftFromData.objects.filter(made_by=self).first()):
            report.draft = reports.Drafted.model_validate_json(drafted.content)
        return report


class DraftFromData(models.Model):
    """The specification that a check drafted. Its codelists are data, so it expires like it."""

    made_by = models.OneToOneField(Check, models.CASCADE, primary_key=True, related_name="+")
    content = models.TextField()
    created_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return f"The draft from check {self.pk}"


class Waiver(models.Model):
    """A waiver of a finding, or its withdrawal. The newest row about a finding holds."""

    made_on = models.ForeignKey(Check, models.PROTECT, related_name="waivers")
    finding = models.CharField(max_length=16)
    withdraws = models.BooleanField()
    reason = models.TextField()
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    by_name = models.CharField(max_length=200)
    at = models.DateTimeField(default=timezone.now)

    class Meta:
        triggers = append_only()

    def __str__(self) -> str:
        return self.reason
