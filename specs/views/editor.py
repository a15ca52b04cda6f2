"""The draft's editor, and what its script asks for."""

from typing import Any

from django.conf import settings
from django.http import Http404, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST, require_safe

from accounts.models import User
from accounts.rights import Right, SignedInRequest, requires
from pmxspec.document import Derivation, Document, Flag, Variable
from pmxspec.document.base import Row
from pmxspec.editing import reuse, template
from specs import findings, study_datasets, template_updates
from specs.actions import attachments, drafts
from specs.actions.guards import Refused
from specs.actions.saving import Batch
from specs.editor import endpoints
from specs.editor.editors import DISPLAYS, DRAFT, editor_of
from specs.forms import SearchForm, UploadForm
from specs.models import Definition, Draft, Specification
from specs.search.queries import Search
from specs.views.finding import find_spec

RESULTS_SHOWN = 30


@require_safe
@never_cache
@requires(Right.WRITE)
def page(request: SignedInRequest, slug: str) -> HttpResponse:
    spec = find_spec(request, slug)
    draft = spec.open_draft
    if not draft or draft.holder_id != request.user.pk:
        return redirect(spec)
    urls = {name: reverse(f"specs:{name}", args=[slug]) for name in ("edits", "panel", "upload")}
    urls["preview"] = reverse("displays:mock-ups", args=[slug])
    state = {
        **_state(request.user, spec, draft),
        "scope": f"{request.user.pk}/{spec.pk}",
        "urls": {**urls, "signIn": reverse("accounts:sign-in")},
        "maxAttachmentMb": settings.MAX_ATTACHMENT_MB,
    }
    guidance = template.guidance(spec.template_of(draft.document))
    context = {
        "spec": spec,
        "draft": draft,
        "state": state,
        "sections": editor_of(draft.document).sections(draft.document, guidance=guidance),
        "update": template_updates.pending(spec, draft),
    }
    return render(request, "editor/page.html", context)


@require_POST
@requires(Right.WRITE)
def edits(request: SignedInRequest, slug: str) -> HttpResponse:
    spec = find_spec(request, slug)

    def save(batch: Batch) -> dict[str, Any]:
        draft, outcome = drafts.save(actor=request.user, spec=spec, batch=batch)
        document = draft.document
        changes = editor_of(document).changes(document, outcome, lambda: spec.template_of(document))
        return _state(request.user, spec, draft) | changes

    return endpoints.saved(request, save)


@require_safe
@never_cache
@requires(Right.WRITE)
def panel(request: SignedInRequest, slug: str) -> HttpResponse:
    spec = find_spec(request, slug)
    if not (draft := spec.open_draft):
        raise Http404
    document = draft.document
    if "table" in request.GET:
        return _finder(request, spec, document)
    path = request.GET.get("details", "")
    for shell in (each for each in document.displays if path == f"displays.{each.id}"):
        datasets = study_datasets.of(request.user, spec) or {}
        return HttpResponse(DISPLAYS.macros["display"](document, path, shell, datasets))
    editor = editor_of(document)
    return endpoints.panel(request, editor, document, lambda: spec.template_of(document))


@require_POST
@requires(Right.WRITE)
def upload(request: SignedInRequest, slug: str) -> HttpResponse:
    spec, form = find_spec(request, slug), UploadForm(request.POST, request.FILES)
    if not form.is_valid():
        return JsonResponse({"message": next(iter(form.errors.values()))[0]}, status=400)
    draft_id, file = form.cleaned_data["draft"], form.cleaned_data["file"]
    try:
        stored = attachments.upload(actor=request.user, spec=spec, draft_id=draft_id, file=file)
    except Refused as refusal:
        return endpoints.conflict(refusal)
    return JsonResponse({"file": stored.pk})


def _state(user: User, spec: Specification, draft: Draft) -> dict[str, Any]:
    return DRAFT.state(draft, findings.check(user, spec, draft.document))


def _finder(request: SignedInRequest, spec: Specification, document: Document) -> HttpResponse:
    form, search = SearchForm(request.GET), Search(request.user, besides=spec)
    found = []
    if form.is_valid() and form.cleaned_data["q"]:
        wanted = form.cleaned_data
        found = search.matching(wanted["q"], wanted["table"], RESULTS_SHOWN + 1)
    results = [
        (result, reuse.duplicate(document, _as_row(result.definition)))
        for result in search.results(found[:RESULTS_SHOWN])
    ]
    context = {"form": form, "results": results, "more": len(found) > RESULTS_SHOWN}
    return render(request, "editor/finder.html", context)


def _as_row(found: Definition) -> Row:
    if found.table == "variables":
        return Variable(name=found.name)
    if found.table == "flags":
        return Flag(comment=found.label)
    return Derivation(variable=found.name, algorithm=found.text)
