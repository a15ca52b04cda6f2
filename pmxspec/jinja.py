"""Jinja renders what is large or must work without Django: documents, programs and the grid."""

from jinja2 import Environment, FileSystemLoader, StrictUndefined, select_autoescape

from config.paths import ROOT

environment = Environment(
    loader=FileSystemLoader(ROOT / "templates"),
    autoescape=select_autoescape(["html.jinja"]),
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    keep_trailing_newline=True,
)
