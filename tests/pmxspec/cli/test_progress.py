import os
import pty
import re
import subprocess
import sys
from contextlib import suppress

CODE = """if True:
    import sys, time
    from pmxspec import cli
    from pmxspec.checks import rules
    from pmxspec.cli import progress

    progress._QUIET_SECONDS, progress._REDRAW_SECONDS, check = 0, 0.01, rules.check
    rules.check = lambda *given: (check(*given), time.sleep(0.2))[0]
    sys.exit(cli.main(["check", "a.csv"]))
"""


def test_a_terminal_shows_progress_and_is_left_clean_while_a_pipe_gets_none(tmp_path):
    (tmp_path / "a.csv").write_text("A,B\n1,2\n")
    command, (screen, terminal) = [sys.executable, "-c", CODE], pty.openpty()
    on_terminal = subprocess.run(command, cwd=tmp_path, stdout=subprocess.PIPE, stderr=terminal)
    os.close(terminal)
    shown = b""
    with os.fdopen(screen, "rb", buffering=0) as file, suppress(OSError):
        while more := file.read(4_096):
            shown += more
    *lines, wiped, left = shown.decode().split("\r")
    assert re.fullmatch(r"Checking a.csv: [1-9]\d+%, \d+ s *", lines[-1])
    assert (wiped, left) == (" " * len(lines[-1]), "")

    piped = subprocess.run(command, cwd=tmp_path, capture_output=True)
    assert (piped.stdout, piped.stderr) == (on_terminal.stdout, b"")
    assert b"No findings" in piped.stdout
