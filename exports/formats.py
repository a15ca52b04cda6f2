import re
from dataclasses import dataclass
from importlib import import_module

from specs.document import Edition


@dataclass(frozen=True)
class Format:
    key: str
    title: str
    extension: str
    media_type: str
    slow: bool = False
    """Slow formats are rendered by the worker before anybody asks."""

    def render(self, edition: Edition) -> bytes:
        return import_module(f"exports.renderers.{self.key.replace('-', '_')}").render(edition)

    def filename(self, edition: Edition) -> str:
        info = edition.document.info
        stem = re.sub(r"[^A-Za-z0-9-]", "_", info.spec_id)
        return f"{stem}-v{info.version}{'' if edition.approved else '-DRAFT'}.{self.extension}"


_WORD = "application/vnd.openxmlformats-officedocument.wordprocessingml.document"
FORMATS = {
    format_.key: format_
    for format_ in (
        Format("pdf", "PDF", "pdf", "application/pdf", slow=True),
        Format("docx", "Word", "docx", _WORD, slow=True),
        Format("csv", "CSV", "csv", "text/csv; charset=utf-8"),
        Format("define-xml", "Define-XML 2.1", "xml", "application/xml"),
        Format("sas", "SAS program", "sas", "text/plain; charset=utf-8"),
        Format("json", "JSON", "json", "application/json"),
    )
}
