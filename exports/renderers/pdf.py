import logging
import threading

from exports.renderers import html
from exports.renderers.errors import RenderError
from specs.document import Edition


class _MissingGlyphs(logging.Handler):
    """WeasyPrint only logs that it drew an empty box for a character."""

    def __init__(self) -> None:
        super().__init__()
        self.thread = threading.get_ident()
        self.characters: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        message = record.getMessage()
        if record.thread == self.thread and message.startswith(".notdef"):
            self.characters.append(message.partition(": ")[2])


def render(edition: Edition) -> bytes:
    try:
        import weasyprint
    except OSError:
        raise RenderError(
            "PDF needs the Pango library. On Debian or Ubuntu: apt install libpango-1.0-0 "
            "libpangoft2-1.0-0 libharfbuzz-subset0. On macOS: brew install pango."
        ) from None
    no_fetching = weasyprint.URLFetcher(allowed_protocols=())
    logger, missing = logging.getLogger("weasyprint"), _MissingGlyphs()
    logger.addHandler(missing)
    try:
        pdf = weasyprint.HTML(
            string=html.render_paged(edition), url_fetcher=no_fetching
        ).write_pdf()
    finally:
        logger.removeHandler(missing)
    if missing.characters:
        raise RenderError(
            f"No installed font has the character {missing.characters[0]}, so the PDF would "
            "hide it. Install one that does, such as Noto (fonts-noto-core, fonts-noto-cjk)."
        )
    return pdf
