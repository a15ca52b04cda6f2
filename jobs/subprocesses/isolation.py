"""Runs a function in a child process with limits on memory and time, so that it fails alone.

A child is a new interpreter, because polars and the web server have threads, which makes forking
unsafe. It does one piece of work at a time, and is used again if that went well and took little
memory, so small work does not pay for a start. The parent watches the child's resident memory:
a limit on address space would stop polars long before it used any, and macOS ignores one.

Nothing that a child prints is logged, and neither is the message of an unexpected exception,
since both may quote data. Nothing here needs Django.
"""

import atexit
import gc
import os
import pickle
import re
import resource
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from importlib import import_module
from multiprocessing.connection import Connection, Pipe
from pathlib import Path
from typing import Any, TypeVar

import psutil

from jobs.subprocesses import launcher, scratch, tracebacks

T = TypeVar("T")
Expected = tuple[type[Exception], ...]

_POLL_SECONDS = 0.02
_WATCH_SECONDS = 0.25
_PATIENCE_SECONDS = 2
_REUSED_BELOW_MB = 300
_SEARCHED_BYTES = 2**20
_DETAIL = 2_000
_ANSWER_SHARE = 4
"""The parent has to hold the answer, so that may take only a quarter of the child's memory."""
_NO_MEMORY = re.compile(
    "MemoryError|memory allocation|(failed to|cannot|unable to) allocate|out of memory|bad_alloc"
    "|can't start new thread|failed to (spawn thread|map segment)|could not spawn thread",
    re.IGNORECASE,
)
"""How Python, Rust, C and C++ say that the system gave them no more."""
_WATCHDOG = 'trap "" HUP INT QUIT TERM USR1; read -r _; kill -s USR1 0; rm -rf -- "$1"'
"""Waits until the parent's pipe closes, then ends its own process group and removes the folder.

A thread in the child could not do this, since a runaway pattern never lets another thread run.
"""


@dataclass(frozen=True)
class Limits:
    megabytes: int
    seconds: float


class Failed(Exception):
    """The work did not end by itself."""


class OverMemoryLimit(Failed):
    pass


class OverTimeLimit(Failed):
    pass


class OutOfMemory(Failed):
    """The system gave the child no more, though it was within its limit."""


class Busy(Failed):
    """Too much work waits already."""


class Crashed(Failed):
    """The text of this exception is fit for a log. `detail` is not, since it may quote data."""

    def __init__(self, trace: str, detail: str = "") -> None:
        super().__init__(trace)
        self.detail = detail


