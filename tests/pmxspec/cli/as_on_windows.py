"""Runs command lines with as much of Windows as Linux can imitate. Each argument is one of them.

POSIX's modules, calls and signals are gone, a file cannot be removed or replaced while it is open
or mapped, and opening one without an encoding is an error. The caller sets the encodings.
"""

import os
import shlex
import signal
import sys
import warnings
from contextlib import suppress
from pathlib import Path

MODULES = "curses fcntl grp pty pwd readline resource syslog termios tty"
CALLS = """chown fchmod fchown fork forkpty getegid geteuid getgid getloadavg getpgid getuid killpg
    mkfifo nice O_NOFOLLOW pathconf pread register_at_fork sched_getaffinity setsid statvfs sync
    sysconf uname wait4"""
SIGNALS = "alarm pause setitimer SIGALRM SIGCHLD SIGHUP SIGKILL SIGPIPE SIGQUIT SIGUSR1 SIGWINCH"


def files_in_use():
    for descriptor in Path("/proc/self/fd").glob("*"):
        with suppress(OSError):
            yield str(descriptor.readlink())
    with suppress(OSError):
        yield from (line.split(None, 5)[-1] for line in read("/proc/self/maps").splitlines())


def read(path):
    return os.fsdecode(Path(path).read_bytes())


def refuse_files_in_use(event, arguments):
    if event == "os.remove":
        name, folder = arguments
        paths = [name if folder in (None, -1) else f"/proc/self/fd/{folder}/{name}"]
    else:
        paths = arguments[:2] if event == "os.rename" else ()
    for path in paths:
        if os.path.realpath(path) in files_in_use():
            error = PermissionError(13, "Access is denied", path)
            error.winerror = 5
            raise error


def imitate():
    sys.modules.update(dict.fromkeys(MODULES.split()))
    for module, names in ((os, CALLS), (signal, SIGNALS)):
        for name in names.split():
            if name != "uname":  # polars for Linux needs it.
                vars(module).pop(name, None)
    sys.addaudithook(refuse_files_in_use)
    warnings.filterwarnings("ignore", category=EncodingWarning)
    warnings.filterwarnings("error", category=EncodingWarning, module="pmxspec")


if __name__ == "__main__":
    imitate()
    from pmxspec.cli import main

    for line in sys.argv[1:]:
        try:
            status = main(shlex.split(line))
        except SystemExit as stop:
            status = stop.code
        print(f"\nstatus {status}", flush=True)
