"""Renders a study's export and stores it, for a request or for the worker."""

from functools import partial

from exports.stored import File, keep
from jobs.subprocesses import pools
from pmxspec.document import StudyEdition
from pmxspec.formats import FOR_STUDIES
from pmxspec.writers.errors import RenderError
from specs import storage
from specs.actions.guards import Refused
from studies.models import StudyExport


def render(export: StudyExport, edition: StudyEdition) -> File:
    format_ = FOR_STUDIES[export.format]
    try:
        written = pools.render(partial(format_.render_study, edition))
        file = File(format_.study_filename(edition), written.content)
    except RenderError as error:
        raise Refused(f"The {format_.title} export could not be made. {error}") from error
    try:
        stored_as = file.store()
    except storage.StorageFailed:
        if format_.slow:  # Nobody is waiting to be handed the bytes.
            raise
        stored_as = ""
    keep(export, export.study, file, stored_as)
    return file
