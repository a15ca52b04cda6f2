"""Writes a specification as HTML: a fragment for the review page, and a whole page for the PDF."""

from collections.abc import Callable
from pathlib import Path

from jinja2 import FileSystemLoader

from pmxspec.document import AttachedFile, Edition
from pmxspec.jinja import environment
from pmxspec.writers import outline
from pmxspec.writers.blocks import PAPER_WIDTH, SCREEN_WIDTH, is_tall
from pmxspec.writers.report import Report

_FOLDER = Path(__file__).parent
PRINT_STYLES = (_FOLDER / "styles/document.css", _FOLDER / "print.css")
_TEMPLATES = environment.overlay(loader=FileSystemLoader(_FOLDER), autoescape=True)
_TEMPLATES.globals.update(is_tall=is_tall, PAPER_WIDTH=PAPER_WIDTH, SCREEN_WIDTH=SCREEN_WIDTH)


def render_body(edition: Edition, file_url: Callable[[AttachedFile], str] | None = None) -> str:
    """The five sections, styled by `document.css`. With `file_url`, attachments are links."""
    sections = outline.sections(edition.document)
    template = _TEMPLATES.get_template("body.jinja")
    return template.render(sections=sections, paged=False, file_url=file_url)


def render_report(report: Report) -> str:
    template = _TEMPLATES.get_template("report.jinja")
    return template.render(report=report, sections=report.sections, paged=True, file_url=None)
