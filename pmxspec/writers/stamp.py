"""Makes an export's stamp: what it says of its edition, and of the software that wrote it."""

from pmxspec.document import Edition, StudyEdition
from pmxspec.document.base import NOT_IN_LINE
from pmxspec.formulas import provenance
from pmxspec.version import SOFTWARE

WRITTEN_BY = {"Written by": SOFTWARE}
FORMULAS = "Formulas to note"


def stamp(edition: Edition) -> dict[str, str]:
    """Each fact by its title; "" where there is none. Signatures take one line each."""
    return _facts(edition) | WRITTEN_BY


def _facts(edition: Edition) -> dict[str, str]:
    info = edition.document.info
    facts = {
        "Specification ID": info.spec_id,
        "Version": str(info.version or ""),
        "Status": edition.status,
    }
    if copies := provenance.summary(edition.document):
        facts[FORMULAS] = copies
    signatures = "\n".join(NOT_IN_LINE.sub(" ", str(each)) for each in edition.signatures)
    if not edition.unsigned_parts:
        return facts | {"SHA-256": edition.sha256, "Signatures": signatures}
    facts |= {
        "Not approved": ", ".join(edition.unsigned_parts),
        "Status of that version": edition.version_status,
        "SHA-256 of that version": edition.adjusted_from or edition.sha256,
        "Signatures on that version": signatures,
    }
    if edition.adjusted_from:
        facts["Adjusted for submission"] = "Yes. No signature covers the adjustments"
        facts["SHA-256 as adjusted"] = edition.sha256
    return facts


def study_stamp(study: StudyEdition, separator: str = "; ") -> dict[str, str]:
    """The study's status, and a line for each of its parts that has been in pmxspec."""
    if study.is_one_dataset:
        return stamp(study.editions[0])
    parts = {
        part.name: separator.join(labelled(_facts(part.edition)))
        for part in study.parts
        if part.edition.document.info.spec_id
    }
    return study_status(study) | parts | WRITTEN_BY


def study_status(study: StudyEdition) -> dict[str, str]:
    """No part of a study that was read from a file is signed, so there is none to single out."""
    recorded = study.documents or any(each.history for each in study.editions)
    unapproved = study.unapproved if recorded else ()
    return {"Status": study.status, "Not approved": ", ".join(map(str, unapproved))}


def labelled(facts: dict[str, str]) -> list[str]:
    """`Title: text` for each fact that says something."""
    return [f"{title}: {text}" for title, text in facts.items() if text.strip()]
