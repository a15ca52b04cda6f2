"""Private temporary folders, which any process can tell from those whose owner has died."""

import fcntl
import os
import shutil
import tempfile
import time
from contextlib import suppress
from pathlib import Path

_PREFIX = "pmxspec-job-"
_UNLOCKED_PREFIXES = ("pmxspec-check-", "pmxspec-build-")
"""Version 0.1 did not lock its folders, so only their age shows that they are abandoned."""
_ABANDONED_SECONDS = 24 * 3600


class Folder:
    """A folder that is locked for as long as it is in use. The system unlocks it on any death."""

    def __init__(self) -> None:
        while True:
            self.path = Path(tempfile.mkdtemp(prefix=_PREFIX))
            with suppress(FileNotFoundError):  # A sweep may come between making and locking it.
                self._lock = os.open(self.path, os.O_RDONLY)
                fcntl.flock(self._lock, fcntl.LOCK_EX)
                if self.path.exists():
                    return
                os.close(self._lock)

    def empty(self) -> None:
        for each in self.path.iterdir():
            if each.is_dir() and not each.is_symlink():
                shutil.rmtree(each)
            else:
                each.unlink()

    def remove(self) -> None:
        shutil.rmtree(self.path, ignore_errors=True)
        os.close(self._lock)


def sweep() -> None:
    """Removes this user's folders that no living process holds."""
    for path in Path(tempfile.gettempdir()).glob("pmxspec-*"):
        with suppress(OSError):  # It is locked, or is gone already.
            found = path.lstat()
            is_old = time.time() - found.st_mtime > _ABANDONED_SECONDS
            prefixes = (_PREFIX, *_UNLOCKED_PREFIXES) if is_old else _PREFIX
            if found.st_uid == os.geteuid() and path.name.startswith(prefixes):
                _remove_unless_locked(path)


def _remove_unless_locked(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY | os.O_DIRECTORY | os.O_NOFOLLOW)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        shutil.rmtree(path)
    finally:
        os.close(descriptor)
