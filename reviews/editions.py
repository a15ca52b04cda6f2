from collections import defaultdict
from collections.abc import Collection

from derivations import published
from pmxspec.document import Edition, HistoryEntry, SignatureBlock
from reviews.models import Signature
from specs.models import Version


def signatures_of(version: Version) -> tuple[SignatureBlock, ...]:
    return tuple(row.block for row in version.signatures.select_related("withdrawal"))


def edition_of(version: Version) -> Edition:
    """The version with its history up to itself, so that later versions do not change it."""
    return editions_of([version])[version.pk]


def editions_of(versions: Collection[Version]) -> dict[int, Edition]:
    """The edition of each version by its key, in two queries for all."""
    histories, signatures = defaultdict(list), defaultdict(list)
    all_ = Version.objects.filter(specification__in={each.specification_id for each in versions})
    columns = ("specification", "number", "submitted_by_name", "submitted_at", "note")
    for spec, *entry in all_.order_by("number").values_list(*columns):
        histories[spec].append(HistoryEntry(*entry))
    for row in Signature.objects.filter(version__in=versions).select_related("withdrawal"):
        signatures[row.version_id].append(row.block)
    return {
        each.pk: published.edition(
            each.content,
            history=tuple(h for h in histories[each.specification_id] if h.version <= each.number),
            signatures=tuple(signatures[each.pk]),
        )
        for each in versions
    }
