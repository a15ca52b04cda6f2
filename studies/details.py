"""A study's details as they stand, beside the versions that have been submitted of them.

The study's row and its members are the draft. The versions are those of a specification with the
dataset type “Study details”, so review, signatures and amendments need no code for them.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from audit import trail
from pmxspec.document import Document, General, Information, canonical
from pmxspec.document.study_details import STUDY_DETAILS, Member
from specs.models import Specification, Version
from studies.models import Study

SUBMITTED, DISCARDED, RESTORED = "details submitted", "details discarded", "details restored"
_TAKEN_OVER = "study taken over"
_EDITS = (
    *("study created", _TAKEN_OVER, SUBMITTED, RESTORED, "display set started"),
    *("dataset added", "dataset removed", "datasets reordered"),
)


def called(version: Version) -> str:
    """Each amendment counts its versions from 1, so the number alone may not say which it is."""
    amendment, spec = 0, version.specification
    while spec.amends:
        amendment, spec = amendment + 1, spec.amends
    return f"version {version.number}" + (f" of amendment {amendment}" if amendment else "")


@dataclass(frozen=True)
class Listed:
    """A specification that belongs to the study, and with it any approved amendment of it."""

    name: str
    spec: Specification

    @property
    def row(self) -> Member:
        """Its id is the specification's key, which holds even where the ID is left blank."""
        return Member(id=str(self.spec.pk), name=self.name, specification=self.spec.slug)

    def is_named_by(self, row: Member) -> bool:
        return row in (self.row, self.row.replace(specification=""))


@dataclass(frozen=True)
class Details:
    study: Study
    members: Sequence[Listed]

    @cached_property
    def document(self) -> Document:
        return Document(
            info=Information(dataset_type=STUDY_DETAILS),
            details=self.study.document,
            members=tuple(each.row for each in self.members),
        )

    @property
    def sha256(self) -> str:
        return canonical.digest(canonical.dumps(self.document))

    @cached_property
    def newest(self) -> Specification | None:
        """The specification that the next version goes into, or that it amends."""
        spec = self.study.specification
        while spec and spec.successor:
            spec = spec.successor
        return spec if spec and not spec.archived else None

    @property
    def latest(self) -> Version | None:
        return (self.newest.latest or self.newest.origin) if self.newest else None

    @cached_property
    def version(self) -> Version | None:
        """The version that holds just what the study does: that in force, or its amendment's."""
        original = self.study.specification
        for spec in (original and original.in_force, self.newest):
            if spec and spec.latest and not spec.archived and self.is_held_by(spec.latest):
                return spec.latest
        return None

    def is_held_by(self, version: Version) -> bool:
        return version.document.details == self.study.document and self._lists_the_same(version)

    def _lists_the_same(self, version: Version) -> bool:
        rows = version.document.members
        same = map(Listed.is_named_by, self.members, rows)
        return len(rows) == len(self.members) and all(same)

    @property
    def difference(self) -> str:
        """Why no version holds them, for a study that has one."""
        if self.version or not (latest := self.latest):
            return ""
        if latest.document.details == self.study.document:
            return f"the list of parts has changed since {called(latest)}"
        return f"changed since {called(latest)}"

    def written_into(self, document: Document) -> Document:
        """The next version after `document`. It names no ID that some readers may not see."""
        project = self.study.project_id
        closed = Specification.objects.filter(
            pk__in=[each.spec.pk for each in self.members], project__restricted=True
        )
        keys = {key for key, own in closed.values_list("pk", "project") if own != project}
        rows = (
            each.row.replace(specification="") if each.spec.pk in keys else each.row
            for each in self.members
        )
        return document.replace(
            general=General(title=f"Details of {self.study}"[:200]),
            details=self.study.document,
            members=tuple(rows),
        )

    def editors(self) -> list[int]:
        """The accounts that have worked on the study since it last equalled its latest version.

        Keystrokes get no audit row, but the trail says whenever the study changes hands.
        """
        events = trail.about(self.study).order_by("id")
        equal = events.filter(action__in=(SUBMITTED, DISCARDED))
        start = self.latest and equal.filter(details__version_key=self.latest.pk).last()
        if start and events.filter(action=RESTORED, id__gt=start.pk).exists():
            start = None  # An earlier version brings back earlier work.
        since = events.filter(action__in=_EDITS, id__gt=start.pk if start else 0)
        found: set[int | None] = set(since.values_list("actor", flat=True))
        taken = since.filter(action=_TAKEN_OVER).first()
        if start and taken and canonical.digest(taken.details["draft"]) != start.details["details"]:
            found.add(start.actor_id)  # They went on typing, with no need to take it over.
        return sorted(filter(None, found))
