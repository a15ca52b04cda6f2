from uuid import UUID

from django.db import transaction
from django.utils import timezone

from accounts.models import User
from accounts.rights import Right
from audit import trail
from specs.actions import saving
from specs.actions.guards import claim, held_draft, require_revision
from specs.document.editing.operations import Context
from specs.models import Draft, Specification


@transaction.atomic
def save(*, actor: User, spec: Specification, batch: saving.Batch) -> tuple[Draft, saving.Outcome]:
    """Keystrokes get no audit row: the trail keeps the draft whenever it changes hands."""
    spec = claim(spec, actor, Right.WRITE)
    draft = held_draft(spec, actor, batch.draft)
    context = Context(
        template=lambda: spec.template,
        files=lambda: {file.pk: file.reference for file in spec.attachments.all()},
    )
    outcome = saving.apply(draft, batch, context)
    draft.active_at = timezone.now()
    draft.save()
    if not spec.latest_id:
        Specification.objects.filter(pk=spec.pk).update(
            modified_by=actor,
            modified_at=draft.active_at,
            **Specification.summary_of(draft.document),
        )
    return draft, outcome


@transaction.atomic
def discard(*, actor: User, spec: Specification, draft_id: UUID, revision: int) -> None:
    """Go back to the latest version. A specification that has none is archived instead."""
    spec = claim(spec, actor, Right.WRITE)
    draft = held_draft(spec, actor, draft_id)
    require_revision(draft.revision, revision)
    trail.record(actor, "draft discarded", spec, "Discarded the draft", draft=draft.content)
    if spec.latest_id:
        draft.delete()
    else:
        draft.holder = None
        draft.save(update_fields=["holder"])
        spec.archived = True
        spec.save()
