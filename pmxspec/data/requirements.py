"""How code that reads a dataset says that the dataset lacks what a rule needs."""


class Skip(Exception):
    """The rule does not apply, or has nothing to look at. The message says why."""


def needs(found: object, reason: str) -> None:
    if not found:
        raise Skip(reason)
