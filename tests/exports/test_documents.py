"""The review page's body, the PDF and the Word file."""

import pytest
from lxml import html as lxml_html

from exports.renderers import docx, html, outline, pdf
from exports.renderers.errors import RenderError
from specs.document import Document, Edition, cells
from specs.document.shape import Part
from tests import documents
from tests.documents import AWKWARD, NON_LATIN
from tests.exports.reading import NS, docx_part, docx_text, pdf_pages, squeezed


def marked(part_type, markers):
    """A part in which every field of free text holds a marker of its own."""
    values = {}
    for name, info in part_type.model_fields.items():
        if rows := cells.row_type(part_type, name):
            values[name] = [marked(rows, markers)]
        elif isinstance(info.default, Part):
            values[name] = marked(type(info.default), markers)
        elif cells.kind(part_type, name) in ("line", "text") and name not in ("id", "group"):
            values[name] = f"<{part_type.__name__}.{name}>"
            markers.append(values[name])
    return part_type(**values)


def test_all_that_is_signed_is_shown():
    markers = []
    page = html.render_body(marked(Document, markers), str)
    text = lxml_html.fromstring(page).text_content()
    assert len(markers) > 60
    assert [marker for marker in markers if marker not in text] == []


def test_a_long_unsigned_pdf_repeats_its_marks_on_every_page(pango):
    pages = pdf_pages(pdf.render(Edition.of(documents.with_variables(60))))
    for number, page in enumerate(pages, 1):
        assert "DRAFT" in page
        assert f"Page {number} of {len(pages)}" in page
        if "Note 30." in page or "Note 50." in page:
            assert "Notes and codes" in page
    assert squeezed(pages[0].replace(".", "")).count(f"7Signatures{len(pages)}") == 1


def test_awkward_text_and_the_signature_survive_in_pdf_and_word(pango):
    edition = documents.signed(documents.awkward())
    for text in ("".join(pdf_pages(pdf.render(edition))), docx_text(docx.render(edition))):
        for wanted in (AWKWARD, NON_LATIN, "2026-01-16 14:30:05 UTC", edition.sha256):
            assert squeezed(wanted) in squeezed(text)
        assert "DRAFT" not in text


def test_a_character_that_no_font_has_is_refused(pango):
    with pytest.raises(RenderError, match="No installed font"):
        pdf.render(Edition.of(documents.complete(missing_data="\U0010fffd")))


def test_word_has_repeated_headers_page_numbers_and_the_draft_mark():
    edition = Edition.of(documents.complete())
    content = docx.render(edition)
    tables = [t for s in outline.whole(edition) for t in s.tables if t.rows and t.header]
    assert len(docx_part(content).xpath("//w:tblHeader", namespaces=NS)) == len(tables) > 5
    assert "DRAFT" in docx_text(content, "header1")
    fields = docx_part(content, "footer1").xpath("//w:instrText/text()", namespaces=NS)
    assert fields == ["PAGE", "NUMPAGES"]
