"""The datasets that a display set may refer to. Only the apps above this one know of studies."""

from typing import Any

from accounts.models import User
from pmxspec.document import Document
from specs.models import Specification
from specs.signals import datasets_wanted


def of(user: User, spec: Specification) -> dict[str, Document] | None:
    """By their names. None, unless it is the display set of a study."""
    if not spec.is_display_set:
        return None
    answers: list[tuple[object, Any]] = [*datasets_wanted.send(Specification, spec=spec, user=user)]
    return next((answer for _, answer in answers), None)
