"""The renderer of version 0.1, for programs that were written against it. See `config.pools`."""

from collections.abc import Callable
from typing import TypeVar

from jobs.subprocesses import pools

T = TypeVar("T")


class _Renderer:
    """Runs work in this process until it is started, and in a child process from then on."""

    started = False

    def start(self) -> None:
        self.started = True

    def run(self, work: Callable[[], T]) -> T:
        return pools.render(work) if self.started else work()


renderer = _Renderer()
