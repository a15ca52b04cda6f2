"""The outline as HTML: a fragment for the review page, and a whole page for the PDF."""

from collections.abc import Callable

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from config.paths import ROOT
from exports.renderers import outline
from exports.renderers.report import Report
from specs.document import AttachedFile, Edition

_TEMPLATES = Environment(
    loader=FileSystemLoader(ROOT / "templates" / "document"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


def render_body(edition: Edition, file_url: Callable[[AttachedFile], str] | None = None) -> str:
    """The five sections, styled by `css/document.css`. With `file_url`, attachments are links."""
    sections = outline.sections(edition.document)
    return _TEMPLATES.get_template("body.jinja").render(sections=sections, file_url=file_url)


def render_report(report: Report) -> str:
    template = _TEMPLATES.get_template("report.jinja")
    return template.render(report=report, sections=report.sections, file_url=None)
