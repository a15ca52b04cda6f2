from uuid import UUID

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Count
from django.db.models.functions import Lower
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST, require_safe

from accounts.rights import Right, SignedInRequest, requires
from audit import trail
from pmxspec import document as parts
from pmxspec.document.model import STUDY_DOCUMENTS
from pmxspec.formats import FOR_STUDIES
from specs.actions.guards import Refused
from specs.forms import ReasonForm
from specs.models import Specification
from specs.views import audit, browsing
from specs.views.finding import refusals_shown
from studies import actions, checking, contents, exporting
from studies.forms import FilterForm, MemberForm, StudyForm
from studies.models import Member, Study

_SUGGESTED = 200


def find_study(request: SignedInRequest, key: UUID) -> Study:
    return get_object_or_404(Study.objects.visible_to(request.user), pk=key)


@require_safe
@requires(Right.READ)
def listing(request: SignedInRequest) -> HttpResponse:
    form = FilterForm(request.GET)
    wanted = form.cleaned_data if form.is_valid() else {}
    studies = (
        Study.objects.visible_to(request.user)
        .filter(name__icontains=wanted.get("name", ""), archived=wanted.get("archived", False))
        .select_related("project", "modified_by")
        .defer("content", "undo", "redo", "last_save")
        .annotate(size=Count("members"))
        .order_by(Lower("name"), "pk")
    )
    page = Paginator(studies, browsing.PAGE_SIZE).get_page(request.GET.get("page"))
    return render(request, "studies/list.html", {"form": form, "page": page})


@requires(Right.WRITE)
def new(request: SignedInRequest) -> HttpResponse:
    form = StudyForm(request.user, request.POST or None)
    if form.is_valid():
        details = parts.Study(name=form.cleaned_data.pop("name"))
        return redirect(actions.create(actor=request.user, details=details, **form.cleaned_data))
    return render(request, "studies/new.html", {"form": form})


@require_safe
@requires(Right.READ)
def detail(request: SignedInRequest, key: UUID) -> HttpResponse:
    study = find_study(request, key)
    whole = contents.Contents(study)
    found, (approved, lines) = whole.datasets, whole.approval(request.user)
    shown = contents.visible(request.user, found)
    others = Specification.objects.visible_to(request.user).in_use()
    others = others.exclude(dataset_type__in=STUDY_DOCUMENTS)
    others = others.exclude(pk__in=[each.spec.pk for each in found]).order_by("-modified_at")
    firsts = (each.spec.open_draft for each in shown if not each.spec.latest)
    context = {
        "study": study,
        "details": study.document,
        "approved": approved,
        "parts": lines,
        "unsubmitted": not whole.details.version,
        "datasets": shown,
        "hidden": len(found) - len(shown),
        "drafts": sum(bool(draft and draft.holder == request.user) for draft in firsts),
        "suggestions": others.values_list("slug", flat=True)[:_SUGGESTED],
        "formats": FOR_STUDIES.values(),
    }
    return render(request, "studies/detail.html", context)


@require_safe
@never_cache
@requires(Right.READ)
def warnings(request: SignedInRequest, key: UUID) -> HttpResponse:
    """The page asks for these afterwards, since they take a whole export to find."""
    try:
        edition = contents.edition(study := find_study(request, key), request.user)
        found = (*checking.warnings(edition), *checking.adjustments(contents.datasets(study)))
    except Refused as refusal:
        found = (str(refusal),)
    return render(request, "studies/warnings.html", {"warnings": found})


@require_safe
@never_cache
@requires(Right.READ)
def download(request: SignedInRequest, key: UUID, format_key: str) -> HttpResponse:
    study = find_study(request, key)
    if not (format_ := FOR_STUDIES.get(format_key)):
        raise Http404
    with refusals_shown(request):
        if "ready" in request.GET:
            waiting = exporting.is_waiting(study, format_)
        elif file := exporting.fetch(actor=request.user, study=study, format_=format_):
            return browsing.download(file.content, file.name, format_.media_type)
        else:
            waiting = True
        page = "studies/ready.html" if "ready" in request.GET else "studies/waiting.html"
        return render(request, page, {"study": study, "format": format_, "waiting": waiting})
    return redirect(study)


@require_POST
@requires(Right.WRITE)
def add(request: SignedInRequest, key: UUID) -> HttpResponse:
    study, form = find_study(request, key), MemberForm(request.user, request.POST)
    with refusals_shown(request):
        if not form.is_valid():
            raise Refused(form.errors["spec"][0])
        actions.add(actor=request.user, study=study, specs=[form.cleaned_data["spec"]])
    return redirect(study)


@require_POST
@requires(Right.WRITE)
def remove(request: SignedInRequest, key: UUID, member: int) -> HttpResponse:
    with refusals_shown(request):
        actions.remove(actor=request.user, member=_member(request, key, member))
    return redirect("studies:detail", key)


@require_POST
@requires(Right.WRITE)
def move_up(request: SignedInRequest, key: UUID, member: int) -> HttpResponse:
    with refusals_shown(request):
        actions.move_up(actor=request.user, member=_member(request, key, member))
    return redirect("studies:detail", key)


@require_POST
@requires(Right.WRITE)
def submit(request: SignedInRequest, key: UUID) -> HttpResponse:
    study = find_study(request, key)
    submitted, refusals = actions.submit_drafts(actor=request.user, study=study)
    messages.success(request, f"Submitted as version 1: {submitted}.")
    for refusal in refusals:
        messages.error(request, refusal)
    return redirect(study)


@requires(Right.ADMINISTER)
def archive(request: SignedInRequest, key: UUID) -> HttpResponse:
    study, form = find_study(request, key), ReasonForm(request.POST or None)
    if form.is_valid():
        with refusals_shown(request):
            archived = "restore" not in request.POST
            reason = form.cleaned_data["reason"]
            actions.set_archived(actor=request.user, study=study, archived=archived, reason=reason)
            return redirect(study)
    return render(request, "studies/archive.html", {"study": study, "form": form})


@require_safe
@requires(Right.READ)
def audit_trail(request: SignedInRequest, key: UUID) -> HttpResponse:
    study = find_study(request, key)
    if "csv" in request.GET:
        return audit.as_csv(request, trail.about(study), "study-audit.csv")
    context = audit.listed(request, trail.about(study))
    return render(request, "studies/audit.html", {"study": study, **context})


def _member(request: SignedInRequest, key: UUID, member: int) -> Member:
    visible = Specification.objects.visible_to(request.user)
    return get_object_or_404(find_study(request, key).members, pk=member, specification__in=visible)
