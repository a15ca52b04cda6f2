"""The root of pmxspec's exceptions, and those that belong to no one part."""


class Error(Exception):
    """Whatever pmxspec cannot do. The message names the cause, the place and the remedy."""


class UsageError(Error, ValueError):
    """An argument cannot be used, or one more is needed. The message names it, as `dataset=`."""


class SaveError(Error):
    """A file cannot be saved where it was asked for."""