class Process:
    """A child with a private temporary folder. Both go when it is closed or its parent dies."""

    def __init__(self, preload: Sequence[str] = (), niceness: int = 0) -> None:
        self.is_reusable = True
        with ExitStack() as stack:
            self._scratch = scratch.Folder()
            stack.callback(self._scratch.remove)
            self.folder = self._scratch.path
            self._printed = stack.enter_context(tempfile.TemporaryFile("a+b", buffering=0))
            watchdog = subprocess.Popen(  # noqa: S603
                ["/bin/sh", "-c", _WATCHDOG, "pmxspec-watchdog", self.folder],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                process_group=0,
            )
            stack.enter_context(watchdog)
            self._pipe, theirs = Pipe()
            stack.enter_context(self._pipe)
            with theirs:
                arguments = (str(theirs.fileno()), str(niceness), *preload)
                self._child = subprocess.Popen(  # noqa: S603
                    launcher.command("jobs.subprocesses", *arguments),
                    stdin=subprocess.DEVNULL,
                    stdout=self._printed,
                    stderr=self._printed,
                    pass_fds=[theirs.fileno()],
                    process_group=watchdog.pid,
                    env=os.environ
                    | {"PYTHONPATH": os.pathsep.join(sys.path), "TMPDIR": str(self.folder)},
                )
            stack.enter_context(self._child)
            stack.callback(self._child.kill)
            self.close = stack.pop_all().close

    @property
    def is_alive(self) -> bool:
        return self._child.poll() is None

    def run(
        self,
        work: Callable[[], T],
        limits: Limits,
        expected: Expected = (),
        watch: Callable[[Any], object] = lambda _: None,
    ) -> T:
        """Returns what `work` does, or raises what it does if that is `expected`, or `Failed`.

        `work` and its result are pickled. `watch` is called a few times a second with the last
        thing that the work has passed to `report`, and cancels the work by raising.
        """
        request = pickle.dumps((limits, expected, pickle.dumps(work)))
        was_reusable, self.is_reusable = self.is_reusable, False
        try:
            with suppress(ConnectionError):  # Waiting finds out why it is gone.
                self._pipe.send_bytes(request)
            kind, value, peak = self._wait(limits, watch)
            if kind == "failed":
                raise value
        except BaseException:
            self._child.kill()
            self._child.wait()
            raise
        little = min(_REUSED_BELOW_MB, limits.megabytes // 2) * 2**20
        self.is_reusable = was_reusable and peak < little
        if kind == "raised":
            raise value
        return value

    def clear(self) -> None:
        """Removes what the last work has left."""
        self._scratch.empty()
        self._printed.truncate(0)

    def _wait(self, limits: Limits, watch: Callable[[Any], object]) -> tuple[str, Any, int]:
        began = watched = time.monotonic()
        child, peak, reported = psutil.Process(self._child.pid), 0, None
        while True:
            with suppress(psutil.Error):
                peak = max(peak, child.memory_info().rss)
            if peak > limits.megabytes * 2**20:
                raise OverMemoryLimit
            if self._pipe.poll(_POLL_SECONDS):
                try:
                    message = self._pipe.recv_bytes()
                except (EOFError, OSError):
                    raise self._cause_of_death() from None
                kind, reported = pickle.loads(message)  # noqa: S301
                if kind != "reported":
                    return kind, reported, peak
            if (now := time.monotonic()) - began > limits.seconds:
                raise OverTimeLimit
            if now - watched > _WATCH_SECONDS:
                watched = now
                watch(reported)

    def _cause_of_death(self) -> Failed:
        with suppress(subprocess.TimeoutExpired):
            self._child.wait(_PATIENCE_SECONDS)
        status = self._child.returncode or 0
        self._printed.seek(max(0, self._printed.seek(0, os.SEEK_END) - _SEARCHED_BYTES))
        last_words = self._printed.read().decode(errors="replace")
        if status == -signal.SIGALRM:
            return OverTimeLimit()
        if status == -signal.SIGKILL or _NO_MEMORY.search(last_words):
            return OutOfMemory()
        how = (
            f"signal {-status} ({signal.strsignal(-status)})" if status < 0 else f"status {status}"
        )
        return Crashed(f"The child process ended with {how}.", last_words.strip()[-_DETAIL:])


class Pool:
    """Lends `size` children at a time, and keeps one that is idle. `waiting` callers may queue."""

    def __init__(
        self, *, size: int, waiting: int, preload: Sequence[str] = (), niceness: int = 0
    ) -> None:
        self._preload, self._niceness = preload, niceness
        self._running = threading.BoundedSemaphore(size)
        self._admitted = threading.BoundedSemaphore(size + waiting)
        self._lock, self._keeps_warm = threading.Lock(), False
        self._idle: Process | None = None
        atexit.register(self.close)

    def keep_warm(self) -> None:
        """Starts a child now, and another whenever none is left, so that no work waits for that."""
        self._keeps_warm = True
        self._put_back(self._take())

    @contextmanager
    def process(self) -> Iterator[Process]:
        """Lends a child, whose folder is emptied afterwards."""
        if not self._admitted.acquire(timeout=_PATIENCE_SECONDS):
            raise Busy
        with ExitStack() as stack:
            stack.callback(self._admitted.release)
            stack.enter_context(self._running)
            process = self._take()
            stack.callback(self._put_back, process)
            yield process

    def close(self) -> None:
        if process := self._swap(None):
            process.close()

    def _swap(self, process: Process | None) -> Process | None:
        with self._lock:
            earlier, self._idle = self._idle, process
        return earlier

    def _take(self) -> Process:
        if process := self._swap(None):
            if process.is_alive and process.folder.exists():
                return process
            process.close()
        return Process(self._preload, self._niceness)

    def _put_back(self, process: Process) -> None:
        try:
            if process.is_reusable:
                process.clear()
        except OSError:
            process.is_reusable = False
        if process.is_reusable:
            if spare := self._swap(process):
                spare.close()
            return
        process.close()
        if self._keeps_warm:
            with suppress(OSError):  # Whoever needs one next is told why there is none.
                self._put_back(self._take())


# What follows runs in the child.

_parent: Connection | None = None


def report(progress: object) -> None:
    """Tells the parent how far the work has come. Outside a child, it does nothing."""
    if _parent:
        _parent.send(("reported", progress))


def serve(descriptor: int, niceness: int, preload: Sequence[str]) -> None:
    """Does the work that the parent sends, until its pipe closes."""
    global _parent
    _parent = Connection(descriptor)
    for number in (signal.SIGINT, signal.SIGTERM):  # A service manager sends them to all.
        signal.signal(number, signal.SIG_IGN)
    for number in (signal.SIGUSR1, signal.SIGALRM):
        signal.signal(number, signal.SIG_DFL)
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))  # A core file would hold the data.
    with suppress(OSError):  # If memory runs out, Linux is to kill this process and no other.
        Path("/proc/self/oom_score_adj").write_text("1000")
    os.nice(niceness)
    gc.set_threshold(100_000)  # Importing and reading make many objects, and no garbage.
    for module in preload:
        import_module(module)
    gc.freeze()
    with suppress(EOFError):
        while True:
            _parent.send_bytes(_answer(*_parent.recv()))
            signal.alarm(0)
            gc.collect()


def _answer(limits: Limits, expected: Expected, work: bytes) -> bytes:
    signal.alarm(int(limits.seconds + _PATIENCE_SECONDS))  # In case the parent is held up.
    try:
        answer = pickle.dumps(("returned", pickle.loads(work)()))  # noqa: S301
        if len(answer) > limits.megabytes * 2**20 // _ANSWER_SHARE:
            return pickle.dumps(("failed", OverMemoryLimit()))
        return answer
    except expected as error:
        return pickle.dumps(("raised", _portable(error, expected)))
    except BaseException as error:  # A panic of polars is no Exception.
        detail = f"{type(error).__name__}: {error}"[:_DETAIL]
        if _NO_MEMORY.search(detail):
            return pickle.dumps(("failed", OutOfMemory()))
        return pickle.dumps(("failed", Crashed(tracebacks.without_messages(error), detail)))


def _portable(error: Exception, expected: Expected) -> Exception:
    """An exception that takes other arguments than its message may not survive pickling."""
    with suppress(Exception):
        if str(copy := pickle.loads(pickle.dumps(error))) == str(error):  # noqa: S301
            return copy
    return next(kind for kind in expected if isinstance(error, kind))(str(error))
