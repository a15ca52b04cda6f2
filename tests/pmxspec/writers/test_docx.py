import time
from datetime import UTC, datetime
from io import BytesIO

import pytest
from docx import Document as open_word

from pmxspec.document import Document, Edition, General, Information
from pmxspec.version import SOFTWARE
from pmxspec.writers import docx
from tests import documents
from tests.pmxspec.writers.reading import docx_text

SIGNED = documents.signed(documents.awkward())


@pytest.fixture(scope="module")
def content():
    return docx.render(SIGNED)


@pytest.fixture(scope="module")
def word(content):
    return open_word(BytesIO(content))


def test_awkward_text_survives(content, word):
    text = docx_text(content)

    assert f"{documents.AWKWARD}\nSecond line" in [paragraph.text for paragraph in word.paragraphs]
    assert f"\nPrinted name\n{documents.NON_LATIN}\n" in text


def test_every_page_is_a4_landscape_and_says_what_it_belongs_to(word):
    (page,) = word.sections

    assert (round(page.page_width.mm), round(page.page_height.mm)) == (297, 210)
    assert not page.different_first_page_header_footer
    header, footer = page.header.paragraphs[0], page.footer.paragraphs[0]
    assert header.text == "ABC-123-PPK-CDISC-NSCLC-2026-01-15 · Version 1\tAPPROVED"
    assert footer.text.startswith(f"SHA-256 {SIGNED.sha256[:12]} · {SOFTWARE}\tPage")
    assert page.footer.part.element.xpath("//w:instrText/text()") == ["PAGE", "NUMPAGES"]


def test_the_contents_are_a_field_that_links_to_each_heading(word):
    headings = [p for p in word.paragraphs if p.style.name in ("Heading 1", "Heading 2")]
    entries = [p for p in word.paragraphs if p.style.name in ("toc 1", "toc 2")]

    assert [headings[0].text, headings[-1].text] == ["Specification information", "Signatures"]
    for heading, entry in zip(headings, entries, strict=True):
        (bookmark,) = heading._p.xpath("w:bookmarkStart/@w:name")
        assert entry.text == heading.text
        assert entry.hyperlinks[0].fragment == bookmark
    assert word.element.xpath("//w:instrText")[0].text.startswith("TOC ")
    marks = word.element.xpath("//w:fldChar/@w:fldCharType")
    assert marks.count("begin") == marks.count("end")
    assert word.settings.element.xpath("w:updateFields/@w:val") == ["true"]


def test_headings_repeat_and_only_a_tall_row_may_split():
    document = documents.with_variable(notes="line\n" * 100)
    word = open_word(BytesIO(docx.render(Edition.of(document))))
    rows = next(table for table in word.tables if table.cell(0, 0).text == "Key")._tbl.tr_lst

    assert [bool(row.xpath("w:trPr/w:tblHeader")) for row in rows] == [True] + [False] * 8
    assert [bool(row.xpath("w:trPr/w:cantSplit")) for row in rows] == [True] * 8 + [False]


def test_properties_describe_the_edition(word):
    properties = word.core_properties

    assert (properties.title, properties.author) == (documents.AWKWARD, documents.NON_LATIN)
    assert (properties.content_status, properties.comments) == ("APPROVED", "")
    assert properties.modified == datetime(2026, 1, 16, 14, 30, 5, tzinfo=UTC)


def test_text_too_long_for_a_property_stands_whole_in_the_body():
    long = "x" * 2000
    document = Document(info=Information(spec_id=long, author=long), general=General(title=long))

    assert f"\nAnalysis title\n{long}\n" in docx_text(docx.render(Edition.of(document)))


def test_an_empty_document_is_marked_as_a_draft():
    content = docx.render(Edition.of(Document()))

    assert docx_text(content, "header1") == "DRAFT"
    assert "Not signed." in docx_text(content)


def test_one_edition_gives_the_same_bytes_on_another_day(content, monkeypatch):
    tomorrow = time.time() + 86_400
    monkeypatch.setattr(time, "time", lambda: tomorrow)

    assert docx.render(SIGNED) == content
