from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from accounts.rights import Right, SignedInRequest, requires
from derivations.models import Formula
from pmxspec.formulas import mathml


@require_safe
@requires(Right.READ)
def listing(request: SignedInRequest) -> HttpResponse:
    formulas = [(each, mathml.typeset(each.expression)) for each in Formula.newest().values()]
    return render(request, "derivations/library.html", {"formulas": formulas})
