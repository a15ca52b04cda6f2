"""The signal receiver that gives a display set the datasets of its study."""

from typing import Any

from django.dispatch import receiver

from accounts.models import User
from pmxspec.document import Document
from specs.models import Specification
from specs.signals import datasets_wanted
from studies import contents


@receiver(datasets_wanted)
def _of_its_study(spec: Specification, user: User, **_: Any) -> dict[str, Document] | None:
    if not (study := contents.study_of_displays(spec)):
        return None
    return {each.name: each.document for each in contents.visible(user, contents.datasets(study))}
