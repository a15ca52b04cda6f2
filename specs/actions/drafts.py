from functools import cache
from uuid import UUID

from django.db import transaction
from django.utils import timezone

from accounts.models import User
from accounts.rights import Right
from audit import trail
from derivations.models import Formula
from pmxspec.builtin import templates
from pmxspec.document import Document, canonical, diff
from pmxspec.editing.operations import Context
from pmxspec.formulas import library
from specs import study_datasets, template_updates
from specs.actions import locks, saving
from specs.actions.guards import Refused, claim, held_draft, require_revision
from specs.models import Draft, Specification, Version
from templates_lib.terminology.models import StandardList


@transaction.atomic
def save(
    *, actor: User, spec: Specification, batch: saving.Batch, whole: bool = False
) -> tuple[Draft, saving.Outcome]:
    """Keystrokes get no audit row: the trail keeps the draft whenever it changes hands.

    With `whole`, one edit that cannot be made stops them all.
    """
    spec = claim(spec, actor, Right.WRITE)
    draft = held_draft(spec, actor, batch.draft)
    context = Context(
        template=lambda: spec.template_of(draft.document),
        files=lambda: {file.pk: file.reference for file in spec.attachments.all()},
        version=lambda key: _readable(actor, key),
        formulas=Formula.newest,
        terminology=StandardList.pick,
        datasets=cache(lambda: study_datasets.of(actor, spec) or {}),
        first_mappings=templates.population_pk_mappings,
    )
    outcome = saving.apply(draft, batch, context)
    if whole and outcome["refused"]:
        said = (f"Edit {int(place) + 1}: {why}" for place, why in outcome["refused"].items())
        raise Refused(f"Nothing was changed. {' '.join(said)}")
    draft.active_at = timezone.now()
    draft.save()
    _summarise(actor, spec, draft)
    return draft, outcome


@transaction.atomic
def take_up_template(*, actor: User, spec: Specification, number: int) -> Draft:
    """Open the draft and bring it to the template version `number`, which the actor was shown."""
    spec = claim(spec, actor, Right.WRITE)
    draft = locks.acquire(actor=actor, spec=spec)
    update = template_updates.pending(spec, draft)
    if not update or update.new.number != number:
        raise Refused("The template or the draft has changed since. Look at the changes again.")
    saving.replace(draft, update.result)
    draft.save()
    trail.record(actor, "template taken up", spec, f"Brought the draft to {update.new}")
    return draft


@transaction.atomic
def replace(*, actor: User, spec: Specification, seen: str, document: Document, file: str) -> Draft:
    """Open the draft and make it `document`. `seen` is the hash of what it was compared with."""
    spec = claim(spec, actor, Right.WRITE)
    draft = locks.acquire(actor=actor, spec=spec)
    if canonical.digest(draft.content) != seen:
        raise Refused("The draft has changed since these differences were shown. Read them again.")
    changes = [str(each) for each in diff.compare(draft.document, document)]
    saving.replace(draft, library.pinned(document, Formula.newest))
    draft.save()
    _summarise(actor, spec, draft)
    trail.record(actor, "file applied", spec, f"Applied {file} to the draft", changes=changes)
    return draft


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


def _summarise(actor: User, spec: Specification, draft: Draft) -> None:
    """Until there is a version, the list shows the draft."""
    if not spec.latest_id:
        Specification.objects.filter(pk=spec.pk).update(
            modified_by=actor,
            modified_at=draft.active_at,
            **Specification.summary_of(draft.document),
        )


def _readable(actor: User, key: int) -> Document | None:
    visible = Specification.objects.visible_to(actor)
    version = Version.objects.filter(pk=key, specification__in=visible).first()
    return version.document if version else None
