"""The API routes that list the releases of controlled terminology and their codelists."""

from datetime import date

from django.db.models import Q, QuerySet
from django.shortcuts import get_object_or_404
from ninja import Router, Schema
from ninja.pagination import paginate

from accounts.api import Words
from accounts.rights import SignedInRequest
from templates_lib.terminology.models import Release, StandardList

router = Router(tags=["Library"])


class ReleaseOut(Schema):
    """A release of CDISC's controlled terminology."""

    id: int
    publishing_set: str
    version: date


class StandardTermOut(Schema):
    """A term of a CDISC codelist: its submission value, NCI code and synonyms."""

    value: str
    code: str
    synonyms: str


class StandardListOut(Schema):
    """A CDISC codelist in one release, with its terms."""

    id: int
    code: str
    short_name: str
    name: str
    extensible: bool
    terms: list[StandardTermOut]

    @staticmethod
    def resolve_terms(row: StandardList) -> list[dict[str, str]]:
        return [dict(zip(StandardTermOut.model_fields, term, strict=True)) for term in row.terms]


@router.get("/terminology", response=list[ReleaseOut])
def list_releases(request: SignedInRequest) -> QuerySet[Release]:
    return Release.objects.all()


@router.get("/terminology/{int:release}/codelists", response=list[StandardListOut])
@paginate
def list_codelists(request: SignedInRequest, release: int, q: Words = "") -> QuerySet[StandardList]:
    """Those that have every word of `q` in their name, their code or a term."""
    words = (Q(words__contains=word) for word in dict.fromkeys(q.casefold().split()))
    rows = get_object_or_404(Release, pk=release).codelists.filter(*words)
    return rows.defer("words").order_by("name", "pk")
