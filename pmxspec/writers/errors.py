from pmxspec.document import Document, cells


class RenderError(Exception):
    """A document cannot be written in a format. The message names the cause and the place."""

    @classmethod
    def at(cls, document: Document, path: str, problem: str) -> "RenderError":
        return cls(f"{cells.describe(document, path)}: {problem}")
