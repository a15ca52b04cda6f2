"""Composes the document that PDF and Word show: the outline with a cover, history and signatures.

It stands alone, and so has the texts of its page margins too.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from pmxspec.document import Edition, Information, SignatureBlock
from pmxspec.document.cells import show
from pmxspec.document.edition import timestamp
from pmxspec.version import SOFTWARE
from pmxspec.writers import outline
from pmxspec.writers.blocks import Block, Fields, Paragraph, Section, Table, TableRow
from pmxspec.writers.stamp import WRITTEN_BY

_ID_IN_HEADER = 100
_PROPERTY_LENGTH = 255  # Word's limit


class Heading(NamedTuple):
    """An entry in the table of contents."""

    level: int
    anchor: str
    title: str


@dataclass(frozen=True)
class Report:
    """A printable document: its properties, header and footer, cover and sections."""

    title: str
    subject: str
    author: str
    changed_at: datetime | None
    approved: bool
    status: str
    header: str
    footer: str
    cover: Fields
    sections: list[Section]

    def contents(self) -> Iterator[Heading]:
        for section in self.sections:
            yield Heading(1, section.anchor(), section.title)
            for block in section.blocks:
                if block.title:
                    yield Heading(2, section.anchor(block), block.title)


def compose(edition: Edition) -> Report:
    document = edition.document
    info, general = document.info, document.general
    title = general.title or general.dataset_label or info.spec_id or "Untitled"
    version = show(info.version)
    cover = {
        Information.title_of("spec_id"): info.spec_id,
        Information.title_of("version"): version,
        "Dataset": ": ".join(filter(None, [general.dataset_name, general.dataset_label])),
        "Status": edition.status,
        "Not approved": ", ".join(edition.unsigned_parts),
        "The signature says": edition.remarks,
        "SHA-256": edition.sha256,
        **WRITTEN_BY,
    }
    header = [shorten(info.spec_id, _ID_IN_HEADER), version and f"Version {version}"]
    return Report(
        title=shorten(title, _PROPERTY_LENGTH),
        subject="Dataset specification" if document.is_dataset else info.dataset_type,
        author=shorten(info.author, _PROPERTY_LENGTH),
        changed_at=edition.changed_at,
        approved=edition.approved,
        status=edition.status,
        header=" · ".join(filter(None, header)),
        footer=footer(edition.sha256),
        cover=Fields({name: value for name, value in cover.items() if value}),
        sections=[
            *outline.sections(document),
            Section("history", "Version history", [_history(edition)]),
            Section("signatures", "Signatures", list(_signatures(edition))),
        ],
    )


def footer(sha256: str) -> str:
    return f"SHA-256 {sha256[:12]} · {SOFTWARE}"


def shorten(text: str, limit: int) -> str:
    """For places with little room. The whole text always stands in the body too."""
    return text if len(text) <= limit else f"{text[: limit - 1]}…"


def _history(edition: Edition) -> Block:
    if not edition.history:
        return Paragraph("No history is recorded.")
    rows = (
        TableRow((str(entry.version), entry.author, timestamp(entry.submitted_at), entry.note))
        for entry in edition.history
    )
    headings = ("Version", "Submitted by", "Submitted at", Information.title_of("change_note"))
    return Table(headings, tuple(rows))


def _signatures(edition: Edition) -> Iterator[Block]:
    if not edition.signatures:
        yield Paragraph("Not signed.")
    elif not edition.signed:
        yield Paragraph("No signature is in force.")
    for signature in edition.signatures:
        yield _signature(signature, show(edition.document.info.version))


def _signature(signature: SignatureBlock, version: str) -> Fields:
    values = {
        "Meaning": signature.meaning,
        "Printed name": signature.name,
        "User name": signature.username,
        **({"Account": str(signature.account)} if signature.account else {}),
        "Date and time": timestamp(signature.signed_at),
        "Version": version,
        "SHA-256": signature.sha256,
    }
    if signature.remarks:
        values["Remarks"] = " ".join(signature.remarks)
    if withdrawn := signature.withdrawn:
        values |= {
            "Meaning": f"{signature.meaning} (WITHDRAWN)",
            "Withdrawn by": withdrawn.name,
            "Withdrawn at": timestamp(withdrawn.withdrawn_at),
            "Reason": withdrawn.reason,
        }
    return Fields(values)
