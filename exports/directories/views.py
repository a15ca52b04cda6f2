"""The pages for listing, making, accepting and declining directory requests."""

from functools import partial

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST, require_safe

from accounts.rights import Right, SignedInRequest, requires
from exports.directories import actions, making
from exports.directories.forms import RequestForm
from exports.directories.models import DirectoryRequest, Layout
from specs.actions.guards import Refused
from specs.views.finding import refusals_shown
from specs.views.reasons import Question


@require_safe
@requires(Right.READ)
def listing(request: SignedInRequest) -> HttpResponse:
    """The query is passed on to the layouts' forms, where it fills in blanks."""
    rows = DirectoryRequest.objects.visible_to(request.user)
    rows = rows.select_related("requested_by", "decided_by")
    context = {
        "layouts": Layout.objects.filter(is_active=True),
        "page": Paginator(rows, 25).get_page(request.GET.get("page")),
    }
    return render(request, "directories/list.html", context)


@require_safe
@requires(Right.READ)
def row(request: SignedInRequest, key: int) -> HttpResponse:
    found = get_object_or_404(DirectoryRequest.objects.visible_to(request.user), pk=key)
    return render(request, "directories/row.html", {"row": found})


@requires(Right.READ)
def new(request: SignedInRequest, key: int) -> HttpResponse:
    layout = get_object_or_404(Layout, pk=key, is_active=True)
    form = RequestForm(layout, request.POST or None, initial=request.GET.dict())
    if form.is_valid():
        try:
            made = actions.ask(actor=request.user, layout=layout, **form.arguments())
        except Refused as refusal:
            form.add_error(None, str(refusal))
        else:
            messages.success(request, f"{made} is requested. It is made once an admin accepts.")
            return redirect("directories:list")
    context = {"layout": layout, "form": form, "location": making.location(layout.patterns[0])}
    return render(request, "directories/new.html", context)


@require_POST
@requires(Right.ADMINISTER)
def accept(request: SignedInRequest, key: int) -> HttpResponse:
    with refusals_shown(request):
        actions.accept(actor=request.user, request=get_object_or_404(DirectoryRequest, pk=key))
    return redirect("directories:list")


@requires(Right.ADMINISTER)
def decline(request: SignedInRequest, key: int) -> HttpResponse:
    found = get_object_or_404(DirectoryRequest, pk=key)
    question = Question(
        "Decline the request",
        f"{found} is not made, and {found.requested_by} gets your reason by mail.",
        "The request is declined.",
    )
    act = partial(actions.decline, actor=request.user, request=found)
    return question.ask(request, reverse("directories:list"), act)
