"""Writes the pages of displays as HTML, and as a PDF made from it."""

from base64 import b64encode
from collections.abc import Sequence
from pathlib import Path

from pmxspec.displays.pages import Book, Page
from pmxspec.jinja import environment
from pmxspec.writers import pdf

_FOLDER = Path(__file__).parent
_STYLESHEETS = (_FOLDER / "styles/displays.css", _FOLDER / "print.css")


def body(pages: Sequence[Page]) -> str:
    """Styled by `displays.css`."""
    template = environment.get_template("displays/documents/html/pages.html.jinja")
    return template.render(pages=pages, encoded=lambda content: b64encode(content).decode())


def render_pdf(book: Book) -> bytes:
    template = environment.get_template("displays/documents/html/book.html.jinja")
    return pdf.from_html(template.render(book=book, body=body(book.pages)), _STYLESHEETS)
