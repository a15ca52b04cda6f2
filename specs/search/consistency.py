"""Warnings where a variable is defined otherwise for the same compound elsewhere."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import Any

from accounts.models import User
from pmxspec.document import Document
from pmxspec.document.constraints import plain_number
from pmxspec.document.variables import list_codes
from pmxspec.validation.findings import Finding, warning
from specs.models import Definition, Occurrence, Specification

_SHOWN = 80


def check(user: User, spec: Specification, document: Document) -> list[Finding]:
    others = (
        Specification.objects.visible_to(user)
        .in_use()
        .filter(compound__iexact=document.info.compound)
        .exclude(pk__in=[spec.pk, spec.amends_id or spec.pk])
    )
    by_name = _defined_in(tuple(others.order_by("pk").values_list("pk", "slug", "latest__sha256")))
    return list(_findings(document, by_name))


@lru_cache(maxsize=64)
def _defined_in(specs: tuple[tuple[int, str, str], ...]) -> dict[str, list[dict[str, Any]]]:
    """`specs` has the hash of each one's latest version, so a new version is a new question."""
    slugs, places = {key: slug for key, slug, _ in specs}, defaultdict(list)
    # In two queries, since Postgres would read every definition on the site to join them.
    occurrences = Occurrence.objects.filter(specification__in=slugs)
    for definition, spec in occurrences.values_list("definition", "specification"):
        places[definition].append(slugs[spec])
    definitions = Definition.objects.filter(table="variables", pk__in=places)
    by_name = defaultdict(list)
    for each in definitions.values("pk", "name", "label", "type", "unit", "codes"):
        more = {"codes": dict(each["codes"]), "slugs": places[each["pk"]]}
        by_name[each["name"].upper()].append({**each, **more})
    return dict(by_name)


def _findings(document: Document, by_name: Mapping[str, list]) -> Iterator[Finding]:
    codes = document.codes()
    for variable in document.variables:
        elsewhere: dict[str, dict[str, set[str]]] = defaultdict(lambda: defaultdict(set))
        for other in by_name.get(variable.name.upper(), ()):
            for field in ("label", "type", "unit"):
                if other[field] != getattr(variable, field):
                    elsewhere[field][_quoted(other[field])].update(other["slugs"])
            if difference := _other_codes(codes[variable.id], other["codes"]):
                elsewhere["codelist"][difference].update(other["slugs"])
        for field, values in elsewhere.items():
            lead = "The codes differ:" if field == "codelist" else f"The {field} is"
            places = (f"{value} in {_named(slugs)}" for value, slugs in sorted(values.items()))
            message = f"{lead} {'; '.join(places)}."
            yield warning("differs-within-compound", f"variables.{variable.id}.{field}", message)


def _other_codes(own: Mapping[str, str], other: Mapping[str, str]) -> str:
    """What the other has that this lacks, or else what it lacks. Their order does not matter."""

    def beyond(first: Mapping[str, str], second: Mapping[str, str]) -> str:
        known = {(plain_number(code), meaning) for code, meaning in second.items()}
        return list_codes({c: m for c, m in first.items() if (plain_number(c), m) not in known})

    if own == other:
        return ""
    if theirs := beyond(other, own):
        return _quoted(theirs)
    return f"no {_quoted(ours)}" if (ours := beyond(own, other)) else ""


def _quoted(text: str) -> str:
    if not text:
        return "blank"
    return f"“{text}”" if len(text) <= _SHOWN else f"“{text[: _SHOWN - 1]}…”"


def _named(slugs: set[str]) -> str:
    return min(slugs) + (f" and {len(slugs) - 1} more" if len(slugs) > 1 else "")
