"""Previews the mock-ups of a draft as HTML, as far as the draft allows."""

from collections.abc import Sequence

from markupsafe import Markup

from pmxspec.displays import pages
from pmxspec.displays.documents import html
from pmxspec.displays.tabulation import tabulate
from pmxspec.document import Document
from pmxspec.document.displays import Shell
from pmxspec.readers.errors import ReadError
from pmxspec.validation import displays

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
