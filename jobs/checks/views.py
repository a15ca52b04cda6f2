"""The pages that start checks and show their reports."""

import re
from pathlib import PurePath

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.template.loader import render_to_string
from django.utils.html import format_html
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST, require_safe

from accounts.rights import Right, SignedInRequest, may, requires
from imports.uploads import actions as uploads
from jobs.checks import actions, jobs
from jobs.checks.forms import CheckForm, RolesForm
from jobs.checks.models import Check
from pmxspec.checks import reports, rules
from pmxspec.checks.report import Finding, Report
from pmxspec.checks.reports import html
from pmxspec.document import canonical
from pmxspec.readers.errors import ReadError
from specs.views import browsing
from specs.views.finding import find_version, refusals_shown

PAGE_SIZE = 25


@requires(Right.READ)
def listing(request: SignedInRequest, slug: str = "", number: int = 0) -> HttpResponse:
    """Starts a check, and lists those of one specification or all that the user may see."""
    if "again" in request.GET:
        return _again(request, request.GET["again"])
    version = find_version(request, slug, number) if slug else None
    form = CheckForm(request.POST, request.FILES) if request.method == "POST" else CheckForm()
    if form.is_valid():
        with refusals_shown(request):
            return redirect(actions.start(actor=request.user, version=version, **form.cleaned_data))
    checks, spec = Check.objects.visible_to(request.user), version and version.specification
    checks = checks.filter(version__specification=spec) if spec else checks
    page = Paginator(checks.brief(), PAGE_SIZE).get_page(request.GET.get("page"))
    context = {"spec": spec, "version": version, "form": form, "page": page}
    return render(request, "checks/tab.html" if spec else "checks/list.html", context)


def _again(request: SignedInRequest, key: str) -> HttpResponse:
    """Starts a check like an earlier one, with roles that are picked from that file's columns."""
    if not re.fullmatch("[0-9]{1,18}", key):
        raise Http404("There is no such check.")
    if (check := find_check(request, int(key))).status != Check.Status.DONE:
        return redirect(check)
    given = (request.POST, request.FILES) if request.method == "POST" else ()
    if (form := RolesForm(*given, earlier=check)).is_valid():
        with refusals_shown(request):
            return redirect(
                actions.start(actor=request.user, version=check.version, **form.cleaned_data)
            )
    return render(request, "checks/roles.html", {"check": check, "form": form})


@require_safe
@never_cache
@requires(Right.READ)
def detail(request: SignedInRequest, key: int) -> HttpResponse:
    check = find_check(request, key)
    context: dict[str, object] = {"check": check}
    if "progress" in request.GET:
        return render(request, "checks/progress.html", {"job": check})

    def controls(finding: Finding) -> str:
        return render_to_string("checks/waive.html", {"check": check, "finding": finding}, request)

    if check.status == Check.Status.DONE:
        report, allowed = check.report(), may(request.user, actions.right_to_waive(check))
        remedy = format_html('<a href="{}">Pick the columns</a>', check.get_roles_url())
        body = html.body(report, controls if allowed else None, remedy)
        context |= {"report": report, "body": body}
    return render(request, "checks/detail.html", context)


@require_safe
@never_cache
@requires(Right.READ)
def download(request: SignedInRequest, key: int, format_key: str) -> HttpResponse:
    return report_file(find_check(request, key), format_key)


def report_file(check: Check, format_: str) -> HttpResponse:
    if format_ not in reports.MEDIA_TYPES or check.status != Check.Status.DONE:
        raise Http404("There is no such report.")
    stem = f"{PurePath(check.file_name).stem}-check-{check.pk}"
    return report_download(check.report(), stem, format_)


def report_download(report: Report, stem: str, format_: str) -> HttpResponse:
    name = f"{stem}.{format_.replace('text', 'txt')}"
    return browsing.download(reports.render(report, format_), name, reports.MEDIA_TYPES[format_])


@require_POST
@requires(Right.READ)
def cancel(request: SignedInRequest, key: int) -> HttpResponse:
    check = find_check(request, key)
    with refusals_shown(request):
        jobs.cancel(actor=request.user, job=check)
    return redirect(check)


@require_POST
@requires(Right.READ)
def waive(request: SignedInRequest, key: int, finding: str) -> HttpResponse:
    check, reason = find_check(request, key), request.POST.get("reason", "")
    with refusals_shown(request):
        withdraw = "withdraw" in request.POST
        actions.waive(
            actor=request.user, check=check, finding=finding, reason=reason, withdraw=withdraw
        )
        return redirect(f"{check.get_absolute_url()}#finding-{finding}")
    return redirect(check)


@require_POST
@requires(Right.WRITE)
def draft(request: SignedInRequest, key: int) -> HttpResponse:
    """On to the preview of an import, from the specification that the worker drafted."""
    check = find_check(request, key)
    if check.status != Check.Status.DONE or not (drafted := check.report().draft):
        raise Http404
    content = canonical.dumps(drafted.document).encode()
    try:
        upload = uploads.receive(
            actor=request.user, name=check.file_name, content=content, companions={}
        )
    except ReadError as error:
        messages.error(request, str(error))
        return redirect(check)
    for note in drafted.notes:
        messages.info(request, note)
    return redirect("uploads:preview", upload.pk)


@require_safe
@requires(Right.READ)
def rule_book(request: SignedInRequest) -> HttpResponse:
    return render(request, "checks/rules.html", {"groups": rules.BY_GROUP})


def find_check(request: SignedInRequest, key: int) -> Check:
    return get_object_or_404(Check.objects.visible_to(request.user).brief(), pk=key)
