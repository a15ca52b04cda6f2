"""Keystrokes get no audit row. The trail keeps the details as they change hands or are exported."""

import re
from collections.abc import Sequence

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import Max
from django.utils import timezone

from accounts.models import Project, User
from accounts.rights import Right, require
from audit import trail
from pmxspec import document as parts
from pmxspec.document.study import MAX_DATASETS
from pmxspec.editing.operations import Context
from specs.actions import custody, saving, versions
from specs.actions.guards import Refused, require_member, require_text
from specs.models import Specification
from studies import contents
from studies.models import Member, Study

_DETAILS = re.compile(rf"({'|'.join(parts.Study.model_fields)})(\..+)?")


@transaction.atomic
def create(*, actor: User, details: parts.Study, project: Project | None = None) -> Study:
    require(actor, Right.WRITE)
    require_member(actor, project)
    study = Study(name=details.name, project=project, modified_by=actor)
    study.document = details
    study.save()
    trail.record(actor, "study created", study, f"Created the study {study}", draft=study.content)
    return study


@transaction.atomic
def save(*, actor: User, study: Study, batch: saving.Batch) -> tuple[Study, saving.Outcome]:
    study = claim(study, actor)
    if batch.draft != study.pk:
        raise Refused("This page is not that of this study.")
    outcome = saving.apply(study, batch, Context(scope=_DETAILS))
    study.name = study.document.name
    study.save()
    return study, outcome


@transaction.atomic
def add(*, actor: User, study: Study, specs: Sequence[Specification]) -> None:
    study = claim(study, actor)
    present = contents.datasets(study)
    if len(present) + len(specs) > MAX_DATASETS:
        raise Refused(f"A study holds at most {MAX_DATASETS} datasets.")
    taken = {each.name for each in present}
    last = study.members.aggregate(last=Max("position"))["last"] or 0
    for position, spec in enumerate(specs, last + 1):
        if not Specification.objects.visible_to(actor).filter(pk=spec.pk).exists():
            raise PermissionDenied("This specification belongs to a restricted project.")
        if spec.is_display_set:
            raise Refused(f"{spec} is a display set. Start from it under the tab Displays.")
        if not spec.is_dataset:
            raise Refused(f"{spec} is a document of a study, and describes no dataset.")
        if any(spec in (each.spec, each.member.specification) for each in present):
            raise Refused(f"{spec} is in the study already.")
        if (name := spec.current_document.general.dataset_name.upper()) in taken - {""}:
            raise Refused(f"The study has a dataset {name} already. Take that one out first.")
        taken.add(name)
        Member.objects.create(study=study, specification=spec, position=position)
        # The study's trail may have readers to whom the specification is closed.
        trail.record(actor, "dataset added", study, f"Added the dataset {name}")
    study.save()


@transaction.atomic
def remove(*, actor: User, member: Member) -> None:
    study = claim(member.study, actor)
    name = member.specification.current_document.general.dataset_name.upper()
    if member.delete()[0]:
        trail.record(actor, "dataset removed", study, f"Took out the dataset {name}")
        study.save()


@transaction.atomic
def move_up(*, actor: User, member: Member) -> None:
    study = claim(member.study, actor)
    members = list(study.members.all())
    if member in members[1:]:
        above, own = members[members.index(member) - 1 :][:2]
        above.position, own.position = own.position, above.position
        Member.objects.bulk_update([above, own], ["position"])
        trail.record(actor, "datasets reordered", study, "Changed the order of the datasets")
        study.save()


def submit_drafts(*, actor: User, study: Study) -> tuple[int, list[str]]:
    """Submit each first draft that the actor holds. Returns how many, and why not the others."""
    require(actor, Right.WRITE)
    submitted, refusals = 0, []
    for each in contents.visible(actor, contents.datasets(study)):
        if (draft := each.spec.open_draft) and draft.holder == actor and not each.spec.latest:
            try:
                versions.submit(
                    actor=actor, spec=each.spec, draft_id=draft.pk, revision=draft.revision
                )
                submitted += 1
            except Refused as refusal:
                refusals.append(f"{each.name or each.spec}: {refusal}")
    return submitted, refusals


@transaction.atomic
def set_archived(*, actor: User, study: Study, archived: bool, reason: str) -> None:
    """Its specifications stay as they are."""
    require(actor, Right.ADMINISTER)
    reason = require_text(reason, "a reason")
    if not Study.objects.filter(pk=study.pk, archived=not archived).update(archived=archived):
        raise Refused(f"{study} is {'archived already' if archived else 'not archived'}.")
    verb = "Archived" if archived else "Restored from the archive"
    trail.record(actor, "archived" if archived else "unarchived", study, f"{verb}: {reason}")


@transaction.atomic
def move(*, actor: User, study: Study, project: Project | None) -> None:
    """The versions of its details go with it. Its other parts stay in their own projects."""
    require(actor, Right.ADMINISTER)
    if Study.objects.filter(pk=study.pk).exclude(project=project).update(project=project):
        trail.record(actor, "moved", study, f"Moved to {project or 'no project'}")
        if spec := Study.objects.get(pk=study.pk).specification:
            custody.move(actor=actor, spec=spec, project=project)


def claim(study: Study, actor: User) -> Study:
    """The row, locked and marked as the actor's work. The caller saves it."""
    require(actor, Right.WRITE)
    rows = Study.objects.visible_to(actor).select_for_update(of=["self"], no_key=True)
    if not (current := rows.filter(pk=study.pk).first()):
        raise PermissionDenied("This study belongs to a restricted project.")
    if current.archived:
        raise Refused(f"{current} is archived, so it cannot be changed.")
    if current.modified_by_id != actor.pk:
        summary = f"Went on with the work of {current.modified_by}"
        trail.record(actor, "study taken over", current, summary, draft=current.content)
        current.undo, current.redo = [], []  # Nobody undoes what they never saw being done.
    current.modified_by, current.modified_at = actor, timezone.now()
    return current
