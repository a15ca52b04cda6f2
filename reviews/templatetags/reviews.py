from typing import Any

from django import template

from accounts.changes import NOT_CONFIRMED
from accounts.models import User
from accounts.rights import Right, may
from pmxspec.document import diff
from reviews import baseline
from reviews.actions import signatures
from reviews.forms import SignatureForm
from reviews.separation import Separation
from specs.models import Version

register = template.Library()


@register.inclusion_tag("reviews/signatures.html")
def signature_panel(user: User, version: Version) -> dict[str, Any]:
    spec, separation = version.specification, Separation(version, [user])
    if may(user, Right.SIGN):
        obstacle = signatures.obstacle(user, spec, version, separation)
    else:
        obstacle = "Signing needs the role approver."
    made = baseline.decisions(version).signatures
    return {
        "spec": spec,
        "version": version,
        "signatures": [each for number, each in made if number == version.number],
        "earlier": [(number, each) for number, each in made if number < version.number],
        "obstacle": obstacle,
        "held": obstacle == signatures.HELD,
        "remarks": [] if obstacle else separation.remarks(user),
        "may_return": may(user, Right.SIGN) and _undecided(version),
        "open_threads": not obstacle and spec.threads.filter(resolved_at=None).count(),
        "form": SignatureForm(initial={"sha256": version.sha256}),
        "signs_on": user.signs_on,
        "meaning": signatures.MEANING,
    }


@register.inclusion_tag("reviews/standing.html")
def review_standing(user: User, version: Version) -> dict[str, Any]:
    """Who has been asked, who has returned it, and what changed since it was last read."""
    since, made = baseline.before(version, user), baseline.decisions(version)
    signed = (each.block for n, each in made.signatures if n == version.number)
    remarks = (remark for each in signed if not each.withdrawn for remark in each.remarks)
    return {
        "user": user,
        "spec": version.specification,
        "version": version,
        "requests": version.requests.open().prefetch_related("approver", "requested_by"),
        "doubts": [each for each in remarks if each.startswith(NOT_CONFIRMED)],
        "returns": [each for n, each in made.returns if n == version.number],
        "undecided": _undecided(version),
        "may_cancel": may(user, Right.WRITE),
        "since": since,
        "titles": ["Then", f"Now, in version {version.number}"],
        "changes": since and diff.compare(since.version.document, version.document),
    }


def _undecided(version: Version) -> bool:
    spec = version.specification
    return version.is_latest and not spec.approved and not spec.archived
