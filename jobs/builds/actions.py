"""The actions that start and delete builds."""

import uuid
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from django.core.files import File
from django.db import transaction

from accounts.models import User
from accounts.rights import Right, require
from audit import trail
from jobs.builds import tasks
from jobs.builds.models import Build, Product
from jobs.checks import jobs
from jobs.checks.models import Failure
from jobs.staged_files import arriving
from pmxspec.document.base import NOT_IN_LINE
from specs.actions.guards import Refused
from specs.models import Specification, Version
from studies import contents
from studies.models import Study


@dataclass(frozen=True)
class Order:
    """The sources of a build, and the formats to write."""

    files: Sequence[File]
    """Without any, the sources are the simulated study."""
    endings: Sequence[str]
    encoding: str = ""


def of_a_specification(
    *, actor: User, spec: Specification, version: Version | None, order: Order
) -> Build:
    """Starts a build of a version or, without one, of the draft as it is now."""
    if not Specification.objects.visible_to(actor).filter(pk=spec.pk):
        raise Refused("This specification is not open to you.")
    if not (version or may_build_the_draft(actor, spec)):
        raise Refused("The draft is not yours any more. Choose a version.")
    return _start(actor, Build(specification=spec), [_product(spec, version)], order)


def may_build_the_draft(user: User, spec: Specification) -> bool:
    draft = spec.open_draft
    return bool(draft and (draft.holder_id == user.pk or not spec.latest))


def of_a_study(*, actor: User, study: Study, order: Order) -> Build:
    """Starts a build of each dataset's latest version, or of its draft while it has none."""
    if not (datasets := contents.datasets(study)):
        raise Refused("The study has no datasets.")
    if len(contents.visible(actor, datasets)) < len(datasets):
        raise Refused("The study has datasets that you may not see, so you cannot build it.")
    products = [_product(each.spec, each.spec.latest) for each in datasets]
    for name in (n for n, count in Counter(p.name for p in products).items() if count > 1):
        raise Refused(f"Two of the study’s datasets are called {name}.")
    return _start(actor, Build(study=study), products, order)


@transaction.atomic
def delete(*, actor: User, build: Build) -> None:
    require(actor, Right.READ)
    own = Build.objects.visible_to(actor).filter(pk=build.pk).exclude(status__in=Build.UNFINISHED)
    if not own:
        raise Refused("A build can be deleted by whoever started it, once it has ended.")
    names = [each.part(ending) for each in build.products.all() for ending in each.files]
    summary = f"Deleted build {build.pk} and its data"
    trail.record(actor, "build deleted", build.subject, summary, redacted=True)
    Failure.objects.filter(parcel=build.parcel).delete()
    own.delete()
    transaction.on_commit(lambda: Build.results.drop(build.parcel, names))


def _product(spec: Specification, version: Version | None) -> Product:
    product = Product(version=version, draft="" if version else spec.draft.content)
    name = product.edition.document.general.dataset_name.upper()
    product.name = "Displays" if spec.is_display_set else name
    if not product.name:
        raise Refused(f"The dataset of {spec} needs a name.")
    return product


def _start(actor: User, build: Build, products: list[Product], order: Order) -> Build:
    """Queues a build. Its data is stored first, so that no row is locked during the transfer."""
    require(actor, Right.READ)
    jobs.admit(Build, actor, order.files)
    build.parcel, build.requested_by = uuid.uuid4(), actor
    build.endings, build.encoding = list(order.endings), order.encoding
    build.sources = [{"name": NOT_IN_LINE.sub("_", file.name or "")} for file in order.files]
    try:
        with arriving():
            for place, (source, file) in enumerate(zip(build.sources, order.files, strict=True)):
                source["sha256"] = build.parcels.put(build.parcel, str(place), file)
            _queue(actor, build, products)
    except BaseException:
        build.drop_input()
        raise
    return build


def _queue(actor: User, build: Build, products: list[Product]) -> None:
    build.save()
    build.products.set(products, bulk=False)
    trail.record(
        actor,
        "build started",
        build.subject,
        f"Started build {build.pk} of {', '.join(map(str, products))}",
        redacted=True,
        specifications=[f"{each}: {each.edition.sha256}" for each in products],
        sources=[f"{each['name']}: {each['sha256']}" for each in build.sources] or "simulated",
    )
    tasks.run.enqueue(build.pk)
