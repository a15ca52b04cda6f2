import csv
import io
import json

from django.core.paginator import Paginator
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.utils.http import content_disposition_header
from django.views.decorators.http import require_safe

from accounts.rights import Right, SignedInRequest, requires
from audit import trail
from specs import storage
from specs.document import spreadsheet
from specs.document.edition import timestamp
from specs.forms import FilterForm
from specs.models import Specification, Version
from specs.views.finding import find_spec, find_version, refusals_shown

PAGE_SIZE = 25


@require_safe
@requires(Right.READ)
def listing(request: SignedInRequest) -> HttpResponse:
    form = FilterForm(request.GET)
    specs = (
        form.narrow(Specification.objects.visible_to(request.user))
        .select_related("created_by", "modified_by", "latest", "draft__holder")
        .defer(
            "latest__content", "draft__content", "draft__undo", "draft__redo", "draft__last_save"
        )
    )
    columns = [
        {
            "title": title,
            "order": {key: "ascending", f"-{key}": "descending"}.get(form.sorting),
            "sort": f"-{key}" if form.sorting == key else key,
        }
        for key, (title, _) in form.COLUMNS.items()
    ]
    page = Paginator(specs, PAGE_SIZE).get_page(request.GET.get("page"))
    return render(request, "specs/list.html", {"form": form, "page": page, "columns": columns})


@require_safe
@requires(Right.READ)
def detail(request: SignedInRequest, slug: str) -> HttpResponse:
    spec = find_spec(request, slug)
    return _review_page(request, spec, spec.versions.order_by("number").last())


@require_safe
@requires(Right.READ)
def version(request: SignedInRequest, slug: str, number: int) -> HttpResponse:
    shown = find_version(request, slug, number)
    return _review_page(request, shown.specification, shown)


def _review_page(
    request: SignedInRequest, spec: Specification, version: Version | None
) -> HttpResponse:
    context = {
        "spec": spec,
        "version": version,
        "draft": spec.open_draft,
        "shown": version or spec.draft,
        "versions": spec.versions.defer("content").order_by("-number"),
    }
    return render(request, "specs/detail.html", context)


@require_safe
@requires(Right.READ)
def audit_trail(request: SignedInRequest, slug: str) -> HttpResponse:
    spec = find_spec(request, slug)
    page = Paginator(trail.about(spec).defer("details"), 100).get_page(request.GET.get("page"))
    return render(request, "specs/audit.html", {"spec": spec, "page": page})


@require_safe
@requires(Right.READ)
def audit_export(request: SignedInRequest, slug: str) -> HttpResponse:
    spec, output = find_spec(request, slug), io.StringIO()
    writer = csv.writer(output)
    writer.writerow(["When", "Who", "Action", "What", "Details"])
    for event in trail.about(spec).reverse():
        details = json.dumps(event.details, ensure_ascii=False)
        row = (timestamp(event.at), event.actor_name, event.action, event.summary, details)
        writer.writerow(map(spreadsheet.cell, row))
    content = output.getvalue().encode("utf-8-sig")
    return download(content, f"{spec}-audit.csv", "text/csv; charset=utf-8")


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
