"""The exception for a document that cannot be written in a format."""

from pmxspec.document import Document, cells
from pmxspec.errors import Error


class RenderError(Error):
    """A document cannot be written in a format. The message names the cause and the place."""

    @classmethod
    def at(cls, document: Document, path: str, problem: str) -> "RenderError":
        return cls(f"{cells.describe(document, path)}: {problem}")
