from django.db import transaction
from django.utils import timezone

from accounts.models import User
from accounts.rights import Right
from audit import trail
from exports import stored, tasks
from exports.models import Delivery
from pmxspec.formats import Format
from specs.actions.guards import Refused, claim
from specs.models import Version


@transaction.atomic
def deliver(
    *, actor: User, version: Version, format_: Format, file: stored.File | None = None
) -> Delivery:
    """`file` is delivered in place of the version's own export."""
    claim(version.specification, actor, Right.DELIVER)
    delivery = Delivery(version=version, format=format_.key, requested_by=actor)
    if file:
        delivery.filename, delivery.sha256 = file.name, file.sha256
        delivery.stored_as = file.store()
    delivery.save()
    _queue(actor, delivery)
    return delivery


@transaction.atomic
def retry(*, actor: User, delivery: Delivery) -> None:
    claim(delivery.version.specification, actor, Right.DELIVER)
    unclaimed = Delivery.objects.select_for_update(skip_locked=True).filter(pk=delivery.pk)
    current = unclaimed.first()
    if not current or not current.can_be_retried:
        raise Refused("This delivery has not failed.")
    current.status, current.error = Delivery.Status.WAITING, ""
    current.requested_by, current.requested_at = actor, timezone.now()
    current.save()
    _queue(actor, current)


def _queue(actor: User, delivery: Delivery) -> None:
    summary = f"Asked for delivery of version {delivery.version.number} as {delivery}"
    trail.record(actor, "delivery requested", delivery.version.specification, summary)
    tasks.carry_out_delivery.enqueue(delivery.pk)
