"""The audit trail of one specification and of the site, as a page and as CSV."""

import csv
import io
import json
from collections.abc import Iterable, Iterator
from itertools import chain

from django.core.exceptions import BadRequest
from django.core.paginator import Paginator
from django.db.models import F, Func, JSONField, QuerySet
from django.http import HttpResponse, StreamingHttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.utils.http import content_disposition_header
from django.views.decorators.http import require_safe

from accounts.rights import Right, SignedInRequest, may, requires
from audit import privacy, trail
from audit.forms import TrailForm
from audit.models import Event
from pmxspec.document import spreadsheet
from pmxspec.document.edition import timestamp
from specs.views.browsing import download
from specs.views.finding import find_spec

PAGE_SIZE = 100
_CSV = "text/csv; charset=utf-8"
_HEADINGS = ("When", "Who", "Action", "What", "Details")
# A whole draft is for the download, not for a page.
_BRIEF = Func(F("details"), template="%(expressions)s - 'draft'", output_field=JSONField())


@require_safe
@requires(Right.READ)
def of_a_specification(request: SignedInRequest, slug: str) -> HttpResponse:
    spec = find_spec(request, slug)
    context = listed(request, trail.about(spec))
    return render(request, "specs/audit.html", {"spec": spec, **context})


@require_safe
@requires(Right.ADMINISTER)
def of_the_site(request: SignedInRequest) -> HttpResponse:
    return render(request, "audit/site.html", listed(request, Event.objects.all()))


@require_safe
@requires(Right.READ)
def export_of_a_specification(request: SignedInRequest, slug: str) -> HttpResponse:
    spec = find_spec(request, slug)
    return as_csv(request, trail.about(spec), f"{spec}-audit.csv")


@require_safe
@requires(Right.ADMINISTER)
def export_of_the_site(request: SignedInRequest) -> StreamingHttpResponse:
    rows = (
        (*_cells(event), event.subject_type, event.subject_key, event.subject_name)
        for event in _exported(request, Event.objects.all())
    )
    name = f"pmxspec-audit-{timezone.localdate()}.csv"
    return StreamingHttpResponse(
        _csv((*_HEADINGS, "Subject type", "Subject key", "Subject"), rows),
        content_type=_CSV,
        headers={"Content-Disposition": content_disposition_header(True, name)},
    )


def listed(request: SignedInRequest, events: QuerySet[Event]) -> dict[str, object]:
    form = TrailForm(request.GET)
    rows = form.narrow(_as_seen(request, events)).defer("details").annotate(brief=_BRIEF)
    paginator = Paginator(rows, PAGE_SIZE)
    return {"form": form, "page": paginator.get_page(request.GET.get("page"))}


def as_csv(request: SignedInRequest, events: QuerySet[Event], name: str) -> HttpResponse:
    rows = map(_cells, _exported(request, events))
    return download(b"".join(_csv(_HEADINGS, rows)), name, _CSV)


def _exported(request: SignedInRequest, events: QuerySet[Event]) -> Iterator[Event]:
    form = TrailForm(request.GET)
    if not form.is_valid():  # An empty file would pass for an empty trail.
        raise BadRequest(form.errors.as_text())
    return form.narrow(_as_seen(request, events)).reverse().iterator(chunk_size=200)


def _as_seen(request: SignedInRequest, events: QuerySet[Event]) -> QuerySet[Event]:
    return privacy.as_seen_by(events, request.user.pk, admin=may(request.user, Right.ADMINISTER))


def _cells(event: Event) -> tuple[str, ...]:
    details = json.dumps(event.details, ensure_ascii=False)
    return timestamp(event.at), event.actor_name, event.action, vars(event)["shown"], details


def _csv(headings: Iterable[str], rows: Iterable[Iterable[str]]) -> Iterator[bytes]:
    yield "".encode("utf-8-sig")
    for row in chain([headings], rows):
        line = io.StringIO()
        csv.writer(line).writerow(map(spreadsheet.cell, row))
        yield line.getvalue().encode()
