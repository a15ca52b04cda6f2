from collections.abc import Callable

from config.paths import ROOT
from exports.renderers import facts, outline
from specs.document import AttachedFile, Document, Edition
from specs.jinja import environment


def render_body(document: Document, file_url: Callable[[AttachedFile], str]) -> str:
    """The five sections, for the review page."""
    template = environment.get_template("document/sections.html.jinja")
    return template.render(sections=outline.body(document), file_url=file_url)


def render_paged(edition: Edition) -> str:
    sheets = (ROOT / "static" / "css" / name for name in ("document.css", "print.css"))
    return environment.get_template("document/paged.html.jinja").render(
        edition=edition,
        identity=facts.identity(edition),
        sections=outline.whole(edition),
        file_url=None,
        css="".join(sheet.read_text(encoding="utf-8") for sheet in sheets),
    )
