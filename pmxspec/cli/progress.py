"""A line on the terminal that shows how far long work has come."""

import shutil
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from pmxspec.wording import printable

_QUIET_SECONDS = 1.0
_REDRAW_SECONDS = 0.2


class Progress:
    """What the line says. Call it with the part that is done, from 0 to 1."""

    def __init__(self, title: str) -> None:
        self._started = time.monotonic()
        self.start(title)

    def start(self, title: str) -> None:
        self.title = title
        self._part: float | None = None

    def __call__(self, part: float) -> None:
        self._part = part

    def line(self, width: int) -> str:
        percent = "" if self._part is None else f" {self._part:.0%},"
        state = f":{percent} {time.monotonic() - self._started:.0f} s"
        return printable(self.title)[: max(width - len(state), 0)] + state


@contextmanager
def shown(title: str) -> Iterator[Progress]:
    """Shows the line while the block runs, and wipes it afterwards. Print nothing in the block.

    Nothing is shown for short work, or where standard error is not a terminal.
    """
    progress, ended = Progress(title), threading.Event()
    if not sys.stderr.isatty():
        yield progress
        return
    drawing = threading.Thread(target=_draw, args=(progress, ended), daemon=True)
    drawing.start()
    try:
        yield progress
    finally:
        ended.set()
        drawing.join()


def _draw(progress: Progress, ended: threading.Event) -> None:
    """Uses no escape codes, which Windows's older console would print."""
    drawn = 0
    while not ended.wait(_REDRAW_SECONDS if drawn else _QUIET_SECONDS):
        line = progress.line(shutil.get_terminal_size().columns - 1).ljust(drawn)
        print(f"\r{line}", end="", file=sys.stderr, flush=True)
        drawn = len(line)
    if drawn:
        print(f"\r{' ' * drawn}\r", end="", file=sys.stderr, flush=True)
