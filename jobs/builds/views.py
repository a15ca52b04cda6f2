"""The pages that start builds and show their results."""

from collections.abc import Sequence
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST, require_safe

from accounts.rights import Right, SignedInRequest, requires
from jobs.builds import actions, downloads
from jobs.builds.forms import DRAFT, BuildForm
from jobs.builds.models import Build
from jobs.checks import jobs
from pmxspec.checks.reports import html
from pmxspec.derivations import graph
from pmxspec.derivations.mappings import origins
from pmxspec.document import Document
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
    form = _form(request, [document], versions)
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
        "needed": form.needed,
        "builds": Build.objects.visible_to(user).filter(specification=spec),
        "graph": graph.lineage(document),
        "unbuilt": origins.completed(document).unbuilt.items(),
    }
    return render(request, "builds/of_a_specification.html", context)


@requires(Right.READ)
def of_a_study(request: SignedInRequest, key: UUID) -> HttpResponse:
    study, user = find_study(request, key), request.user
    documents = [each.document for each in contents.visible(user, contents.datasets(study))]
    form = _form(request, documents, {})
    if form.is_valid():
        with refusals_shown(request):
            return redirect(actions.of_a_study(actor=user, study=study, order=form.order))
    builds = Build.objects.visible_to(user).filter(study=study)
    context = {"study": study, "form": form, "needed": form.needed, "builds": builds}
    return render(request, "builds/of_a_study.html", context)


@require_safe
@never_cache
@requires(Right.READ)
def detail(request: SignedInRequest, key: int) -> HttpResponse:
    build = find_build(request, key)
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
    build = find_build(request, key)
    found = get_object_or_404(build.products, pk=product)
    if format_ := _REPORTS.get(ending):
        return downloads.report_file(found, format_)
    with refusals_shown(request):
        return downloads.data_file(found, ending)
    return redirect(build)


@require_POST
@requires(Right.READ)
def cancel(request: SignedInRequest, key: int) -> HttpResponse:
    build = find_build(request, key)
    with refusals_shown(request):
        jobs.cancel(actor=request.user, job=build)
    return redirect(build)


@require_POST
@requires(Right.READ)
def delete(request: SignedInRequest, key: int) -> HttpResponse:
    build = find_build(request, key)
    with refusals_shown(request):
        actions.delete(actor=request.user, build=build)
        messages.success(request, f"{build} and its data are deleted.")
    return redirect(build.home)


def find_build(request: SignedInRequest, key: int) -> Build:
    return get_object_or_404(Build.objects.visible_to(request.user).brief(), pk=key)


def _form(
    request: SignedInRequest, documents: Sequence[Document], versions: dict[str, str]
) -> BuildForm:
    given = (request.POST, request.FILES) if request.method == "POST" else ()
    return BuildForm.of(documents, *given, versions=versions)
