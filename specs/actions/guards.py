from django.core.exceptions import PermissionDenied

from accounts.models import Project, User
from accounts.rights import Right, require
from pmxspec.document import cells
from specs.models import Draft, Specification

MAX_REMARK = 10_000


class Refused(Exception):
    """The present state does not allow the action. The message is for the user."""


class Stale(Refused):
    """The request was made from a page that has not seen the newest work."""


def claim(spec: Specification, actor: User, right: Right) -> Specification:
    """Check the right, wait for other changes to the specification, and read it afresh."""
    require(actor, right)
    rows = Specification.objects.visible_to(actor).select_for_update(of=["self"], no_key=True)
    try:
        return rows.get(pk=spec.pk)
    except Specification.DoesNotExist:
        raise PermissionDenied("This specification belongs to a restricted project.") from None


def require_member(actor: User, project: Project | None) -> None:
    if project and not Project.objects.visible_to(actor).filter(pk=project.pk).exists():
        raise PermissionDenied(f"You are not a member of the project {project}.")


def require_changeable(spec: Specification) -> None:
    if spec.approved:
        raise Refused(f"{spec} is approved, so it cannot be changed.")
    if spec.archived:
        raise Refused(f"{spec} is archived, so it cannot be changed.")


def held_draft(spec: Specification, actor: User, draft_id: object) -> Draft:
    """The draft that the actor's page was editing, if it is still theirs to edit."""
    require_changeable(spec)
    draft = spec.open_draft
    if not draft or str(draft.pk) != str(draft_id):
        raise Refused("This draft has been submitted or discarded.")
    if draft.holder_id != actor.pk:
        now = (
            f"{draft.holder} holds it now"
            if draft.holder
            else "it was released, or an admin broke it"
        )
        raise Refused(f"You no longer hold the lock: {now}.")
    return draft


def require_text(text: str, what: str) -> str:
    """What somebody must write for the record, such as "a reason"."""
    try:
        text = cells.storable(text).strip()
    except cells.BadCell as problem:
        raise Refused(str(problem)) from None
    if not text:
        raise Refused(f"Write {what}.")
    if len(text) > MAX_REMARK:
        raise Refused(f"This has {len(text):,} characters; the limit is {MAX_REMARK:,}.")
    return text


def require_revision(current: int, quoted: int) -> None:
    if current != quoted:
        raise Stale("This draft was changed in another tab or window.")
