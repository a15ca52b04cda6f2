"""The document exactly as stored, so that the file's SHA-256 is the one that was signed."""

from specs.document import Edition


def render(edition: Edition) -> bytes:
    return edition.content.encode()
