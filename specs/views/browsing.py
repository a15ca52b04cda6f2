from django.core.paginator import Paginator
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.http import content_disposition_header
from django.views.decorators.http import require_safe

from accounts.rights import Right, SignedInRequest, requires
from audit import trail
from pmxspec.document import cells
from specs import findings, listed, storage, template_updates
from specs.forms import FilterForm
from specs.models import Specification, Version
from specs.views.finding import find_spec, find_version, refusals_shown

PAGE_SIZE = 25
_HISTORY = ("number", "submitted_by_name", "submitted_at", "note")
_ARCHIVING = ("archived", "draft discarded")


@require_safe
@requires(Right.READ)
def listing(request: SignedInRequest) -> HttpResponse:
    form = FilterForm(request.GET)
    specs = form.narrow(Specification.objects.visible_to(request.user))
    columns = [
        {
            "title": title,
            "order": {key: "ascending", f"-{key}": "descending"}.get(form.sorting),
            "sort": f"-{key}" if form.sorting == key else key,
        }
        for key, (title, _) in form.COLUMNS.items()
    ]
    page = Paginator(specs.values_list("pk", flat=True), PAGE_SIZE).get_page(
        request.GET.get("page")
    )
    rows = listed.rows(list(page))
    slugs = [slug for slug in request.GET.getlist("spec") if slug.isprintable()]
    if slugs:
        ticked = Specification.objects.visible_to(request.user).filter(slug__in=slugs)
        slugs = list(ticked.values_list("slug", flat=True))
    context = {
        "form": form,
        "page": page,
        "rows": rows,
        "columns": columns,
        "ticked": slugs,
        "elsewhere": [slug for slug in slugs if all(slug != spec.slug for spec in rows)],
    }
    return render(request, "specs/list.html", context)


@require_safe
@requires(Right.READ)
def permalink(request: SignedInRequest, key: int) -> HttpResponse:
    """For mail, since an ID can still change before version 1."""
    return redirect(get_object_or_404(Specification.objects.visible_to(request.user), pk=key))


@require_safe
@requires(Right.READ)
def detail(request: SignedInRequest, slug: str) -> HttpResponse:
    spec = find_spec(request, slug, "latest__body", "draft", "move", without=["latest__content"])
    if spec.latest:
        spec.latest.specification = spec
    return _review_page(request, spec, spec.latest)


@require_safe
@requires(Right.READ)
def version(request: SignedInRequest, slug: str, number: int) -> HttpResponse:
    shown = find_version(request, slug, number)
    return _review_page(request, shown.specification, shown)


def _review_page(
    request: SignedInRequest, spec: Specification, version: Version | None
) -> HttpResponse:
    shown = version or spec.draft
    context = {
        "spec": spec,
        "version": version,
        "draft": spec.open_draft,
        "title": spec.title if version and version.is_latest else shown.document.general.title,
        "archival": spec.archived and trail.about(spec).filter(action__in=_ARCHIVING).first(),
        "update": template_updates.pending(spec, spec.open_draft),
        "versions": spec.versions.values(*_HISTORY).order_by("-number"),
    }
    return render(request, "specs/detail.html", context)


@require_safe
@requires(Right.READ)
def warnings(request: SignedInRequest, slug: str) -> HttpResponse:
    """The page asks for these afterwards, since they depend on the compound's other datasets."""
    spec = find_spec(request, slug)
    found = findings.check(request.user, spec, document := spec.current_document)
    placed = [(cells.describe(document, each.path), each) for each in found]
    return render(request, "specs/warnings.html", {"findings": placed})


@require_safe
@requires(Right.READ)
def attachment(request: SignedInRequest, slug: str, sha256: str) -> HttpResponse:
    spec = find_spec(request, slug)
    same = list(spec.attachments.filter(sha256=sha256))
    if not same:
        raise Http404
    file = next((row for row in same if row.name == request.GET.get("name")), same[0])
    with refusals_shown(request):
        content = storage.read(file.stored_as, sha256)
        return download(content, file.name, "application/octet-stream")
    return redirect(spec)


def download(content: bytes, name: str, media_type: str) -> HttpResponse:
    disposition = content_disposition_header(as_attachment=True, filename=name)
    return HttpResponse(content, media_type, headers={"Content-Disposition": disposition})
