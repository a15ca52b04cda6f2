"""The page of a version's eSub, its editor, and the download and delivery of its files."""

from dataclasses import replace
from typing import Any

from django.contrib import messages
from django.core.exceptions import BadRequest
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST, require_safe

from accounts.rights import Right, SignedInRequest, requires
from exports import actions as exports
from exports import stored
from exports.esub import actions, document
from exports.esub.models import Esub
from pmxspec.document import cells, diff
from pmxspec.document.variables import list_codes
from pmxspec.formats import FOR_SUBMISSION, Format
from specs.actions.saving import Batch
from specs.editor import endpoints
from specs.editor.editors import Editor
from specs.editor.layout import GRIDS
from specs.forms import DraftForm
from specs.models import Version
from specs.views import browsing
from specs.views.finding import find_version, refusals_shown

_VARIABLES = replace(
    GRIDS["variables"], columns=("name", "label", "unit", "type", "comment"), shows_codes=True
)
EDITOR = Editor("esub/sections", GRIDS | {"variables": _VARIABLES})


@require_safe
@requires(Right.READ)
def page(request: SignedInRequest, slug: str, number: int) -> HttpResponse:
    version = find_version(request, slug, number)
    esub, unadjusted = (
        Esub.objects.filter(version=version).first(),
        document.start(version.document),
    )
    shown = esub.document if esub else unadjusted
    findings, codes = document.check(shown, version.document), shown.codes()
    context = {
        "spec": version.specification,
        "version": version,
        "esub": esub,
        "general": shown.general,
        "variables": [(v, shown.label_of(v), list_codes(codes[v.id])) for v in shown.variables],
        "changes": diff.compare(unadjusted, shown),
        "titles": ["Specification", "eSub"],
        "findings": [(cells.describe(shown, each.path), each) for each in findings],
        "blocked": any(each.severity == "error" for each in findings),
        "formats": FOR_SUBMISSION.values(),
    }
    return render(request, "esub/page.html", context)


@require_POST
@requires(Right.ADJUST)
def begin(request: SignedInRequest, slug: str, number: int) -> HttpResponse:
    with refusals_shown(request):
        actions.begin(actor=request.user, version=find_version(request, slug, number))
        return redirect("esub:edit", slug, number)
    return redirect("esub:page", slug, number)


@require_safe
@never_cache
@requires(Right.ADJUST)
def edit(request: SignedInRequest, slug: str, number: int) -> HttpResponse:
    version = find_version(request, slug, number)
    esub = Esub.objects.filter(version=version).first()
    if not esub or version.specification.archived:
        return redirect("esub:page", slug, number)
    urls = {name: reverse(f"esub:{name}", args=[slug, number]) for name in ("edits", "panel")}
    state = {
        **_state(esub, version),
        "scope": f"{request.user.pk}/esub-{version.pk}",
        "urls": {**urls, "signIn": reverse("accounts:sign-in")},
    }
    context = {"esub": esub, "state": state, "sections": EDITOR.sections(esub.document)}
    return render(request, "esub/edit.html", context)


@require_POST
@requires(Right.ADJUST)
def edits(request: SignedInRequest, slug: str, number: int) -> HttpResponse:
    version = find_version(request, slug, number)

    def save(batch: Batch) -> dict[str, Any]:
        esub, outcome = actions.save(actor=request.user, version=version, batch=batch)
        return _state(esub, version) | EDITOR.changes(esub.document, outcome)

    return endpoints.saved(request, save)


@require_safe
@never_cache
@requires(Right.ADJUST)
def panel(request: SignedInRequest, slug: str, number: int) -> HttpResponse:
    version = find_version(request, slug, number)
    shown = get_object_or_404(Esub, version=version).document
    return endpoints.panel(request, EDITOR, shown, lambda: document.start(version.document))


@require_POST
@requires(Right.ADJUST)
def reset(request: SignedInRequest, slug: str, number: int) -> HttpResponse:
    version, form = find_version(request, slug, number), DraftForm(request.POST)
    if not form.is_valid():
        raise BadRequest("The request must quote the eSub and its revision.")
    with refusals_shown(request):
        actions.reset(actor=request.user, version=version, revision=form.cleaned_data["revision"])
        messages.success(request, "The eSub follows the specification again.")
    return redirect("esub:page", slug, number)


@require_safe
@requires(Right.READ)
def download(request: SignedInRequest, slug: str, number: int, key: str) -> HttpResponse:
    version, format_ = find_version(request, slug, number), _format(key)
    with refusals_shown(request):
        file = actions.export(actor=request.user, version=version, format_=format_)
        file = file or stored.fetch(version, format_)
        return browsing.download(file.content, file.name, format_.media_type)
    return redirect("esub:page", slug, number)


@require_POST
@requires(Right.DELIVER)
def deliver(request: SignedInRequest, slug: str, number: int, key: str) -> HttpResponse:
    version, format_ = find_version(request, slug, number), _format(key)
    with refusals_shown(request):
        file = actions.export(actor=request.user, version=version, format_=format_)
        exports.deliver(actor=request.user, version=version, format_=format_, file=file)
    return redirect("esub:page", slug, number)


def _state(esub: Esub, version: Version) -> dict[str, Any]:
    codes = {key: list_codes(each) for key, each in esub.document.codes().items()}
    return EDITOR.state(esub, document.check(esub.document, version.document)) | {"codes": codes}


def _format(key: str) -> Format:
    if key not in FOR_SUBMISSION:
        raise Http404
    return FOR_SUBMISSION[key]
