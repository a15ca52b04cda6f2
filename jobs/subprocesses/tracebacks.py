"""Tracebacks for the log. An exception's message can quote data, and its code and place cannot."""

import logging
import traceback
from collections.abc import Iterator
from typing import Any

_HANDLE_DATA = (
    "imports.uploads.",
    "jobs.builds.",
    "jobs.checks.",
    "jobs.staged_files.",
    "pmxspec.api.",
    "pmxspec.building.",
    "pmxspec.checks.",
    "pmxspec.data.",
    "pmxspec.displays.",
    "pmxspec.formats.display_outputs.",
)
"""The packages in which subjects' data may be at hand."""


def without_messages(error: BaseException) -> str:
    """Formats the traceback of an exception and of its causes, naming only their types."""
    parts = (
        "Traceback (most recent call last):\n"
        + "".join(traceback.format_tb(each.__traceback__))
        + f"{type(each).__module__}.{type(each).__qualname__} (its message may quote data)"
        for each in reversed(list(_chain(error)))
    )
    return "\n\nThat led to:\n\n".join(parts)


class Formatter(logging.Formatter):
    """Leaves out the messages of an exception that passed through code which handles data."""

    def formatException(self, ei: Any) -> str:
        modules = {
            frame.f_globals.get("__name__", "")
            for each in _chain(ei[1])
            for frame, _ in traceback.walk_tb(each.__traceback__)
        }
        if not any(f"{module}.".startswith(_HANDLE_DATA) for module in modules):
            return super().formatException(ei)
        return without_messages(ei[1])


def _chain(error: BaseException | None) -> Iterator[BaseException]:
    seen = set()
    while error is not None and id(error) not in seen:
        seen.add(id(error))
        yield error
        error = error.__cause__ or (None if error.__suppress_context__ else error.__context__)
