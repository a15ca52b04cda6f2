class ReadError(Exception):
    """A file cannot be read as a specification. The message names the cause and the place."""
