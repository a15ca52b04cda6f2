import logging
from contextlib import suppress
from pathlib import PurePosixPath
from typing import Any

from django.db import transaction
from django.dispatch import receiver
from django_tasks import task

from audit import trail
from exports import bodies, stored
from exports.handover import hand_over
from exports.models import Delivery
from pmxspec.formats import FORMATS
from reviews.signals import approval_changed
from specs import storage
from specs.actions.guards import Refused
from specs.models import Version
from specs.signals import version_written

logger = logging.getLogger(__name__)


@receiver([version_written, approval_changed])
def _render_ahead(version: Version, **_: Any) -> None:
    render_slow_formats.enqueue(version.pk)


@task(queue_name="jobs", priority=-10)
def render_slow_formats(version_id: int) -> None:
    version = Version.objects.get(pk=version_id)
    bodies.fetch(version)
    for format_ in FORMATS.values():
        if format_.slow:
            with suppress(Refused):  # Whoever downloads it is told why.
                stored.fetch(version, format_)


@task(queue_name="deliveries")
def carry_out_delivery(delivery_id: int) -> None:
    """One whose document has yet to be laid out steps aside, so that the others do not wait."""
    delivery = Delivery.objects.get(pk=delivery_id)
    if not delivery.stored_as and stored.would_take_long(
        delivery.version, FORMATS[delivery.format]
    ):
        render_and_deliver.enqueue(delivery_id)
    else:
        _deliver(delivery_id)


@task(queue_name="documents", priority=10)
def render_and_deliver(delivery_id: int) -> None:
    _deliver(delivery_id)


def _deliver(delivery_id: int) -> None:
    with transaction.atomic():
        delivery = Delivery.objects.select_for_update().get(pk=delivery_id)
        if delivery.status != Delivery.Status.WAITING:
            return
        version = delivery.version
        try:
            with transaction.atomic():
                file = _file_of(delivery)
                delivery.location = hand_over(version.specification.slug, file)
            delivery.status, delivery.sha256 = Delivery.Status.DELIVERED, file.sha256
            summary = f"Delivered {delivery.location}"
        except Exception as error:
            if not isinstance(error, Refused):
                logger.exception("Delivery %s failed", delivery_id)
            cause = error if isinstance(error, Refused) else "The fault is in the server’s log."
            delivery.status, delivery.error = Delivery.Status.FAILED, str(cause)
            summary = f"Could not deliver version {version.number} as {delivery}: {cause}"
        delivery.save()
        action = f"delivery {delivery.status}"
        trail.record(None, action, version.specification, summary, sha256=delivery.sha256)


def _file_of(delivery: Delivery) -> stored.File:
    if delivery.stored_as:
        stem = PurePosixPath(delivery.filename).stem
        if "-adjusted" in stem and not stem.endswith("-DRAFT"):
            raise Refused(
                "An earlier release marked this file as approved, although no signature covers "
                "its adjustments. Deliver it again from the eSub page."
            )
        return stored.File(delivery.filename, storage.read(delivery.stored_as, delivery.sha256))
    return stored.fetch(delivery.version, FORMATS[delivery.format])
