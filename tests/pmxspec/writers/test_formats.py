import hashlib

import pytest

from pmxspec.document import Document, Edition, Information
from pmxspec.formats import FORMATS
from tests import documents


def test_an_approved_file_is_named_by_id_and_version():
    name = FORMATS["define-xml"].filename(documents.signed(documents.complete()))
    assert name == "ABC-123-PPK-CDISC-NSCLC-2026-01-15-v1.xml"


@pytest.mark.parametrize(
    ("spec_id", "version", "name"),
    [
        ("A-1", 2, "A-1-v2-DRAFT.csv"),
        ("", None, "specification-DRAFT.csv"),
        ('../a "b"/µ', 1, "a_b-v1-DRAFT.csv"),
        ("x" * 2000, 1, f"{'x' * 150}-v1-DRAFT.csv"),
    ],
    ids=["plain", "template", "unsafe", "long"],
)
def test_any_other_is_marked_and_safe(spec_id, version, name):
    edition = Edition.of(Document(info=Information(spec_id=spec_id, version=version)))
    assert FORMATS["csv"].filename(edition) == name


def test_json_is_the_stored_text_and_has_the_signed_hash():
    assert FORMATS["json"].render(Edition('{ "schema_version":1}')) == b'{ "schema_version":1}'
    edition = documents.signed(documents.awkward())
    digest = hashlib.sha256(FORMATS["json"].render(edition)).hexdigest()
    assert digest == edition.signatures[0].sha256
