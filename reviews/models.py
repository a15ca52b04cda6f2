import pgtrigger
from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Q
from django.utils import timezone

from accounts.models import User
from audit.models import append_only
from pmxspec.document import SignatureBlock, Withdrawn
from specs.models import Specification, Version


class Signature(models.Model):
    """The signer's names are copied, so that they read as they did on the day."""

    version = models.ForeignKey(Version, models.PROTECT, related_name="signatures")
    sha256 = models.CharField(max_length=64)
    signer = models.ForeignKey(User, models.PROTECT, related_name="+")
    name = models.CharField(max_length=200)
    username = models.CharField(max_length=150)
    meaning = models.CharField(max_length=200)
    signed_at = models.DateTimeField(default=timezone.now)
    remarks = ArrayField(
        models.TextField(),
        null=True,
        help_text="None: made by the first release, and shown in the words that it had then.",
    )

    class Meta:
        ordering = ["id"]
        triggers = [
            *append_only(),
            pgtrigger.Trigger(
                name="only_the_latest_unlocked_version",
                when=pgtrigger.Before,
                operation=pgtrigger.Insert,
                func="""
                    PERFORM FROM specs_specification s
                        JOIN specs_version v ON v.id = s.latest_id
                        WHERE v.id = NEW.version_id AND v.sha256 = NEW.sha256
                        AND s.status <> 'approved'
                        AND NOT EXISTS (
                            SELECT FROM specs_draft
                            WHERE specification_id = s.id AND holder_id IS NOT NULL
                        );
                    IF NOT FOUND
                    THEN RAISE EXCEPTION 'Only the latest, unlocked version can be signed';
                    END IF;
                    RETURN NEW;
                """,
            ),
        ]

    def __str__(self) -> str:
        return str(self.block)

    @property
    def block(self) -> SignatureBlock:
        gone = getattr(self, "withdrawal", None)
        return SignatureBlock(
            name=self.name,
            username=self.username,
            signed_at=self.signed_at,
            meaning=self.meaning,
            sha256=self.sha256,
            withdrawn=Withdrawn(gone.name, gone.withdrawn_at, gone.reason) if gone else None,
            account=None if self.remarks is None else self.signer_id,
            remarks=tuple(self.remarks or ()),
        )


class Withdrawal(models.Model):
    """Ends an approval. The signature stays, with this beside it."""

    signature = models.OneToOneField(Signature, models.PROTECT)
    withdrawn_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    name = models.CharField(max_length=200)
    reason = models.TextField()
    withdrawn_at = models.DateTimeField(default=timezone.now)

    class Meta:
        triggers = append_only()

    def __str__(self) -> str:
        return f"Withdrawn by {self.name}: {self.reason}"


class Return(models.Model):
    """An approver's decision not to sign a version as it is."""

    version = models.ForeignKey(Version, models.PROTECT, related_name="returns")
    returned_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    name = models.CharField(max_length=200)
    reason = models.TextField()
    returned_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["id"]
        triggers = append_only()

    def __str__(self) -> str:
        return f"Returned by {self.name}: {self.reason}"


class RequestQuerySet(models.QuerySet["ApprovalRequest"]):
    def open(self) -> "RequestQuerySet":
        return self.filter(outcome="")


class ApprovalRequest(models.Model):
    class Outcome(models.TextChoices):
        APPROVED = "approved"
        RETURNED = "returned"
        CANCELLED = "cancelled"
        SUPERSEDED = "superseded"

    version = models.ForeignKey(Version, models.PROTECT, related_name="requests")
    approver = models.ForeignKey(User, models.PROTECT, related_name="+")
    requested_by = models.ForeignKey(User, models.PROTECT, related_name="requests_made")
    requested_at = models.DateTimeField(default=timezone.now)
    message = models.TextField(blank=True)
    outcome = models.CharField(max_length=20, choices=Outcome, blank=True)
    closed_at = models.DateTimeField(null=True)

    objects = RequestQuerySet.as_manager()

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(
                fields=["version", "approver"], condition=Q(outcome=""), name="asked_once_at_a_time"
            )
        ]

    def __str__(self) -> str:
        return f"{self.version} for {self.approver}"


class Thread(models.Model):
    """It belongs to the specification, so it follows its row from version to version."""

    specification = models.ForeignKey(Specification, models.PROTECT, related_name="threads")
    version = models.ForeignKey(
        Version, models.PROTECT, null=True, related_name="+", help_text="None: begun on a draft."
    )
    path = models.CharField(max_length=100)
    place = models.TextField(help_text="The path in words, as it read at the start.")
    resolved_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    resolved_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.place


class Comment(models.Model):
    thread = models.ForeignKey(Thread, models.PROTECT, related_name="comments")
    author = models.ForeignKey(User, models.PROTECT, related_name="+")
    name = models.CharField(max_length=200)
    text = models.TextField()
    written_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["id"]
        triggers = append_only()

    def __str__(self) -> str:
        return f"{self.name}: {self.text}"


class SignedSpecification(Specification):
    """Carries the trigger that ties the row of a specification to its signature."""

    class Meta:
        proxy = True
        triggers = [
            pgtrigger.Trigger(
                name="approved_while_signed",
                when=pgtrigger.Before,
                operation=pgtrigger.Update,
                func="""
                    IF (NEW.status = 'approved') <> EXISTS (
                        SELECT FROM reviews_signature s
                        WHERE version_id = OLD.latest_id AND NOT EXISTS (
                            SELECT FROM reviews_withdrawal WHERE signature_id = s.id
                        )
                    )
                    THEN RAISE EXCEPTION 'A specification is approved exactly while it is signed';
                    END IF;
                    IF NEW.status = 'approved'
                        AND to_jsonb(NEW) - '{status,archived,project_id}'::text[]
                        <> to_jsonb(OLD) - '{status,archived,project_id}'::text[]
                    THEN RAISE EXCEPTION 'An approved specification cannot be changed';
                    END IF;
                    RETURN NEW;
                """,
            )
        ]
