"""Mock-ups as HTML, as far as a draft allows."""

from collections.abc import Sequence

from markupsafe import Markup

from imports.errors import ReadError
from shells import pages
from shells.documents import html
from shells.tabulation import tabulate
from specs.document import Document
from specs.document.rules import displays
from specs.document.shells import Shell

_NO_LAYOUT = ("columns", "decimals", "kind", "title")
_WAITING = Markup('<p class="notice">{} has no preview yet. {}</p>')


def as_html(document: Document, shells: Sequence[Shell]) -> str:
    return "".join(_one(document, each) for each in shells)


def _one(document: Document, shell: Shell) -> str:
    """A section that is not yet in order is left out."""
    sections = [each for each in shell.sections if not any(displays.section_faults(shell, each))]
    sound = shell.replace(sections=sections)
    document = document.replace(displays=[sound if s is shell else s for s in document.displays])
    for cell, said in displays.faults(document, sound):
        if cell in _NO_LAYOUT:
            return str(_WAITING.format(shell.name or "This display", said))
    try:
        sheet = tabulate(document, sound, None)
    except ReadError as error:
        return str(_WAITING.format(shell.name or "This display", error))
    return html.body(pages.paginate(document, sheet))
