"""The pages that submit a study's details and take them back."""

from uuid import UUID

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from accounts.rights import Right, SignedInRequest, requires
from pmxspec.document import Document, diff
from specs.actions.guards import Refused
from specs.models import Specification, Version
from specs.views.finding import refusals_shown
from studies import contents, details, submitting
from studies.forms import SubmitForm
from studies.views import find_study


@never_cache
@requires(Right.WRITE)
def submit(request: SignedInRequest, key: UUID) -> HttpResponse:
    study, form = find_study(request, key), SubmitForm(request.POST or None)
    if form.is_valid():
        try:
            version = submitting.submit(
                actor=request.user, study=study, seen=_seen(request), **form.cleaned_data
            )
        except Refused as refusal:
            form.add_error(None, str(refusal))
        else:
            messages.success(request, f"Version {version.number} is submitted.")
            return redirect(version.specification)
    with refusals_shown(request):
        found = contents.Contents(study)
        found.require_open(request.user, "submit its details")
        latest, findings = found.details.latest, submitting.findings(found)
        before = latest.document if latest else Document()
        after = found.details.written_into(before).replace(general=before.general)
        context = {
            "study": study,
            "form": form,
            "seen": found.details.sha256,
            "latest": latest,
            "amends": latest and latest.specification.approved,
            "differs": not (latest and found.details.is_held_by(latest)),
            "changes": diff.compare(before, after),
            "titles": [f"Version {latest.number}" if latest else "Before", "Now"],
            "findings": findings,
            "blocked": any(each.severity == "error" for _, each in findings),
        }
        return render(request, "studies/submit.html", context)
    return redirect(study)


@require_POST
@requires(Right.WRITE)
def restore(request: SignedInRequest, key: UUID, version: int) -> HttpResponse:
    study, visible = find_study(request, key), Specification.objects.visible_to(request.user)
    wanted = get_object_or_404(Version, pk=version, specification__in=visible)
    with refusals_shown(request):
        submitting.restore(actor=request.user, study=study, version=wanted, seen=_seen(request))
        messages.success(
            request, f"The details and datasets are those of {details.called(wanted)}."
        )
    return redirect(study)


def _seen(request: SignedInRequest) -> str:
    return request.POST.get("seen", "")
