"""How any editing page answers its script."""

from collections.abc import Callable
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from pydantic import ValidationError

from pmxspec.document import Document, cells
from pmxspec.document.cells import BadCell
from specs.actions.guards import Refused, Stale
from specs.actions.saving import Batch
from specs.editor import formulas, mappings
from specs.editor.editors import Editor
from templates_lib.terminology import picking
from templates_lib.terminology.models import Release


def saved(request: HttpRequest, save: Callable[[Batch], dict[str, Any]]) -> HttpResponse:
    try:
        return JsonResponse(save(Batch.model_validate_json(request.body)))
    except ValidationError as error:
        first = error.errors()[0]
        return JsonResponse({"message": f"{first['loc']}: {first['msg']}"}, status=400)
    except Refused as refusal:
        return conflict(refusal)


def panel(
    request: HttpRequest, editor: Editor, document: Document, source: Callable[[], Document]
) -> HttpResponse:
    if table := request.GET.get("offers"):
        return HttpResponse(editor.offers(document, source(), table))
    if "dependencies" in request.GET:
        return formulas.dependencies(request, document)
    path = request.GET.get("details", "")
    try:
        if "terminology" in request.GET:
            return _terminology(request, document)
        if "completions" in request.GET:
            return formulas.completions(document, request.GET["completions"])
        if path.startswith("formulas"):
            return formulas.copies(request, document)
        if path.startswith("mappings."):
            return mappings.panel(request, editor, document, path)
        if path.startswith(("derivations.", "flags.")):
            return formulas.panel(request, document, path)
        return HttpResponse(editor.details(document, path))
    except BadCell:
        raise Http404 from None


def conflict(refusal: Refused) -> HttpResponse:
    return JsonResponse({"message": str(refusal), "stale": isinstance(refusal, Stale)}, status=409)


def _terminology(request: HttpRequest, document: Document) -> HttpResponse:
    query, release = (request.GET.get(key, "").replace("\0", "")[:200] for key in ("q", "release"))
    context = {
        "variable": cells.get(document, f"variables.{request.GET['terminology']}"),
        "releases": Release.objects.all(),
        "matches": picking.search(query, release[:9]),
        "query": query,
        "release": release,
    }
    return render(request, "editor/terminology.html", context)
