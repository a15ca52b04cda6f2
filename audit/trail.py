from typing import Protocol

from django.db import models

from audit.models import Event


class Actor(Protocol):
    pk: int
    name: str


def record(
    actor: Actor | None, action: str, subject: models.Model, summary: str, /, **details: object
) -> Event:
    """Write one row. Call it inside the transaction that makes the change; None is the system."""
    return Event.objects.create(
        actor_id=actor.pk if actor else None,
        actor_name=actor.name if actor else "pmxspec",
        action=action,
        subject_type=subject._meta.label_lower,
        subject_key=str(subject.pk),
        subject_name=str(subject),
        summary=summary,
        details=details,
    )


def about(subject: models.Model) -> models.QuerySet[Event]:
    return Event.objects.filter(subject_type=subject._meta.label_lower, subject_key=str(subject.pk))
