"""The background task that makes the directory of an accepted request."""

from django.db import transaction
from django_tasks import task

from audit import trail
from exports.directories import making
from exports.directories.models import DirectoryRequest
from exports.directories.notifications import tell
from specs.actions.guards import Refused

Status = DirectoryRequest.Status


@task(queue_name="deliveries")
def make_directory(request_id: int) -> None:
    with transaction.atomic():
        request = DirectoryRequest.objects.select_for_update().get(pk=request_id)
        if request.status != Status.ACCEPTED:
            return
        try:
            making.make(request.path, request.folders)
        except Refused as refusal:
            request.status, request.result = Status.FAILED, str(refusal)
            summary, told = request.result, request.decided_by
        else:
            request.status, request.result = Status.CREATED, making.location(request.path)
            summary, told = f"Created {request.result}", request.requested_by
        request.save()
        trail.record(None, f"directory {request.status}", request, summary)
        tell(filter(None, [told]), request, summary)
