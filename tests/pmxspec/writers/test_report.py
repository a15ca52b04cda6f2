from dataclasses import replace
from datetime import UTC, datetime

from pmxspec.document import Document, Edition, Withdrawn
from pmxspec.writers.blocks import Paragraph
from pmxspec.writers.report import compose
from tests import documents


def test_a_signature_says_who_when_why_and_what():
    edition = documents.signed(documents.complete())
    history, signatures = compose(edition).sections[-2:]

    assert history.blocks[0].rows[0].cells == ("1", "Ada Author", "2026-01-15 09:00:00 UTC", "")
    assert [block.values for block in signatures.blocks] == [
        {
            "Meaning": "Approved",
            "Printed name": documents.NON_LATIN,
            "User name": "approver",
            "Date and time": "2026-01-16 14:30:05 UTC",
            "Version": "1",
            "SHA-256": edition.sha256,
        }
    ]


def test_a_withdrawn_signature_stays_and_says_so():
    edition = documents.signed(documents.complete())
    withdrawn = Withdrawn("Al Admin", datetime(2026, 2, 1, 8, tzinfo=UTC), "Wrong study")
    signature = replace(edition.signatures[0], withdrawn=withdrawn)
    report = compose(replace(edition, signatures=(signature,)))

    notice, block = report.sections[-1].blocks
    assert (report.status, notice.text) == ("DRAFT", "No signature is in force.")
    assert {
        "Approved (WITHDRAWN)",
        documents.NON_LATIN,
        "Al Admin",
        "2026-02-01 08:00:00 UTC",
        "Wrong study",
    } <= set(block.values.values())


def test_an_empty_document_is_an_unsigned_draft():
    report = compose(Edition.of(Document()))

    assert (report.title, report.status, report.header) == ("Untitled", "DRAFT", "")
    assert report.sections[-1].blocks == [Paragraph("Not signed.")]
