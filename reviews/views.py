from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST

from accounts.authentication import reauthenticate
from accounts.rights import Right, SignedInRequest, requires
from reviews.actions import signatures
from reviews.forms import SignatureForm
from specs.views.finding import find_version, refusals_shown


@sensitive_post_parameters("password")
@require_POST
@requires(Right.SIGN)
def sign(request: SignedInRequest, slug: str, number: int) -> HttpResponse:
    version, form = find_version(request, slug, number), SignatureForm(request.POST)
    given = form.cleaned_data if form.is_valid() else None
    if given and reauthenticate(request, username=given["username"], password=given["password"]):
        with refusals_shown(request):
            signatures.sign(actor=request.user, version=version, sha256=given["sha256"])
            messages.success(request, f"You have approved version {number}.")
    else:
        messages.error(request, "Nothing was signed: that is not your user name and password.")
    return redirect(version)
