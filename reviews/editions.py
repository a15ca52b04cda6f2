from specs.document import Edition, HistoryEntry, SignatureBlock
from specs.models import Version


def signatures_of(version: Version) -> tuple[SignatureBlock, ...]:
    return tuple(row.block for row in version.signatures.select_related("withdrawal"))


def edition_of(version: Version) -> Edition:
    """The version with its history up to itself, so that later versions do not change it."""
    earlier = version.specification.versions.filter(number__lte=version.number).order_by("number")
    history = earlier.values_list("number", "submitted_by_name", "submitted_at", "note")
    return Edition(
        version.content,
        history=tuple(HistoryEntry(*row) for row in history),
        signatures=signatures_of(version),
    )
