"""Which specification, and which edition of it, stands for each part of a study."""

from dataclasses import dataclass, replace

from django.db.models import Prefetch

from accounts.models import User
from derivations import published
from pmxspec.document import Document, Edition, StudyEdition, StudyPart, canonical
from pmxspec.document.study_details import STUDY_DETAILS
from pmxspec.writers import analysis_results
from pmxspec.writers.stamp import WRITTEN_BY, study_stamp
from reviews.editions import editions_of
from specs.actions.guards import Refused
from specs.models import Specification
from studies.details import Details, Listed
from studies.models import Member, Study


@dataclass(frozen=True)
class Dataset:
    member: Member
    spec: Specification
    """The member's own, or the approved amendment that has replaced it."""

    @property
    def document(self) -> Document:
        return self.spec.current_document

    @property
    def name(self) -> str:
        return self.document.general.dataset_name.upper()


def datasets(study: Study) -> list[Dataset]:
    specs = Specification.objects.with_replacement().select_related("latest", "draft__holder")
    found = []
    for member in study.members.prefetch_related(Prefetch("specification", specs)):
        found.append(Dataset(member, member.specification.in_force))
    return found


def display_set(study: Study) -> Specification | None:
    return study.display_set and study.display_set.in_force


def study_of_displays(spec: Specification) -> Study | None:
    return Study.objects.filter(display_set=spec.original).first()


def study_of_details(spec: Specification) -> Study | None:
    return Study.objects.filter(specification=spec.original).first()


def visible(user: User, found: list[Dataset]) -> list[Dataset]:
    specs = Specification.objects.visible_to(user).filter(pk__in=[each.spec.pk for each in found])
    keys = set(specs.values_list("pk", flat=True))
    return [each for each in found if each.spec.pk in keys]


@dataclass(frozen=True)
class Line:
    """One part of a study, as one reader may see it."""

    name: str
    spec: Specification | None
    reason: str
    """Why it is not approved, or "" if it is."""

    @property
    def approved(self) -> bool:
        return not self.reason


class Contents:
    """All of a study, read once, so that its page, the API and its exports agree."""

    def __init__(self, study: Study) -> None:
        self.study, self.datasets = study, datasets(study)
        # A further kind of document needs only its column in `Study`, and its place here.
        originals = [study.display_set]
        self.documents = [each for each in originals if each and not each.in_force.archived]
        self.details = Details(
            study,
            [
                *(Listed(each.name, each.member.specification) for each in self.datasets),
                *(Listed(each.dataset_type, each) for each in self.documents),
            ],
        )

    @property
    def specs(self) -> list[Specification]:
        """Those in force, apart from the details: the other documents, then the datasets."""
        return [*(each.in_force for each in self.documents), *(each.spec for each in self.datasets)]

    def closed_to(self, reader: User) -> list[Specification]:
        specs = self.specs
        shown = Specification.objects.visible_to(reader).filter(pk__in=[each.pk for each in specs])
        keys = set(shown.values_list("pk", flat=True))
        return [each for each in specs if each.pk not in keys]

    def require_open(self, reader: User, deed: str) -> None:
        if closed := self.closed_to(reader):
            what = "datasets" if closed[-1].is_dataset else "displays"
            raise Refused(f"The study has {what} that you may not see, so you cannot {deed}.")

    def as_recorded(self) -> StudyEdition:
        """Each part's latest version, or its draft while it has none.

        The details are always as they stand, and are a version only while one holds just that.
        """
        own, specs = self.details.version, self.specs
        known = editions_of([each for each in (own, *(s.latest for s in specs)) if each])
        editions = [
            known[s.latest.pk] if s.latest else published.edition(s.draft.content) for s in specs
        ]
        details = known[own.pk] if own else Edition.of(self.details.document)
        documents = (
            StudyPart(STUDY_DETAILS, details, self.details.difference),
            *map(StudyPart, (each.dataset_type for each in self.documents), editions),
        )
        changed_at = None if own else self.study.modified_at
        of_datasets = tuple(editions[len(self.documents) :])
        return StudyEdition(self.study.document, of_datasets, changed_at, documents)

    def approval(self, reader: User) -> tuple[bool, list[Line]]:
        """Whether an export would be approved, and how each part stands."""
        recorded, closed = self.as_recorded(), self.closed_to(reader)
        own = self.details.version.specification if self.details.version else self.details.newest
        if own and not Specification.objects.visible_to(reader).filter(pk=own.pk).exists():
            own = None
        lines = [
            Line("A part that is closed to you", None, part.reason)
            if spec in closed
            else Line(part.name, spec, part.reason)
            for part, spec in zip(recorded.parts, [own, *self.specs], strict=True)
        ]
        return recorded.approved, lines


def edition(study: Study, reader: User | None) -> StudyEdition:
    """The study as it is exported. A reader of None reads everything."""
    found = Contents(study)
    if reader:
        found.require_open(reader, "export it")
    recorded = found.as_recorded()
    details = recorded.study
    for document in (each.edition.document for each in recorded.documents):
        if document.is_display_set:
            details = analysis_results.added_to(details, document)
    return replace(recorded, study=details)


def state(study: StudyEdition) -> str:
    """Differs whenever the content or the approval does, but not after an upgrade."""
    said = {title: text for title, text in study_stamp(study).items() if title not in WRITTEN_BY}
    return canonical.digest(repr((study.sha256, study.last_event(), said)))
