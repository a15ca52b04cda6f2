"""Exported files, read back as their readers would see them."""

from io import BytesIO

import docx
from docx.oxml.ns import qn
from pypdf import PdfReader


def pdf_pages(content):
    """The text of each page, with every run of white space as one space."""
    return [" ".join(page.extract_text().split()) for page in PdfReader(BytesIO(content)).pages]


def pdf_text(content):
    return "\n".join(pdf_pages(content))


def docx_text(content):
    """The header, the body and the footer, with each paragraph and each cell on a line."""
    word = docx.Document(BytesIO(content))
    page = word.sections[0]
    parts = (page.header.part.element, word.element, page.footer.part.element)
    return "\n".join(paragraph.text for part in parts for paragraph in part.iter(qn("w:p")))
