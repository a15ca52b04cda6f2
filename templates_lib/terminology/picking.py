"""Searches the loaded terminology for codelists and terms, for the editor."""

from dataclasses import dataclass

from django.db.models import Case, Q, When

from templates_lib.terminology.models import Release, StandardList

LISTS_SHOWN = 12
TERMS_SHOWN = 150


@dataclass(frozen=True)
class Match:
    """A codelist that a search found, the terms to show, and how many more there are."""

    codelist: StandardList
    terms: list[list[str]]
    more: int


def search(query: str, release: str) -> list[Match]:
    """Every word is in the list's name or in one of its terms. With no release, the newest."""
    words = query.casefold().split()[:10]
    newest = Release.objects.distinct("publishing_set")
    chosen = Release.objects.filter(pk=release) if release.isdecimal() else newest
    rows = StandardList.objects.filter(
        *(Q(words__contains=word) for word in words), release__in=chosen
    )
    first = words[0] if words else ""
    closeness = Case(
        When(Q(short_name__iexact=first) | Q(code__iexact=first), then=0),
        When(name__icontains=first, then=1),
        default=2,
    )
    ordered = rows.select_related("release").defer("words").order_by(closeness, "name", "pk")
    return [_match(row, words) for row in ordered[:LISTS_SHOWN]] if words else []


def _match(row: StandardList, words: list[str]) -> Match:
    rest = [word for word in words if word not in str(row).casefold()]
    terms = [t for t in row.terms if not rest or any(w in " ".join(t).casefold() for w in rest)]
    return Match(row, terms[:TERMS_SHOWN], len(terms[TERMS_SHOWN:]))
