from django.db import transaction

from accounts import changes
from accounts.models import User
from accounts.rights import Right
from audit import trail
from pmxspec.derivations.plan import Plan
from pmxspec.document import Document, cells
from pmxspec.editing import template
from reviews import notifications, signals
from reviews.actions import requests
from reviews.models import Signature, Withdrawal
from reviews.separation import Separation
from specs.actions.guards import Refused, claim, require_text
from specs.models import Specification, Status, Version

MEANING = "Approved"
HELD = "Your account was changed, so you cannot sign until that is confirmed."


def obstacle(
    actor: User, spec: Specification, version: Version, separation: Separation | None = None
) -> str | None:
    """Why this approver cannot sign this version now, if there is a reason."""
    if spec.latest_id != version.pk:
        return "Only the latest version can be signed."
    if spec.approved:
        return "This version is already approved."
    if spec.archived:
        return "An archived specification cannot be signed."
    if spec.open_draft and spec.open_draft.holder:
        return f"{spec.open_draft.holder} is editing this specification, so it cannot be signed."
    if actor.changes.waiting().exists():
        return HELD
    return (separation or Separation(version, [actor])).obstacle(actor)


@transaction.atomic
def sign(*, actor: User, version: Version, sha256: str) -> Signature:
    """`sha256` is the hash that the signer was shown. The caller has made them authenticate."""
    spec = claim(version.specification, actor, Right.SIGN)
    signer = changes.claim(actor)
    separation = Separation(version, [signer])
    if reason := obstacle(signer, spec, version, separation):
        raise Refused(reason)
    if sha256 != version.sha256:
        raise Refused("The page that you signed does not show this version. Read it again.")
    _require_sound_conditions(version.document, spec)
    signature = Signature.objects.create(
        version=version,
        sha256=sha256,
        signer=signer,
        name=signer.name,
        username=signer.username,
        meaning=MEANING,
        remarks=separation.remarks(signer),
    )
    spec.status = Status.APPROVED
    spec.save()
    summary = f"Signed version {version.number}: {MEANING}"
    facts = {"username": signer.username, "account": signer.pk, "remarks": signature.remarks}
    trail.record(signer, "signed", spec, summary, version=version.number, sha256=sha256, **facts)
    requests.close(version.requests.all(), requests.Outcome.APPROVED)
    notifications.decided(actor, version, "Approved", "approved")
    signals.approval_changed.send(Signature, version=version, actor=actor)
    return signature


def _require_sound_conditions(document: Document, spec: Specification) -> None:
    """A version that was submitted before conditions were checked in full may have a wrong one.

    One that only lacks the template's variables for the flags can still be signed.
    """
    completed = template.with_flag_variables(document, spec.template_of(document))
    for problem in Plan(completed).problems:
        if problem.severity == "error" and problem.path.startswith("flags."):
            place = cells.describe(document, problem.path)
            raise Refused(f"{place}: {problem.message} Return the version to its author.")


@transaction.atomic
def withdraw(*, actor: User, version: Version, reason: str) -> None:
    """The specification can then be edited or signed again. The signature stays on record."""
    spec = claim(version.specification, actor, Right.ADMINISTER)
    reason = require_text(reason, "a reason")
    if not (signature := version.signatures.filter(withdrawal=None).first()):
        raise Refused(f"Version {version.number} is not approved.")
    Withdrawal.objects.create(
        signature=signature, withdrawn_by=actor, name=actor.name, reason=reason
    )
    spec.status = Status.SUBMITTED
    spec.save()
    summary = f"Withdrew the approval of version {version.number} by {signature.name}: {reason}"
    trail.record(actor, "approval withdrawn", spec, summary, version=version.number)
    notifications.decided(actor, version, "Approval withdrawn", "withdrew the approval of", reason)
    signals.approval_changed.send(Signature, version=version, actor=actor)
