"""Child processes that hear no Ctrl-C of their own and, on Linux, never outlive their parent."""

import ctypes
import signal
import subprocess
import sys
from collections.abc import Sequence
from typing import Any

_PR_SET_PDEATHSIG = 1
_GRACE_SECONDS = 20


class Child:
    """A process that can be stopped and started again."""

    def __init__(
        self, command: Sequence[str], *, stop_signal: int = signal.SIGTERM, **options: Any
    ) -> None:
        self.command, self.stop_signal, self.options = command, stop_signal, options
        self.process = self._spawn()

    def _spawn(self) -> subprocess.Popen[bytes]:
        prctl = ctypes.CDLL(None).prctl if sys.platform == "linux" else None
        return subprocess.Popen(  # noqa: S603
            self.command,
            stdin=subprocess.DEVNULL,
            start_new_session=True,
            preexec_fn=prctl and (lambda: prctl(_PR_SET_PDEATHSIG, int(self.stop_signal))),
            **self.options,
        )

    @property
    def alive(self) -> bool:
        return self.process.poll() is None

    def restart(self) -> None:
        self.process = self._spawn()

    def stop(self) -> None:
        self.process.send_signal(self.stop_signal)
        try:
            self.process.wait(_GRACE_SECONDS)
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()
