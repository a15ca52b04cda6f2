from typing import Any

from django import template

from accounts.models import User
from accounts.rights import Right, may
from reviews.actions import signatures
from reviews.editions import signatures_of
from reviews.forms import SignatureForm
from specs.models import Version

register = template.Library()


@register.inclusion_tag("reviews/signatures.html")
def signature_panel(user: User, version: Version) -> dict[str, Any]:
    spec = version.specification
    if may(user, Right.SIGN):
        obstacle = signatures.obstacle(user, spec, version)
    else:
        obstacle = "Signing needs the role approver."
    return {
        "spec": spec,
        "version": version,
        "signatures": signatures_of(version),
        "obstacle": obstacle,
        "form": SignatureForm(initial={"sha256": version.sha256}),
        "meaning": signatures.MEANING,
    }
