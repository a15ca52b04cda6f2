"""Tracking a study through every specification that includes it or reads from it."""

from collections import Counter
from dataclasses import dataclass

from accounts.models import User
from pmxspec.document import ClinicalSource, Document, IncludedStudy, PkSource
from specs.models import Specification, SpecificationQuerySet


@dataclass(frozen=True)
class Use:
    spec: Specification
    document: Document
    included: list[IncludedStudy]
    pk_sources: list[PkSource]
    clinical_sources: list[ClinicalSource]

    @classmethod
    def of(cls, study: str, spec: Specification) -> "Use":
        document = spec.current_document
        tables: tuple = (document.studies, document.pk_sources, document.clinical_sources)
        rows = ([r for r in table if r.study.casefold() == study.casefold()] for table in tables)
        return cls(spec, document, *rows)


class Studies:
    """A study is the same in any letter case."""

    def __init__(self, user: User) -> None:
        self.specs = Specification.objects.visible_to(user)
        self.lists = list(self.specs.values_list("studies", flat=True))

    def containing(self, text: str) -> list[tuple[str, int]]:
        """Each study's name with the number of specifications that use it."""
        counts = Counter(key for names in self.lists for key in {n.casefold() for n in names})
        spelt = {name.casefold(): name for names in self.lists for name in names}
        return [(spelt[key], counts[key]) for key in sorted(counts) if text.casefold() in key]

    def users_of(self, study: str) -> SpecificationQuerySet:
        spellings = {n for names in self.lists for n in names if n.casefold() == study.casefold()}
        return (
            self.specs.filter(studies__overlap=list(spellings))
            .with_replacement()
            .select_related("latest", "draft")
            .order_by("-modified_at", "pk")
        )
