"""The specification as a PDF, laid out by WeasyPrint from the HTML of the review page."""

import gc
import io
import unicodedata
from collections.abc import Sequence
from contextlib import redirect_stdout
from pathlib import Path
from types import ModuleType

from pmxspec.document import Document, Edition, cells
from pmxspec.writers import html
from pmxspec.writers.errors import RenderError
from pmxspec.writers.report import Report, compose

_CHARACTERS_NAMED = 5
_OLDEST_PANGO = (1, 44)
_NO_SYMBOL = "function/symbol"
"""How cffi starts the AttributeError for a function that a library lacks."""


def render(edition: Edition) -> bytes:
    return write(compose(edition), edition.document)


def write(report: Report, *documents: Document) -> bytes:
    return from_html(html.render_report(report), html.PRINT_STYLES, *documents)


def from_html(markup: str, stylesheets: Sequence[Path], *documents: Document) -> bytes:
    """Nothing is fetched. `documents` are searched for a character that no font has."""
    weasyprint = _weasyprint()
    fetcher = weasyprint.URLFetcher(allowed_protocols=("data",), fail_on_errors=True)
    page = weasyprint.HTML(string=markup, url_fetcher=fetcher)
    sheets = [weasyprint.CSS(string=path.read_text(encoding="utf-8")) for path in stylesheets]
    gc.disable()  # Collecting would only walk the growing layout again and again.
    try:
        laid_out = page.render(stylesheets=sheets, presentational_hints=True)
        content: bytes = laid_out.write_pdf()
    except AttributeError as error:
        if not str(error).startswith(_NO_SYMBOL):
            raise
        raise _needs_pango("and the installed one, or its HarfBuzz, is too old") from error
    finally:
        gc.enable()
    # Only writing chooses the glyphs. WeasyPrint draws a box for one that it lacks, and goes on.
    if lacking := {chr(code) for font in laid_out.fonts.values() for code in font.missing}:
        raise _no_font_for(sorted(lacking), documents)
    return content


def _weasyprint() -> ModuleType:
    """Imports WeasyPrint. It accepts any Pango, and fails on an old one only while it lays out."""
    try:
        with redirect_stdout(io.StringIO()):  # It prints advice of its own if a library is absent.
            import weasyprint
            from weasyprint.text.ffi import pango
    except (OSError, AttributeError) as error:
        raise _needs_pango("which could not be loaded") from error
    major, minor = divmod(pango.pango_version() // 100, 100)
    if (major, minor) < _OLDEST_PANGO:
        raise _needs_pango(f"and the installed one is {major}.{minor}")
    return weasyprint


def _needs_pango(problem: str) -> RenderError:
    return RenderError(
        f"PDF needs the Pango library, version {'.'.join(map(str, _OLDEST_PANGO))} or newer, "
        f"{problem}. Install it with "
        "`apt install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0` on a current Debian "
        "or Ubuntu, `dnf install pango` on Red Hat 9 or newer, or `brew install pango` "
        "on macOS. On Windows, install MSYS2 and run `pacman -S mingw-w64-ucrt-x86_64-pango` in "
        "its shell; if it is not in C:\\msys64, set WEASYPRINT_DLL_DIRECTORIES to its ucrt64\\bin. "
        "Word needs no Pango."
    )


def _no_font_for(characters: list[str], documents: tuple[Document, ...]) -> RenderError:
    named = ", ".join(
        f"“{character}” (U+{ord(character):04X} {unicodedata.name(character, 'with no name')})"
        for character in characters[:_CHARACTERS_NAMED]
    )
    if len(characters) > _CHARACTERS_NAMED:
        named += f" and {len(characters) - _CHARACTERS_NAMED} more"
    problem = (
        f"No installed font has {named}, so the PDF would not show it. Install one that does (on "
        "Debian or Ubuntu, `apt install fonts-noto-core fonts-noto-cjk` covers most scripts), "
        "change the text, or export to Word."
    )
    for document in documents:
        for path, _, value in cells.differences(Document(), document):
            if isinstance(value, str) and characters[0] in value:
                return RenderError.at(document, path, problem)
    return RenderError(problem)
