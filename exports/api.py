from enum import StrEnum

from django.http import HttpResponse
from ninja import Router

from accounts.api import FILE
from accounts.rights import SignedInRequest
from exports import stored
from pmxspec.formats import FORMATS
from specs.api import Number, find_version
from specs.views.browsing import download

router = Router(tags=["Specifications"])

ExportFormat = StrEnum("ExportFormat", {key: key for key in FORMATS})  # type: ignore[misc]


@router.get("/specifications/{slug:slug}/versions/{number}/exports/{format}", openapi_extra=FILE)
def export_version(
    request: SignedInRequest, slug: str, number: Number, format: ExportFormat
) -> HttpResponse:
    file = stored.fetch(find_version(request, slug, number), FORMATS[format])
    return download(file.content, file.name, FORMATS[format].media_type)
