"""Starts a study's display set, and saves call templates."""

from collections.abc import Collection

from django.db import transaction

from accounts.models import User
from accounts.rights import Right, require
from audit import trail
from pmxspec.document import Document, General, IncludedStudy, Information
from pmxspec.document.displays import DISPLAY_SET
from reviews.editors import take_in
from specs.actions import creation
from specs.actions.guards import Refused
from specs.models import Specification
from studies import actions as studies
from studies import contents
from studies.displays.models import CallTemplate
from studies.models import Study


@transaction.atomic
def start(
    *, actor: User, study: Study, source: Document, origin: str, editors: Collection[int] = ()
) -> Specification:
    """A display set is a specification, so it is edited, reviewed and signed as one.

    `editors` are the accounts whose unapproved work is in `source`.
    """
    study = studies.claim(study, actor)
    if (present := contents.display_set(study)) and not present.archived:
        raise Refused("The study has a display set already.")
    code = study.document.protocol or study.name
    document = source.replace(
        info=Information(compound=code, dataset_type=DISPLAY_SET, origin=origin),
        general=General(title=f"Displays of {study}"[:200]),
        studies=[IncludedStudy(study=code)],
        confirmations=(),
    )
    spec = creation.from_document(actor=actor, document=document, project=study.project)
    if editors:
        take_in(actor, spec, f"Took the displays from {origin}", editors)
    study.display_set = spec
    study.save()
    trail.record(actor, "display set started", study, "Started a display set")
    return spec


@transaction.atomic
def save_call_template(*, actor: User, template: CallTemplate) -> None:
    require(actor, Right.ADMINISTER)
    template.save()
    state = "in use" if template.is_active else "not in use"
    summary = f"Saved the call template for {template}, {state}"
    trail.record(actor, "call template saved", template, summary, text=template.text)
