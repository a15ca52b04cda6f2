"""`needs` and `Skip`, with which code says that a dataset lacks what a rule needs."""


class Skip(Exception):
    """Raised when a rule does not apply, or has nothing to look at. The message says why."""


def needs(found: object, reason: str) -> None:
    if not found:
        raise Skip(reason)
