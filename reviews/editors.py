"""Who wrote a version.

The audit trail keeps a draft whenever it changes hands, so it tells who changed it from who only
opened it. Saving a cell therefore records nothing more.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from django.db.models import Func, TextField
from django.db.models.fields.json import KT

from accounts.models import User
from audit import trail
from audit.models import Event
from pmxspec.document import canonical, text_files
from specs.actions.locks import next_draft
from specs.models import Specification, Version

_TAKEN = ("created", "lock taken", "lock taken over")
_HANDED_OVER = ("lock released", "lock broken", "lock taken over")
_WRITTEN = ("submitted", "restored")
_TAKEN_IN = "draft taken in"
"""A draft that was written elsewhere, as a study's details are, comes with its `editors`."""
_READ = (*_TAKEN, *_HANDED_OVER, *_WRITTEN, "draft discarded", "file uploaded", _TAKEN_IN)
_RESTORED = re.compile(r"Restored version (\d+)\.")
_DRAFT_HASH = Func(
    KT("details__draft"),
    template="encode(sha256(convert_to(%(expressions)s, 'UTF8')), 'hex')",
    output_field=TextField(),
)


def of(version: Version) -> set[int]:
    """The accounts whose work is in this version, and has not been approved elsewhere."""
    spec = version.specification
    history = _History(spec)
    history.replay()
    found = {spec.created_by_id}
    found |= {account for sha256, account in history.uploads if sha256 in version.content}
    carried = version.number
    earlier = spec.versions.filter(number__lte=version.number).order_by("-number")
    for number, submitter, note in earlier.values_list("number", "submitted_by", "note"):
        if number <= carried:
            found |= {submitter, *history.editors.get(number, ())}
            first = history.first_held.get(number)
            if first and first.account not in found and first.sha256 != _untouched(spec, number):
                found.add(first.account)
            source = _RESTORED.match(note) if number in history.restored else None
            carried = int(source[1]) if source else number - 1
    if (origin := spec.origin) and not (origin.is_latest and origin.specification.approved):
        found |= of(origin)
    if spec.is_display_set:
        found |= _of_call_templates(version)
    return found


def take_in(actor: User, spec: Specification, summary: str, editors: Iterable[int]) -> None:
    """Records whose work a draft holds that was written elsewhere."""
    trail.record(actor, _TAKEN_IN, spec, summary, editors=sorted(editors))


def of_current(spec: Specification) -> set[int]:
    """Those of `spec.current_document`. Of a draft, everybody who has held it."""
    if spec.latest:
        return set() if spec.approved else of(spec.latest)
    history = _History(spec)
    history.replay()
    held = trail.about(spec).filter(action__in=_TAKEN, actor__isnull=False)
    return history.taken_in | set(held.values_list("actor", flat=True))


def _of_call_templates(version: Version) -> set[int]:
    """The admins who wrote a call template that the version holds as a file."""
    attached = {row.file.sha256 for row in version.document.confirmations if row.file}
    saves = Event.objects.filter(action="call template saved") if attached else Event.objects.none()
    texts = saves.values_list("actor", KT("details__text"))
    return {actor for actor, text in texts if attached & text_files.hashes(text)}


def _untouched(spec: Specification, number: int) -> str:
    """The hash of the draft for this version, before anybody typed in it."""
    # Not `spec.versions`: making the draft would leave it behind as that of `spec`.
    before = Version.objects.get(specification=spec.pk, number=number - 1)
    return canonical.digest(next_draft(before).content)


class _Turn(NamedTuple):
    account: int
    sha256: str
    """Of the draft as they left it."""


@dataclass
class _History:
    spec: Specification
    editors: dict[int, set[int]] = field(default_factory=dict)
    """Those who changed the draft that became each version, before its submitter held it."""
    first_held: dict[int, _Turn] = field(default_factory=dict)
    """To tell whether this turn changed anything takes the version before, so that is put off."""
    restored: set[int] = field(default_factory=set)
    taken_in: set[int] = field(default_factory=set)
    uploads: list[tuple[str, int]] = field(default_factory=list)

    def replay(self) -> None:
        events = trail.about(self.spec).filter(action__in=_READ).order_by("id")
        rows = events.values_list(
            "action",
            "actor",
            "details__version",
            KT("details__sha256"),
            _DRAFT_HASH,
            "details__editors",
        )
        holder, latest, last_seen, changers = None, None, None, set[int]()
        for action, actor, number, sha256, draft, others in rows:
            if action in _HANDED_OVER:
                if holder and latest and not last_seen:
                    self.first_held[latest + 1] = _Turn(holder, draft)
                elif holder and draft != last_seen:
                    changers.add(holder)
                last_seen = draft
            elif action == _TAKEN_IN:
                changers.update(others)
                self.taken_in.update(others)
            elif action == "file uploaded":
                self.uploads.append((sha256, actor))
            elif action in _WRITTEN:
                if action == "restored":
                    self.restored.add(number)
                self.editors[number] = changers
                latest, last_seen, changers = number, None, set()
            elif action == "draft discarded" and latest:
                self.first_held.pop(latest + 1, None)
                last_seen, changers = None, set()
            elif action == "draft discarded" and holder:  # With no version, the draft is kept.
                changers.add(holder)
            if action in _TAKEN:
                holder = actor
