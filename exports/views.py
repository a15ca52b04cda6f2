from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST, require_safe

from accounts.rights import Right, SignedInRequest, requires
from exports import actions, stored
from exports.templatetags.exports import delivery_list
from pmxspec.formats import FORMATS, Format
from specs.views import browsing
from specs.views.finding import find_version, refusals_shown


@require_safe
@requires(Right.READ)
def download(request: SignedInRequest, slug: str, number: int, key: str) -> HttpResponse:
    version, format_ = find_version(request, slug, number), _format(key)
    with refusals_shown(request):
        file = stored.fetch(version, format_)
        return browsing.download(file.content, file.name, format_.media_type)
    return redirect(version)


@require_POST
@requires(Right.DELIVER)
def deliver(request: SignedInRequest, slug: str, number: int, key: str) -> HttpResponse:
    version = find_version(request, slug, number)
    actions.deliver(actor=request.user, version=version, format_=_format(key))
    return redirect(version)


@require_POST
@requires(Right.DELIVER)
def retry(request: SignedInRequest, slug: str, number: int, delivery: int) -> HttpResponse:
    version = find_version(request, slug, number)
    with refusals_shown(request):
        actions.retry(
            actor=request.user, delivery=get_object_or_404(version.deliveries, pk=delivery)
        )
    return redirect(version)


@require_safe
@requires(Right.READ)
def deliveries(request: SignedInRequest, slug: str, number: int) -> HttpResponse:
    version = find_version(request, slug, number)
    return render(request, "exports/deliveries.html", delivery_list(request.user, version))


def _format(key: str) -> Format:
    if key not in FORMATS:
        raise Http404
    return FORMATS[key]
