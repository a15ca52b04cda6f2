"""The models of a specification, with its versions, its draft and its attachments."""

from datetime import timedelta
from functools import cached_property

import pgtrigger
from django.conf import settings
from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Exists, F, Func, OuterRef, Q
from django.db.models.functions import Lower, Upper
from django.urls import reverse
from django.utils import timezone
from simple_history.models import HistoricalRecords

from accounts.models import Project, Role, User, in_open_project
from audit.models import append_only
from pmxspec.builtin import templates
from pmxspec.document import AttachedFile, Document, canonical
from pmxspec.document.displays import DISPLAY_SET
from pmxspec.document.model import STUDY_DOCUMENTS
from pmxspec.document.study_details import STUDY_DETAILS
from specs.models.working_copies import Parsed, WorkingCopy
from templates_lib.models import TemplateVersion


def refused_once_approved(operation: pgtrigger.Operation) -> pgtrigger.Trigger:
    """FOR SHARE waits for a signature that is being written, and then sees it."""
    return pgtrigger.Trigger(
        name="refused_once_approved",
        when=pgtrigger.Before,
        operation=operation,
        func="""
            IF (SELECT status FROM specs_specification WHERE id = NEW.specification_id FOR SHARE)
                = 'approved'
            THEN RAISE EXCEPTION 'An approved specification cannot be changed';
            END IF;
            RETURN NEW;
        """,
    )


class Status(models.TextChoices):
    DRAFT = "draft", "Draft"
    SUBMITTED = "submitted", "Submitted"
    APPROVED = "approved", "Approved"


class SpecificationQuerySet(models.QuerySet["Specification"]):
    def visible_to(self, user: User) -> "SpecificationQuerySet":
        return self.filter(in_open_project(user))

    def with_replacement(self) -> "SpecificationQuerySet":
        """Tells each whether it is `replaced`, without a query of its own."""
        return self.annotate(replaced=self._has_approved_successor())

    def for_listing(self) -> "SpecificationQuerySet":
        related = ("created_by", "modified_by", "project", "latest", "draft__holder")
        bulk = (f"draft__{name}" for name in ("content", "undo", "redo", "last_save"))
        return self.with_replacement().select_related(*related).defer("latest__content", *bulk)

    def in_use(self) -> "SpecificationQuerySet":
        """Neither archived nor replaced."""
        return self.filter(~self._has_approved_successor(), archived=False)

    def _has_approved_successor(self) -> Exists:
        successors = self.model.objects.filter(amends=OuterRef("pk"), archived=False)
        return Exists(successors.filter(status=Status.APPROVED))


