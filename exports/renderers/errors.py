class RenderError(Exception):
    """A document cannot be written in a format. The message names the cause and the place."""
