"""Verifies that the records and files are still what the audit trail says was stored."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from django.db import InterfaceError, OperationalError, connection, transaction
from django.db.models import Exists, Model, OuterRef, Q

from audit import chain, coverage
from audit.models import Change, Event, Link
from config.backup import inventory, records, rows
from reviews.models import Signature
from specs.models import Version
from specs.storage import StorageFailed

_COUNTED: dict[str, type[Model]] = {
    "versions": Version,
    "signatures": Signature,
    "audit rows": Event,
}


@dataclass(frozen=True)
class Verdict:
    """The result of a verification: the faults, and how much was checked."""

    faults: list[str]
    counts: dict[str, int]
    head: str
    """The last link of the chain. Kept elsewhere, it shows later that nothing before it changed."""
    notes: list[str] = field(default_factory=list)
    """What a script has set up without an audit row."""


def verify(earlier_head: str = "", progress: Callable[[str], object] = lambda _: None) -> Verdict:
    """Checks the audit trail, the records and the files. The chain must hold `earlier_head`."""
    verdict = Verdict([], {}, chain.START)
    files: list[inventory.Stored] = []

    @contextmanager
    def checking(what: str) -> Iterator[None]:
        """Records a failure to read as a fault, so that it hides no other."""
        progress(f"Verifying {what[0].lower()}{what[1:]}")
        try:
            with transaction.atomic():
                yield
        except (OperationalError, InterfaceError, StorageFailed):
            raise
        except Exception as error:
            cause = f"{type(error).__name__}: {error}".splitlines()[0]
            verdict.faults.append(f"{what} could not be checked to the end. {cause}")

    with inventory.snapshot():
        with checking("The audit trail"):
            verdict.faults.extend(_trail(earlier_head))
            if last := Link.objects.order_by("position").last():
                verdict = replace(verdict, head=last.sha256)
        for what, compare in records.COMPARISONS.items():
            with checking(what):
                verdict.faults.extend(compare())
        for table in coverage.tables():
            with checking(f"The table {table.name}"):
                for each in rows.findings(table):
                    (verdict.faults if each.is_fault else verdict.notes).append(each.text)
        for listing in (inventory.files, inventory.deliveries):
            with checking(f"The stored {listing.__name__}"):
                files += listing()
        for what, model in _COUNTED.items():
            with checking(f"The {what}"):
                verdict.counts[what] = model._default_manager.count()
    verdict.counts["files"] = len(files)
    for file in files:
        with checking(f"The file {file}"):
            verdict.faults.extend(filter(None, [file.read()[1]]))
    return verdict


def _trail(earlier_head: str) -> Iterator[str]:
    with connection.chunked_cursor() as cursor:
        cursor.execute(chain.LINKS)
        yield from chain.faults(iter(cursor))
    for event in Event.objects.filter(link=None).defer("details"):
        yield f"Audit row {event.pk} ({event.action}, {event.subject_name}) is not in the chain."
    linked = Link.objects.filter(event=OuterRef("event"))
    unchained = Q(event=None, audited=True) | (Q(event__isnull=False) & ~Exists(linked))
    if count := Change.objects.filter(unchained).count():
        yield f"Audit trail: changes whose audit row is not in the chain: {count:,}."
    if earlier_head not in ("", chain.START) and not Link.objects.filter(sha256=earlier_head):
        yield "The chain does not have the head that was given. It was cut short, or made anew."
