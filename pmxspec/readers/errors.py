"""The exceptions for a file, or a cell in one, that cannot be read."""

from pmxspec.errors import Error


class ReadError(Error):
    """A file cannot be read. The message names the cause and the place."""


class ColumnsNeeded(ReadError):
    """A table is in a house style, and the user has to say which column is which."""


class NotUnderstood(ValueError):
    """A cell cannot be the value of its field. The message says what would be understood."""
