"""The worker's task that runs a build, and the sweep that deletes expired ones."""

from functools import partial

from django.conf import settings
from django.core.files import File
from django.utils import timezone
from django_tasks import task

from jobs.builds import in_subprocess
from jobs.builds.models import FORMATS, KEPT_FOR, RESULTS, Build, Product
from jobs.checks import jobs
from jobs.checks.models import WITHHELD
from jobs.staged_files import arriving

_UNPACKS_TO = 10


@task(queue_name="jobs", priority=-5)
def run(build_id: int) -> None:
    jobs.run(Build, build_id, _built)


def sweep() -> None:
    Build.objects.filter(requested_at__lt=timezone.now() - KEPT_FOR).delete()
    kept = Build.objects.values_list("parcel", flat=True)
    Build.parcels.sweep(kept.filter(status__in=Build.UNFINISHED))
    Build.results.sweep(kept.exclude(status=Build.Status.FAILED))


def _built(build: Build, runner: jobs.Runner) -> jobs.Outcome:
    products = {each.name: each for each in build.products.select_related("version")}
    fetch = partial(build.parcels.fetch, build.parcel)
    request = in_subprocess.Request(
        editions={name: each.edition for name, each in products.items()},
        sources=[
            (source["name"], fetch(str(place), source["sha256"], runner.folder))
            for place, source in enumerate(build.sources)
        ],
        encoding=build.encoding,
        formats={key: title for key, title in (FORMATS | RESULTS).items() if key in build.endings},
        room=_UNPACKS_TO * settings.MAX_DATASET_MB * 2**20,
        folder=runner.folder,
    )
    results, notes = runner.run(partial(in_subprocess.build, request))
    for position, made in enumerate(results):
        _keep(products[made.name], position, made)
    built = [each for each in results if not each.failure]
    if len(products) > 1:
        outcome = f"{len(built)} of {len(products)} datasets were built."
    else:
        outcome = built[0].summary if built else WITHHELD
    return jobs.Outcome(
        outcome,
        Build.Status.DONE if built else Build.Status.FAILED,
        failure="\n".join(f"{each.name}: {each.failure}" for each in results if each.failure),
        fields={"notes": notes},
        rows=list(products.values()),
    )


def _keep(product: Product, position: int, made: in_subprocess.Output) -> None:
    for name, value in {"position": position, "failure": made.failure, **made.fields}.items():
        setattr(product, name, value)
    product.files = {}
    for ending, path in made.files.items():
        with path.open("rb") as file, arriving():
            product.store(ending, File(file))
