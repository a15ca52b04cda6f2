from collections.abc import Sequence
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST, require_safe

from accounts.rights import Right, SignedInRequest, requires
from jobs.builds import actions
from jobs.builds.forms import DRAFT, BuildForm
from jobs.builds.models import Build
from jobs.checks import jobs
from pmxspec.building import runner, simulated
from pmxspec.checks import reports
from pmxspec.checks.reports import html
from pmxspec.derivations import graph
from pmxspec.derivations.mappings import origins
from pmxspec.document import Document
from specs import storage
from specs.views import browsing
from specs.views.finding import find_spec, refusals_shown
from studies import contents
from studies.views import find_study

_REPORTS = {"_check.html": "html", "_check.xlsx": "xlsx"}


@requires(Right.READ)
def of_a_specification(request: SignedInRequest, slug: str) -> HttpResponse:
    spec, user = find_spec(request, slug), request.user
    own = actions.may_build_the_draft(user, spec)
    versions = {DRAFT: "The draft, as it is now"} if own else {}
    numbers = spec.versions.order_by("-number").values_list("number", flat=True)
    versions |= {str(number): f"Version {number}" for number in numbers}
    document = spec.draft.document if own else spec.current_document
    form, needed = _form(request, [document], versions)
    if form.is_valid():
        chosen = form.cleaned_data["version"]
        version = None if chosen == DRAFT else spec.versions.get(number=chosen)
        with refusals_shown(request):
            return redirect(
                actions.of_a_specification(actor=user, spec=spec, version=version, order=form.order)
            )
    context = {
        "spec": spec,
        "form": form,
        "needed": needed,
        "builds": Build.objects.visible_to(user).filter(specification=spec),
        "graph": graph.lineage(document),
        "unbuilt": origins.completed(document).unbuilt.items(),
    }
    return render(request, "builds/of_a_specification.html", context)


@requires(Right.READ)
def of_a_study(request: SignedInRequest, key: UUID) -> HttpResponse:
    study, user = find_study(request, key), request.user
    documents = [each.document for each in contents.visible(user, contents.datasets(study))]
    form, needed = _form(request, documents, {})
    if form.is_valid():
        with refusals_shown(request):
            return redirect(actions.of_a_study(actor=user, study=study, order=form.order))
    builds = Build.objects.visible_to(user).filter(study=study)
    context = {"study": study, "form": form, "needed": needed, "builds": builds}
    return render(request, "builds/of_a_study.html", context)


@require_safe
@never_cache
@requires(Right.READ)
def detail(request: SignedInRequest, key: int) -> HttpResponse:
    build = _find(request, key)
    if "progress" in request.GET:
        return render(request, "checks/progress.html", {"job": build})
    products = list(build.products.only("build", "name", "failure"))
    shown = next((p for p in products if str(p.pk) == request.GET.get("dataset")), products[0])
    product = build.products.get(pk=shown.pk)
    context: dict[str, Any] = {"build": build, "products": products, "product": product}
    if product.checked and not build.is_unfinished:
        context["body"] = html.body(product.report(), None)
    return render(request, "builds/detail.html", context)


@require_safe
@never_cache
@requires(Right.READ)
def download(request: SignedInRequest, key: int, product: int, ending: str) -> HttpResponse:
    build = _find(request, key)
    found = get_object_or_404(build.products, pk=product)
    name = found.name.lower() + ending
    if (format_ := _REPORTS.get(ending)) and found.checked:
        content = reports.render(found.report(), format_)
        return browsing.download(content, name, reports.MEDIA_TYPES[format_])
    if ending not in found.files:
        raise Http404("There is no such file.")
    with refusals_shown(request):
        stored = build.results.name(build.parcel, found.part(ending))
        content = storage.read(stored, found.files[ending])
        return browsing.download(content, name, "application/octet-stream")
    return redirect(build)


@require_POST
@requires(Right.READ)
def cancel(request: SignedInRequest, key: int) -> HttpResponse:
    build = _find(request, key)
    with refusals_shown(request):
        jobs.cancel(actor=request.user, job=build)
    return redirect(build)


@require_POST
@requires(Right.READ)
def delete(request: SignedInRequest, key: int) -> HttpResponse:
    build = _find(request, key)
    with refusals_shown(request):
        actions.delete(actor=request.user, build=build)
        messages.success(request, f"{build} and its data are deleted.")
    return redirect(build.home)


def _form(
    request: SignedInRequest, documents: Sequence[Document], versions: dict[str, str]
) -> tuple[BuildForm, list[str]]:
    """With the names of the sources to upload."""
    needed = {name for each in documents for name in runner.needed_by(each)}
    if shells := [shell for each in documents for shell in each.displays]:
        needed = {name.strip().upper() for s in shells for name in (s.subjects, s.dataset)}
    needed -= {each.general.dataset_name.upper() for each in documents}
    given = (request.POST, request.FILES) if request.method == "POST" else ()
    can_simulate = bool(needed) and needed <= simulated.SOURCES
    of_displays = any(each.is_display_set for each in documents)
    form = BuildForm(*given, versions=versions, can_simulate=can_simulate, of_displays=of_displays)
    return form, sorted(needed)


def _find(request: SignedInRequest, key: int) -> Build:
    return get_object_or_404(Build.objects.visible_to(request.user), pk=key)
