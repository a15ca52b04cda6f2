from specs.document import Edition


def render(edition: Edition) -> bytes:
    """The stored bytes, so that the file's SHA-256 is the one that was signed."""
    return edition.content.encode()
