"""The editor, on a study's details."""

from typing import Any
from uuid import UUID

from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST, require_safe

from accounts.models import User
from accounts.rights import Right, SignedInRequest, requires
from pmxspec.document import study as parts
from pmxspec.document.cells import BadCell
from specs.actions.saving import Batch
from specs.editor import endpoints
from specs.editor.editors import Editor
from specs.editor.layout import GRIDS, Grid
from studies import actions, checking, contents
from studies.models import Study
from studies.views import find_study

EDITOR = Editor(
    "studies/sections",
    {name: GRIDS[name] for name in ("codelists", "terms", "expressions", "extras")}
    | {
        "standards": Grid(
            parts.Standard, "standard", ("name", "version", "publishing_set", "status", "comment")
        ),
        "documents": Grid(parts.StudyFile, "document", ("name", "title", "href", "kind")),
        "dictionaries": Grid(parts.Dictionary, "dictionary", ("name", "version", "href")),
        "displays": Grid(parts.Display, "display", ("name", "title", "links"), details="Results"),
        "results": Grid(parts.Result, "result", ("name", "description"), details="Details"),
        "datasets": Grid(parts.AnalysisDataset, "dataset", ("name", "variables", "conditions")),
        "methods": Grid(parts.SpareMethod, "method", ("method_id", "method_name", "method")),
    },
)


@require_safe
@never_cache
@requires(Right.WRITE)
def page(request: SignedInRequest, key: UUID) -> HttpResponse:
    study = find_study(request, key)
    if study.archived:
        return redirect(study)
    urls = {name: reverse(f"studies:{name}", args=[key]) for name in ("edits", "panel")}
    state = {
        **_state(request.user, study),
        "scope": f"{request.user.pk}/study-{key}",
        "urls": {**urls, "signIn": reverse("accounts:sign-in")},
    }
    context = {"study": study, "state": state, "sections": EDITOR.sections(study.document)}
    return render(request, "studies/edit.html", context)


@require_POST
@requires(Right.WRITE)
def edits(request: SignedInRequest, key: UUID) -> HttpResponse:
    found = find_study(request, key)

    def save(batch: Batch) -> dict[str, Any]:
        study, outcome = actions.save(actor=request.user, study=found, batch=batch)
        return _state(request.user, study) | EDITOR.changes(study.document, outcome)

    return endpoints.saved(request, save)


@require_safe
@never_cache
@requires(Right.WRITE)
def panel(request: SignedInRequest, key: UUID) -> HttpResponse:
    details = find_study(request, key).document
    try:
        return HttpResponse(EDITOR.details(details, request.GET.get("details", "")))
    except BadCell:
        raise Http404 from None


def _state(user: User, study: Study) -> dict[str, Any]:
    # Only analysis results refer to datasets, which take time to read.
    found = contents.visible(user, contents.datasets(study)) if study.document.displays else []
    return EDITOR.state(study, checking.check(study.document, [each.document for each in found]))
