"""The worker's task that renders a study's slow exports."""

import logging

from django_tasks import task

from specs.actions.guards import Refused
from studies import contents, rendering
from studies.models import StudyExport

logger = logging.getLogger(__name__)


@task(queue_name="documents")
def render(export_id: int) -> None:
    if not (export := StudyExport.objects.filter(pk=export_id, stored_as="").first()):
        return
    edition = contents.edition(export.study, None)
    if contents.state(edition) != export.state:  # Whoever waits asks for the new state.
        export.delete()
        return
    try:
        rendering.render(export, edition)
    except Exception as error:
        if not isinstance(error, Refused):
            logger.exception("%s could not be rendered", export)
        cause = str(error) if isinstance(error, Refused) else "The fault is in the server’s log."
        StudyExport.objects.filter(pk=export_id).update(error=cause)
