import re
from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.middleware.gzip import GZipMiddleware

from accounts.sessions import Handler
from config import faults
from pmxspec.readers import formats, terminology

POLICY = (
    "default-src 'self'; img-src 'self' data:; object-src 'none'; base-uri 'none'; "
    "form-action 'self'; frame-ancestors 'none'"
)
_FOR_A_FORM = 10
_PACKED = ("application/pdf", "application/vnd", "application/zip")


def content_security(get_response: Handler) -> Handler:
    """Only the site's own scripts and styles apply, and nothing runs in a downloaded file."""

    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        is_file = response.get("Content-Disposition", "").startswith("attachment")
        response["Content-Security-Policy"] = POLICY + "; sandbox allow-downloads" * is_file
        return response

    return middleware


def size_limit(get_response: Handler) -> Handler:
    """Refuses a request by its stated length, before any of it is parsed."""

    def middleware(request: HttpRequest) -> HttpResponse:
        stated, limit = request.headers.get("Content-Length", ""), _file_megabytes(request.path)
        if stated.isdecimal() and int(stated) > (limit + _FOR_A_FORM) * 2**20:
            detail = f"The limit here is {limit or _FOR_A_FORM} MB. Nothing was changed."
            return faults.answer(request, 413, "This is too large", detail)
        return get_response(request)

    return middleware


def _file_megabytes(path: str) -> int:
    limits = {
        "/(checks|builds)/?$": settings.MAX_DATASET_MB,
        "/files/$": settings.MAX_ATTACHMENT_MB,
        "/imports?/?$": formats.MAX_MEGABYTES,
        "^/admin/": terminology.MAX_MEGABYTES,
    }
    return next((limit for pattern, limit in limits.items() if re.search(pattern, path)), 0)


class Compression(GZipMiddleware):
    """Compresses responses, but for PDF, Word, Excel and ZIP files, which are so already."""

    def process_response(self, request: HttpRequest, response: Any) -> HttpResponseBase:
        packed = response.get("Content-Type", "").startswith(_PACKED)
        return response if packed else super().process_response(request, response)
