"""The site's long commands show progress on a terminal, and nothing in a pipe."""

import os
import pty
import subprocess
import sys
from contextlib import suppress

from config import postgres
from config.paths import ROOT
from tests.config.launcher import pmxspec
from tests.imports.pmwebspec.test_move import DUMP

AT_ONCE = """if True:
    import sys
    from config.cli import main
    from pmxspec.cli import progress

    progress._QUIET_SECONDS, progress._REDRAW_SECONDS = 0, 0.002
    sys.exit(main())
"""
COMMAND = [sys.executable, "-P", "-c", AT_ONCE]


def on_a_terminal(*words, **environment):
    """All that was written, and the lines that stay on the screen."""
    ours, theirs = pty.openpty()
    written, environment = b"", os.environ | environment
    with subprocess.Popen([*COMMAND, *words], env=environment, stdout=theirs, stderr=theirs):
        os.close(theirs)
        with suppress(OSError):
            while chunk := os.read(ours, 2**16):
                written += chunk
    os.close(ours)
    return written.decode(), [line.split("\r")[-1] for line in written.decode().split("\r\n")]


def test_each_shows_its_stage_and_leaves_only_its_report(tmp_path):
    (dump := tmp_path / "dump.sql").write_text(DUMP)
    with postgres.running(tmp_path / "postgres", durable=False) as server:
        site = {"DATABASE_URL": server.url, "PMXSPEC_DATA_DIR": str(tmp_path / "data")}
        written, screen = on_a_terminal("restore", ROOT / "tests/frozen/site-3.zip", **site)
        assert "\rMaking the tables: " in written
        assert "\rVerifying the " in written
        assert screen[0].startswith("Restored the site")

        written, screen = on_a_terminal("backup", "-o", tmp_path / "backup.zip", **site)
        assert "\rBacking up " in written
        assert screen[0].startswith(f"{tmp_path}/backup.zip holds")

        words = ("migrate-pmwebspec", dump, "--dry-run")
        written, screen = on_a_terminal(*words, **site)
        assert "\rMoving the specifications: " in written
        piped = pmxspec(*words, command=COMMAND, **site)
        assert (piped.stdout.split("\n"), piped.stderr) == (screen, "")
