"""Version 1 of the API: each app's routes, and one form for every refusal."""

from collections.abc import Callable
from functools import partial
from importlib import import_module
from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.core.exceptions import PermissionDenied, SuspiciousOperation
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.http.multipartparser import MultiPartParserError
from django.urls import re_path
from django.views.decorators.cache import never_cache
from django.views.decorators.csrf import csrf_exempt
from ninja import NinjaAPI, errors
from ninja.operation import Operation

from accounts.api import Bearer
from jobs.subprocesses.pools import ReadersBusy
from pmxspec.readers.errors import ReadError
from specs.actions.guards import Refused
from specs.storage import StorageFailed

_APPS = (
    "specs reviews exports studies imports.uploads jobs.checks jobs.builds templates_lib "
    "derivations templates_lib.terminology accounts"
)
_WHO = "Send a valid token as “Authorization: Bearer TOKEN”. Yours may have expired."


class Api(NinjaAPI):
    def get_openapi_operation_id(self, operation: Operation) -> str:
        return operation.view_func.__name__


api = Api(
    title="pmxspec",
    version="1",
    description="Send a personal token as `Authorization: Bearer TOKEN`. Help has examples.",
    urls_namespace="api",
    auth=Bearer(),
)
for app in _APPS.split():
    api.add_router("", import_module(f"{app}.api").router)


def _invalid(error: errors.ValidationError) -> str:
    places = ((".".join(map(str, each["loc"])), each["msg"]) for each in error.errors[:10])
    return " ".join(f"{place}: {message}." for place, message in places)


def _refuse(
    status: int, words: Callable[..., str], request: HttpRequest, error: Exception
) -> HttpResponse:
    response = JsonResponse({"detail": words(error)}, status=status)
    if isinstance(error, errors.Throttled):
        response["Retry-After"] = str(error.wait)
    if status == 401:
        response["WWW-Authenticate"] = "Bearer"
    return response


_REFUSALS: list[tuple[type[Exception], int, Callable[..., str]]] = [
    (SuspiciousOperation, 400, str),
    (MultiPartParserError, 400, str),
    (errors.AuthenticationError, 401, lambda _: _WHO),
    (PermissionDenied, 403, str),
    (Http404, 404, str),
    (Refused, 409, str),
    (errors.ValidationError, 422, _invalid),
    (ReadError, 422, str),
    (errors.Throttled, 429, lambda _: "This token has made too many requests in this minute."),
    (ReadersBusy, 503, str),
    (StorageFailed, 503, str),
]
for kind, status, words in _REFUSALS:
    api.add_exception_handler(kind, partial(_refuse, status, words))


@csrf_exempt
def _unknown(request: HttpRequest) -> HttpResponse:
    return JsonResponse({"detail": "The API has no such route. See /api/v1/docs."}, status=404)


_patterns: list[Any] = [*api.urls[0], re_path("", _unknown)]
for pattern in _patterns:  # A token stands in for the session.
    pattern.callback = login_not_required(never_cache(pattern.callback))
urls = (_patterns, "ninja", "api")