class Specification(models.Model):
    """A specification's identity and state. Versions hold its content; this serves the list."""

    slug = models.CharField("ID", max_length=200, unique=True)
    project = models.ForeignKey(Project, models.PROTECT, null=True, blank=True)
    template_version = models.ForeignKey(TemplateVersion, models.PROTECT, null=True)
    origin = models.ForeignKey("Version", models.PROTECT, null=True, related_name="+")
    amends = models.ForeignKey("self", models.PROTECT, null=True, related_name="amendments")
    latest = models.ForeignKey("Version", models.PROTECT, null=True, related_name="+")
    status = models.CharField(max_length=20, choices=Status, default=Status.DRAFT)
    archived = models.BooleanField(default=False)

    compound = models.TextField()
    indication = models.TextField()
    dataset_type = models.TextField()
    title = models.TextField()
    studies = ArrayField(models.TextField(), default=list)

    created_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)
    modified_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    modified_at = models.DateTimeField(default=timezone.now, db_index=True)
    history = HistoricalRecords()

    objects = SpecificationQuerySet.as_manager()

    class Meta:
        indexes = [
            models.Index(Upper("compound"), name="specification_by_compound"),
            # All that the list counts and filters by at first, so that it need not read the rows.
            models.Index(
                fields=["archived", "modified_at", "id"],
                include=["project"],
                name="specification_listed",
            ),
        ]
        constraints = [
            models.UniqueConstraint(Lower("slug"), name="specification_id_unique_in_any_case"),
            models.UniqueConstraint(
                fields=["amends"], condition=Q(archived=False), name="one_successor_at_a_time"
            ),
            models.CheckConstraint(
                name="specification_is_draft_until_submitted",
                condition=Q(status=Status.DRAFT, latest=None)
                | (~Q(status=Status.DRAFT) & Q(latest__isnull=False)),
            ),
        ]
        triggers = [pgtrigger.Protect(name="never_deleted", operation=pgtrigger.Delete)]

    def __str__(self) -> str:
        return self.slug

    def get_absolute_url(self) -> str:
        return reverse("specs:detail", args=[self.slug])

    @property
    def approved(self) -> bool:
        return self.status == Status.APPROVED

    @property
    def is_display_set(self) -> bool:
        return self.dataset_type == DISPLAY_SET

    @property
    def is_study_details(self) -> bool:
        return self.dataset_type == STUDY_DETAILS

    @property
    def is_dataset(self) -> bool:
        return self.dataset_type not in STUDY_DOCUMENTS

    @property
    def original(self) -> "Specification":
        """The first of its line of amendments."""
        return self.amends.original if self.amends else self

    @property
    def in_force(self) -> "Specification":
        """Itself, or the approved amendment that has replaced it."""
        return self.successor.in_force if self.replaced and self.successor else self

    @cached_property
    def successor(self) -> "Specification | None":
        return self.amendments.filter(archived=False).first()

    @cached_property
    def replaced(self) -> bool:
        """By an approved amendment."""
        return bool(self.successor and self.successor.approved)

    @property
    def open_draft(self) -> "Draft | None":
        return getattr(self, "draft", None)

    @property
    def template(self) -> Document:
        return self.template_version.document if self.template_version else Document()

    @property
    def current_document(self) -> Document:
        """That of the latest version or, while there is none, of the draft."""
        return (self.latest or self.draft).document

    def template_version_of(self, document: Document) -> TemplateVersion | None:
        """A draft or an old version may follow another version of the template than the latest."""
        own, number = self.template_version, document.info.template_version
        if not own or number in (None, own.number):
            return own
        return TemplateVersion.objects.get(template=own.template_id, number=number)

    def template_of(self, document: Document) -> Document:
        if document.is_display_set:
            return templates.standard_displays()
        version = self.template_version_of(document)
        return version.document if version else Document()

    def readers(self) -> models.QuerySet[User]:
        restricted = Project.objects.filter(specification=self, restricted=True)
        admitted = Q(pk__in=restricted.values("members")) | Q(roles__contains=[Role.ADMIN])
        return User.objects.filter(~Exists(restricted) | admitted, is_active=True).exclude(roles=[])

    @staticmethod
    def summary_of(document: Document) -> dict[str, object]:
        return {
            "compound": document.info.compound,
            "indication": document.info.indication,
            "dataset_type": document.info.dataset_type,
            "title": document.general.title,
            "studies": document.study_names(),
        }


class Usage(Specification):
    """A proxy that gives the usage figures their place in Django admin."""

    class Meta:
        proxy = True
        verbose_name_plural = "usage figures"


class Version(models.Model):
    """One submission of a specification, as canonical JSON. Signatures are bound to its hash."""

    specification = models.ForeignKey(Specification, models.PROTECT, related_name="versions")
    number = models.PositiveIntegerField()
    content = models.TextField()
    sha256 = models.CharField(max_length=64)
    note = models.TextField(blank=True)
    submitted_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    submitted_by_name = models.CharField(max_length=200)
    submitted_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["specification", "number"], name="version_numbered_once"
            ),
            models.CheckConstraint(
                name="version_hash_is_of_its_content",
                condition=Q(
                    sha256=Func(
                        F("content"),
                        template="encode(sha256(convert_to(%(expressions)s, 'UTF8')), 'hex')",
                    )
                ),
            ),
        ]
        triggers = [*append_only(), refused_once_approved(pgtrigger.Insert)]

    def __str__(self) -> str:
        return f"{self.specification} version {self.number}"

    def get_absolute_url(self) -> str:
        return reverse("specs:version", args=[self.specification.slug, self.number])

    @cached_property
    def document(self) -> Document:
        return canonical.loads(self.content)

    @property
    def is_latest(self) -> bool:
        return self.specification.latest_id == self.pk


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


class Attachment(models.Model):
    """An uploaded file. It stays for as long as any version may name it: for good."""

    specification = models.ForeignKey(Specification, models.PROTECT, related_name="attachments")
    name = models.TextField()
    size = models.PositiveIntegerField()
    sha256 = models.CharField(max_length=64)
    stored_as = models.TextField()
    uploaded_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    uploaded_at = models.DateTimeField(default=timezone.now)

    class Meta:
        triggers = append_only()

    def __str__(self) -> str:
        return self.name

    @property
    def reference(self) -> AttachedFile:
        return AttachedFile(name=self.name, size=self.size, sha256=self.sha256)
