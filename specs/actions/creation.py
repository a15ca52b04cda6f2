from django.db import transaction
from django.utils import timezone

from accounts.models import Project, User
from accounts.rights import Right, require
from audit import trail
from pmxspec.document import Document, Information
from pmxspec.editing import reuse, template
from specs import signals
from specs.actions import identifiers
from specs.actions.guards import Refused, claim, require_member, require_text
from specs.models import Attachment, Draft, Specification, Version
from templates_lib.models import Template, TemplateVersion


@transaction.atomic
def from_template(
    *, actor: User, source: Template, compound: str, indication: str, project: Project | None = None
) -> Specification:
    if not source.is_active or not source.latest:
        raise Refused(f"The template {source.name} is not in use.")
    document = template.start(source.latest.document)
    info = document.info.replace(compound=compound, indication=indication)
    return from_document(
        actor=actor,
        document=document.replace(info=info),
        template_version=source.latest,
        project=project,
    )


@transaction.atomic
def from_version(
    *, actor: User, source: Version, compound: str, indication: str, project: Project | None = None
) -> Specification:
    original = claim(source.specification, actor, Right.WRITE)
    document = reuse.as_starting_point(source.document)
    info = document.info.replace(compound=compound, indication=indication, origin=str(source))
    return from_document(
        actor=actor,
        document=document.replace(info=info),
        template_version=original.template_version_of(document),
        project=project,
        origin=source,
    )


@transaction.atomic
def amend(*, actor: User, spec: Specification, reason: str) -> Specification:
    """Start the successor of an approved specification, which itself stays as it was signed."""
    spec = claim(spec, actor, Right.WRITE)
    reason = require_text(reason, "a reason")
    if not (spec.approved and spec.latest) or spec.archived:
        raise Refused("Only an approved specification that is not archived can be amended.")
    if spec.amendments.filter(archived=False).exists():
        raise Refused(f"{spec} has been amended already. Go on with its successor.")
    document = spec.latest.document
    info = document.info.replace(origin=f"Amendment of {spec.latest}", change_note=reason)
    successor = from_document(
        actor=actor,
        document=document.replace(info=info),
        template_version=spec.template_version,
        project=spec.project,
        origin=spec.latest,
        amends=spec,
    )
    trail.record(actor, "amended", spec, f"Started the amendment {successor}: {reason}")
    return successor


@transaction.atomic
def from_document(
    *,
    actor: User,
    document: Document,
    template_version: TemplateVersion | None = None,
    project: Project | None = None,
    origin: Version | None = None,
    amends: Specification | None = None,
    announce: bool = True,
) -> Specification:
    """A new specification whose draft the actor holds."""
    require(actor, Right.WRITE)
    require_member(actor, project)
    info = Information(
        compound=document.info.compound,
        indication=document.info.indication,
        dataset_type=document.info.dataset_type,
        data_model=document.info.data_model,
        template_version=template_version.number if template_version else None,
        origin=document.info.origin,
        author=actor.name,
        created_on=timezone.localdate(),
        version=1,
        change_note=document.info.change_note if amends else "",
    )
    document = template.without_guidance(document)
    document = document.replace(info=info.replace(spec_id=identifiers.reserve(info)))
    spec = Specification.objects.create(
        slug=document.info.spec_id,
        project=project,
        template_version=template_version,
        origin=origin,
        amends=amends,
        created_by=actor,
        modified_by=actor,
        **Specification.summary_of(document),
    )
    draft = Draft(specification=spec, holder=actor)
    draft.document = document
    draft.save()
    if origin:
        _share_attachments(origin, spec)
    source = origin or info.origin or template_version or "a file"
    trail.record(actor, "created", spec, f"Created from {source}")
    if announce:
        signals.specification_created.send(Specification, spec=spec, actor=actor)
    return spec


def _share_attachments(origin: Version, spec: Specification) -> None:
    hashes = [row.file.sha256 for row in origin.document.confirmations if row.file]
    attachments = list(origin.specification.attachments.filter(sha256__in=hashes))
    for attachment in attachments:
        attachment.pk, attachment.specification = None, spec
    Attachment.objects.bulk_create(attachments)
