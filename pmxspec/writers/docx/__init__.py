"""Writes a specification as a Word document, with the help of `styles` and `tables`."""

from io import BytesIO
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from docx.document import Document
from docx.opc.constants import RELATIONSHIP_TYPE
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.text.paragraph import Paragraph as WordParagraph

from pmxspec.document import Edition
from pmxspec.writers.blocks import Block, Fields, Paragraph, Table
from pmxspec.writers.docx import styles, tables
from pmxspec.writers.report import Heading, Report, compose


def render(edition: Edition) -> bytes:
    report = compose(edition)
    word = styles.blank()
    _set_properties(word, report)
    _add_margins(word, report)
    word.add_paragraph(report.subject, "Subtitle")
    word.add_paragraph(report.title, "Title")
    _add_block(word, report.cover)
    _add_contents(word, list(report.contents()))
    for section in report.sections:
        heading = _add_heading(word, Heading(1, section.anchor(), section.title))
        if section is report.sections[0]:
            heading.paragraph_format.page_break_before = True
        for block in section.blocks:
            if block.title:
                _add_heading(word, Heading(2, section.anchor(block), block.title))
            _add_block(word, block)
    return save(word)


def without_properties(word: Document) -> Document:
    """python-docx's template comes with its own author, dates and preview picture."""
    del word.core_properties._element[:]
    relations = word.part.package.rels
    for key in [key for key, to in relations.items() if to.reltype == RELATIONSHIP_TYPE.THUMBNAIL]:
        del relations[key]
    return word


def _set_properties(word: Document, report: Report) -> None:
    properties = without_properties(word).core_properties
    properties.title = report.title
    properties.author = report.author
    properties.subject = report.subject
    properties.identifier = report.header
    properties.content_status = report.status
    properties.language = "en-GB"
    if report.changed_at:
        properties.created = properties.modified = report.changed_at


def _add_margins(word: Document, report: Report) -> None:
    header, footer = word.sections[0].header.paragraphs[0], word.sections[0].footer.paragraphs[0]
    header.add_run(f"{report.header}\t")
    header.add_run(report.status, "Approved" if report.approved else "Draft")
    footer.add_run(f"{report.footer}\tPage ")
    add_field(footer, "PAGE")
    footer.add_run(" of ")
    add_field(footer, "NUMPAGES")


def _add_contents(word: Document, headings: list[Heading]) -> None:
    """Only Word knows where its pages break, so it is asked to fill in the numbers on opening."""
    word.add_paragraph("Contents", "TOC Heading")
    for heading in headings:
        entry = word.add_paragraph(style=f"toc {heading.level}")
        if heading is headings[0]:
            _open_field(entry, r'TOC \o "1-2" \h \z')
        link = element("hyperlink", anchor=_bookmark(heading))
        link.append(entry.add_run(heading.title)._r)
        entry._p.append(link)
    _mark_field(entry, "end")
    compatibility = word.settings.element.find(qn("w:compat"))
    compatibility.addprevious(element("updateFields", val="true"))


def _add_heading(word: Document, heading: Heading) -> WordParagraph:
    paragraph = word.add_heading(level=heading.level)
    number = str(word.element.body.index(paragraph._p))
    paragraph._p.append(element("bookmarkStart", id=number, name=_bookmark(heading)))
    paragraph.add_run(heading.title)
    paragraph._p.append(element("bookmarkEnd", id=number))
    return paragraph


def _bookmark(heading: Heading) -> str:
    return heading.anchor.replace("-", "_")


def _add_block(word: Document, block: Block) -> None:
    match block:
        case Paragraph():
            word.add_paragraph(block.text)
        case Fields():
            tables.add_fields(word, block)
        case Table():
            tables.add_table(word, block)


def add_field(paragraph: WordParagraph, instruction: str) -> None:
    _open_field(paragraph, instruction)
    _mark_field(paragraph, "end")


def _open_field(paragraph: WordParagraph, instruction: str) -> None:
    """What follows, up to the end mark, is the field's result until Word works it out again."""
    _mark_field(paragraph, "begin")
    code = element("instrText")
    code.text = instruction
    paragraph.add_run()._r.append(code)
    _mark_field(paragraph, "separate")


def _mark_field(paragraph: WordParagraph, mark: str) -> None:
    paragraph.add_run()._r.append(element("fldChar", fldCharType=mark))


def element(tag: str, **attributes: str) -> Any:
    return OxmlElement(f"w:{tag}", {qn(f"w:{name}"): value for name, value in attributes.items()})


def save(word: Document) -> bytes:
    """Packed again without the time of day, so that one edition always has one checksum."""
    dated, undated = BytesIO(), BytesIO()
    word.save(dated)
    with ZipFile(dated) as source, ZipFile(undated, "w") as target:
        for name in source.namelist():
            target.writestr(ZipInfo(name), source.read(name), ZIP_DEFLATED)
    return undated.getvalue()
