"""Loads and removes releases of controlled terminology."""

from datetime import date

from django.db import transaction

from accounts.models import User
from accounts.rights import Right, require
from audit import trail
from pmxspec.readers.terminology import Codelist
from templates_lib.terminology.models import Release, StandardList


@transaction.atomic
def load(
    *,
    actor: User,
    publishing_set: str,
    version: date,
    codelists: list[Codelist],
    file_name: str,
    sha256: str,
) -> Release:
    require(actor, Right.ADMINISTER)
    release = Release.objects.create(
        publishing_set=publishing_set,
        version=version,
        file_name=file_name,
        sha256=sha256,
        loaded_by=actor,
    )
    StandardList.objects.bulk_create((_row(release, each) for each in codelists), batch_size=100)
    terms = sum(len(each.terms) for each in codelists)
    summary = f"Loaded {release}: {len(codelists):,} codelists with {terms:,} terms"
    trail.record(actor, "terminology loaded", release, summary, file=file_name, sha256=sha256)
    return release


@transaction.atomic
def remove(*, actor: User, release: Release) -> None:
    """Specifications keep their own copies of the terms."""
    require(actor, Right.ADMINISTER)
    trail.record(actor, "terminology removed", release, f"Removed {release}", sha256=release.sha256)
    release.delete()


def _row(release: Release, codelist: Codelist) -> StandardList:
    texts = (codelist.code, codelist.short_name, codelist.name, *map(" ".join, codelist.terms))
    return StandardList(release=release, words="\n".join(texts).casefold(), **vars(codelist))
