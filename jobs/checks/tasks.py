"""The worker's task that runs a check, and the sweep that deletes expired data."""

from functools import partial

from django.utils import timezone
from django_tasks import task

from jobs.checks import in_subprocess, jobs
from jobs.checks.models import KEPT_FOR, Check, DraftFromData, Failure
from pmxspec.checks.checking import Options
from reviews.editions import edition_of


@task(queue_name="jobs", priority=-5)
def run(check_id: int) -> None:
    jobs.run(Check, check_id, _checked)


def sweep() -> None:
    for model in (Failure, DraftFromData):
        model.objects.filter(created_at__lt=timezone.now() - KEPT_FOR).delete()
    needed = Check.objects.filter(status__in=Check.UNFINISHED)
    Check.parcels.sweep(needed.values_list("parcel", flat=True))


def _checked(check: Check, runner: jobs.Runner) -> jobs.Outcome:
    fetch, known = partial(check.parcels.fetch, check.parcel), check.subjects_sha256
    checked = runner.run(
        partial(
            in_subprocess.check,
            fetch("data", check.sha256, runner.folder),
            edition_of(check.version) if check.version else None,
            Options(**check.options),
            check.file_name,
            fetch("subjects", known, runner.folder) if known else None,
        )
    )
    drafts = [DraftFromData(made_by=check, content=checked.draft)] if checked.draft else []
    return jobs.Outcome(checked.verdict, fields={"content": checked.report}, rows=drafts)
