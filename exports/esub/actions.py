"""Starts, saves, resets and exports the eSub of a version.

Keystrokes get no audit row. The trail keeps the eSub as it changes hands or leaves the site.
"""

from dataclasses import replace

from django.db import transaction
from django.utils import timezone

from accounts.models import User
from accounts.rights import Right
from audit import trail
from exports import stored
from exports.esub import document
from exports.esub.models import Esub
from pmxspec.document import canonical, cells
from pmxspec.editing.operations import Context
from pmxspec.formats import Format
from reviews.editions import edition_of
from specs.actions import saving
from specs.actions.guards import Refused, claim, require_revision
from specs.models import Version
from templates_lib.terminology.models import StandardList


@transaction.atomic
def begin(*, actor: User, version: Version) -> Esub:
    _claim(version, actor)
    if esub := Esub.objects.filter(version=version).first():
        return esub
    esub = Esub(version=version, modified_by=actor)
    esub.document = document.start(version.document)
    esub.save()
    _record(actor, "eSub started", version, "Started the eSub")
    return esub


@transaction.atomic
def save(*, actor: User, version: Version, batch: saving.Batch) -> tuple[Esub, saving.Outcome]:
    _claim(version, actor)
    if not (esub := Esub.objects.filter(version=version, pk=batch.draft).first()):
        raise Refused("This page is not the eSub of this version.")
    if esub.modified_by != actor:
        summary = f"Went on with the work of {esub.modified_by} on the eSub"
        _record(actor, "eSub taken over", version, summary, draft=esub.content)
        esub.undo, esub.redo = [], []  # Nobody undoes what they never saw being done.
    context = Context(
        template=lambda: document.start(version.document),
        terminology=StandardList.pick,
        scope=document.ADJUSTABLE,
    )
    outcome = saving.apply(esub, batch, context)
    esub.modified_by, esub.modified_at = actor, timezone.now()
    esub.save()
    return esub, outcome


@transaction.atomic
def reset(*, actor: User, version: Version, revision: int) -> None:
    esub = begin(actor=actor, version=version)
    require_revision(esub.revision, revision)
    _record(actor, "eSub reset", version, "Took back all changes to the eSub", draft=esub.content)
    saving.replace(esub, document.start(version.document))
    esub.modified_by, esub.modified_at = actor, timezone.now()
    esub.save()


def export(*, actor: User, version: Version, format_: Format) -> stored.File | None:
    """The adjusted file, or None if nothing is adjusted and the version's own will do."""
    esub = Esub.objects.filter(version=version).first()
    if not esub or esub.document == document.start(version.document):
        return None
    for finding in document.check(esub.document, version.document):
        if finding.severity == "error":
            place = cells.describe(esub.document, finding.path)
            raise Refused(f"An eSub with errors is not exported. {place}: {finding.message}")
    edition = replace(edition_of(version), content=esub.content, adjusted_from=version.sha256)
    file, sha256 = stored.render(edition, format_), canonical.digest(esub.content)
    with transaction.atomic():
        spec = claim(version.specification, actor, Right.READ)
        known = trail.about(spec).filter(action="eSub exported", details__sha256=sha256).exists()
        content = {} if known else {"draft": esub.content}
        summary = f"Exported as {format_.title} the eSub"
        _record(actor, "eSub exported", version, summary, sha256=sha256, **content)
    return file


def _claim(version: Version, actor: User) -> None:
    if (spec := claim(version.specification, actor, Right.ADJUST)).archived:
        raise Refused(f"{spec} is archived, so its eSub cannot be changed.")


def _record(actor: User, action: str, version: Version, summary: str, **details: object) -> None:
    summary = f"{summary} of version {version.number}"
    trail.record(actor, action, version.specification, summary, version=version.number, **details)
