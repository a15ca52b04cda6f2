"""Hands out a study's exports, each of which is rendered once for each state of the study."""

from contextlib import suppress
from datetime import timedelta

from django.db import transaction
from django.utils import timezone

from accounts.models import User
from audit import trail
from exports.stored import File
from pmxspec.document import StudyEdition, canonical
from pmxspec.formats import Format
from specs import storage
from specs.actions.guards import Refused
from studies import contents, tasks
from studies.models import Study, StudyExport
from studies.rendering import render

_PATIENCE = timedelta(minutes=15)


def fetch(*, actor: User, study: Study, format_: Format) -> File | None:
    """None while the worker renders a slow format."""
    edition = contents.edition(study, actor)
    if not edition.editions:
        raise Refused("The study has no dataset yet.")
    exports, state = study.exports.select_for_update(), contents.state(edition)
    with transaction.atomic():
        export, new = exports.get_or_create(study=study, format=format_.key, state=state)
        file = _stored(export)
        if not file and format_.slow and not export.error:
            # One that has waited long was probably in the hands of a worker that died.
            if new or export.stored_as or timezone.now() - export.requested_at > _PATIENCE:
                if export.stored_as:
                    trail.record(None, "study export lost", study, f"{export} could not be read")
                export.stored_as, export.requested_at = "", timezone.now()
                export.save()
                tasks.render.enqueue(export.pk)
            return None
    if not file and export.error:
        export.delete()  # The next request tries again.
        raise Refused(export.error)
    file = file or render(export, edition)
    _record(actor, study, edition, format_, file)
    return file


def is_waiting(study: Study, format_: Format) -> bool:
    since = timezone.now() - _PATIENCE
    waiting = study.exports.filter(stored_as="", error="", requested_at__gt=since)
    return waiting.filter(format=format_.key).exists()


def _stored(export: StudyExport) -> File | None:
    if export.stored_as:
        with suppress(storage.StorageFailed):
            return File(export.filename, storage.read(export.stored_as, export.sha256))
    return None


def _record(actor: User, study: Study, edition: StudyEdition, format_: Format, file: File) -> None:
    details = canonical.digest(study.content)
    known = trail.about(study).filter(action="study exported", details__details=details).exists()
    trail.record(
        actor,
        "study exported",
        study,
        f"Exported as {format_.title}",
        sha256=file.sha256,
        datasets=[each.sha256 for each in edition.editions],
        status=edition.status,
        documents={each.name: each.edition.sha256 for each in edition.documents},
        details=details,
        **({} if known else {"draft": study.content}),
    )
