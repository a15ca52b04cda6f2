"""Saves directory layouts, and makes, accepts and declines requests for a directory."""

from collections.abc import Mapping

from django.db import IntegrityError, transaction

from accounts.models import Role, User
from accounts.rights import Right, require
from audit import trail
from exports.directories import paths, tasks
from exports.directories.models import DirectoryRequest, Layout
from exports.directories.notifications import tell
from specs.actions.guards import Refused, require_text

Status = DirectoryRequest.Status


@transaction.atomic
def save_layout(*, actor: User, layout: Layout) -> None:
    require(actor, Right.ADMINISTER)
    layout.full_clean()
    stored = Layout.objects.filter(pk=layout.pk).values("name", "path", "folders", "is_active")
    earlier = stored.select_for_update().first()
    layout.save()
    new = Layout.objects.values("name", "path", "folders", "is_active").get(pk=layout.pk)
    summary = f"Saved the directory layout {layout}"
    trail.record(actor, "layout saved", layout, summary, earlier=earlier, new=new)


@transaction.atomic
def ask(
    *, actor: User, layout: Layout, values: Mapping[str, str], note: str = ""
) -> DirectoryRequest:
    require(actor, Right.READ)
    if not layout.is_active:
        raise Refused(f"The layout {layout} is not in use.")
    note = note.strip() and require_text(note, "a note")
    try:
        path, *folders = layout.filled(values)
        for folder in folders:
            paths.steps(f"{path}/{folder}")
        request = DirectoryRequest.objects.create(
            layout=layout, path=path, folders=folders, note=note, requested_by=actor
        )
    except paths.BadPath as problem:
        raise Refused(str(problem)) from None
    except IntegrityError:
        raise Refused(f"{path} has been requested already. Choose another name.") from None
    trail.record(actor, "directory requested", request, f"Requested {path}", folders=folders)
    admins = User.objects.filter(roles__contains=[Role.ADMIN]).exclude(pk=actor.pk)
    tell(admins, request, f"{actor} requests the directory {path}.\n\n{note}")
    return request


@transaction.atomic
def accept(*, actor: User, request: DirectoryRequest) -> None:
    """Also tries again one that failed or whose worker died; making it twice does no harm."""
    request = _undecided(actor, request, Status.ACCEPTED)
    request.status, request.decided_by, request.result = Status.ACCEPTED, actor, ""
    request.save()
    trail.record(actor, "directory accepted", request, f"Accepted the request for {request}")
    tasks.make_directory.enqueue(request.pk)


@transaction.atomic
def decline(*, actor: User, request: DirectoryRequest, reason: str) -> None:
    request, reason = _undecided(actor, request), require_text(reason, "a reason")
    request.status, request.decided_by, request.result = Status.DECLINED, actor, reason
    request.save()
    trail.record(actor, "directory declined", request, f"Declined {request}: {reason}")
    tell([request.requested_by], request, f"{actor} declined the directory {request}.\n\n{reason}")


def _undecided(actor: User, request: DirectoryRequest, *also: str) -> DirectoryRequest:
    require(actor, Right.ADMINISTER)
    request = DirectoryRequest.objects.select_for_update().get(pk=request.pk)
    if request.status not in (Status.REQUESTED, Status.FAILED, *also):
        raise Refused(f"{request} has been {request.status} already.")
    return request
