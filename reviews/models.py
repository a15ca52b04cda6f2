import pgtrigger
from django.db import models
from django.utils import timezone

from accounts.models import User
from audit.models import append_only
from specs.document import SignatureBlock, Withdrawn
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
