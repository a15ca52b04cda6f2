"""The editor's page, and what its script asks for."""

from django.conf import settings
from django.http import Http404, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST, require_safe
from pydantic import ValidationError

from accounts.rights import Right, SignedInRequest, requires
from specs.actions import attachments, drafts
from specs.actions.guards import Refused, Stale
from specs.actions.saving import Batch
from specs.document.cells import BadCell
from specs.editor import fragments
from specs.forms import UploadForm
from specs.views.finding import find_spec


@require_safe
@never_cache
@requires(Right.WRITE)
def page(request: SignedInRequest, slug: str) -> HttpResponse:
    spec = find_spec(request, slug)
    draft = spec.open_draft
    if not draft or draft.holder_id != request.user.pk:
        return redirect(spec)
    urls = {name: reverse(f"specs:{name}", args=[slug]) for name in ("edits", "panel", "upload")}
    state = {
        **fragments.state(draft),
        "scope": f"{request.user.pk}/{spec.pk}",
        "urls": {**urls, "signIn": reverse("accounts:sign-in")},
        "maxAttachmentMb": settings.MAX_ATTACHMENT_MB,
    }
    sections = fragments.sections(draft.document)
    context = {"spec": spec, "draft": draft, "state": state, "sections": sections}
    return render(request, "editor/page.html", context)


@require_POST
@requires(Right.WRITE)
def edits(request: SignedInRequest, slug: str) -> HttpResponse:
    spec = find_spec(request, slug)
    try:
        batch = Batch.model_validate_json(request.body)
        draft, outcome = drafts.save(actor=request.user, spec=spec, batch=batch)
    except ValidationError as error:
        first = error.errors()[0]
        return JsonResponse({"message": f"{first['loc']}: {first['msg']}"}, status=400)
    except Refused as refusal:
        return _conflict(refusal)
    return JsonResponse(fragments.reply(draft, outcome))


@require_safe
@never_cache
@requires(Right.WRITE)
def panel(request: SignedInRequest, slug: str) -> HttpResponse:
    spec = find_spec(request, slug)
    if not (draft := spec.open_draft):
        raise Http404
    if table := request.GET.get("offers"):
        return HttpResponse(fragments.offers(draft.document, spec.template, table))
    try:
        return HttpResponse(fragments.details(draft.document, request.GET.get("details", "")))
    except BadCell:
        raise Http404 from None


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
        return _conflict(refusal)
    return JsonResponse({"file": stored.pk})


def _conflict(refusal: Refused) -> HttpResponse:
    return JsonResponse({"message": str(refusal), "stale": isinstance(refusal, Stale)}, status=409)
