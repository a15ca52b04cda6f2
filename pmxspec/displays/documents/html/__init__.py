from base64 import b64encode
from collections.abc import Sequence

from config.paths import ROOT
from exports.renderers import pdf
from shells.pages import Book, Page
from specs.jinja import environment

_STYLESHEETS = (ROOT / "static/css/displays.css", ROOT / "templates/displays/print.css")


def body(pages: Sequence[Page]) -> str:
    """Styled by `css/displays.css`."""
    template = environment.get_template("displays/pages.html.jinja")
    return template.render(pages=pages, encoded=lambda content: b64encode(content).decode())


def render_pdf(book: Book) -> bytes:
    template = environment.get_template("displays/book.html.jinja")
    return pdf.from_html(template.render(book=book, body=body(book.pages)), _STYLESHEETS)
