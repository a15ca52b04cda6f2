import logging
import os
import signal
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from functools import partial

import psutil
import pytest

from jobs.subprocesses import isolation, scratch, tracebacks
from pmxspec.checks import checking
from tests.config.launcher import alive, eventually
from tests.jobs import misbehaving

LIMITS = isolation.Limits(megabytes=200, seconds=60)
SECRET = "HIV-" + "POSITIVE"  # A traceback shows this file's lines.


@pytest.fixture
def temporary(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    return tmp_path


@pytest.fixture
def pool(temporary):
    pool = isolation.Pool(size=1, waiting=0)
    yield pool
    pool.close()
    assert list(temporary.iterdir()) == []


def run(pool, work, limits=LIMITS, **options):
    with pool.process() as process:
        return process.run(work, limits, **options)


def test_a_child_is_used_again_with_an_empty_folder_unless_it_has_died(pool, temporary):
    first = run(pool, os.getpid)
    with pytest.raises(ValueError, match="Row 1, column 2"):
        run(pool, misbehaving.refuse, expected=(ValueError,))
    assert run(pool, tempfile.mkdtemp).startswith(str(temporary))
    assert list(temporary.glob("*/*")) == []
    os.kill(first, signal.SIGTERM)  # As systemd does, while the worker finishes its tasks.
    assert run(pool, os.getpid) == first != os.getpid()
    child = psutil.Process(first)
    child.kill()
    eventually(lambda: not alive(child))
    assert run(pool, os.getpid) != first


def test_memory_that_one_job_kept_is_not_counted_against_the_next(pool):
    assert run(pool, partial(misbehaving.keep, 120)) != run(pool, partial(misbehaving.keep, 120))


@pytest.mark.parametrize(
    ("work", "limits", "failure"),
    [
        (misbehaving.grow, LIMITS, isolation.OverMemoryLimit),
        (partial(bytes, 51 * 2**20), LIMITS, isolation.OverMemoryLimit),
        (misbehaving.spin, isolation.Limits(200, 0.5), isolation.OverTimeLimit),
        (partial(signal.raise_signal, signal.SIGKILL), LIMITS, isolation.OutOfMemory),
        (partial(os._exit, 3), LIMITS, isolation.Crashed),
    ],
)
def test_work_fails_alone(pool, work, limits, failure):
    child = psutil.Process(run(pool, os.getpid))
    with pytest.raises(failure):
        run(pool, work, limits)
    assert (alive(child), run(pool, partial(sum, [1, 2]))) == (False, 3)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux limits address space")
@pytest.mark.parametrize("allocate", ["python", "polars"])
def test_the_systems_own_cap_is_told_from_a_crash(pool, allocate):
    with pytest.raises(isolation.OutOfMemory):
        run(pool, partial(misbehaving.outgrow_address_space, allocate), isolation.Limits(4000, 60))


@pytest.mark.parametrize(
    ("work", "logged"),
    [(misbehaving.quote_and_raise, "KeyError"), (misbehaving.quote_and_abort, "signal 6")],
)
def test_what_a_child_says_is_kept_out_of_the_log(pool, capfd, work, logged):
    with pytest.raises(isolation.Crashed, match=logged) as caught:
        run(pool, partial(work, SECRET))
    assert SECRET in caught.value.detail
    assert SECRET not in str(caught.value) + "".join(capfd.readouterr())


def test_the_watcher_sees_progress_and_cancels(pool):
    def watch(progress):
        if progress == 42:
            raise InterruptedError

    child = psutil.Process(run(pool, os.getpid))
    with pytest.raises(InterruptedError):
        run(pool, misbehaving.spin, watch=watch)
    assert not alive(child)


def test_a_full_pool_refuses(pool, monkeypatch):
    monkeypatch.setattr(isolation, "_PATIENCE_SECONDS", 0)
    with pool.process(), pytest.raises(isolation.Busy):
        run(pool, os.getpid)
    assert run(pool, partial(sum, [1, 2])) == 3


PARENT = """
from functools import partial
from jobs.subprocesses import isolation
from tests.jobs import misbehaving
isolation.Process().run(partial(misbehaving.write_and_spin, "data"), isolation.Limits(200, 60))
"""


@pytest.mark.parametrize("all_at_once", [False, True])
def test_a_killed_parent_leaves_no_child_and_no_file(temporary, all_at_once):
    environment = os.environ | {"TMPDIR": str(temporary)}
    with ExitStack() as stack:
        parent = stack.enter_context(
            subprocess.Popen([sys.executable, "-c", PARENT], env=environment)
        )
        stack.callback(parent.kill)
        eventually(lambda: list(temporary.glob("*/copy")))
        scratch.sweep()
        assert list(temporary.glob("*/copy"))
        children = psutil.Process(parent.pid).children()
        if all_at_once:
            parent.send_signal(signal.SIGSTOP)
            for each in children:
                each.kill()
    eventually(lambda: not any(map(alive, children)), seconds=10)
    if all_at_once:
        assert list(temporary.glob("*/copy"))
        scratch.sweep()
    assert list(temporary.iterdir()) == []


def test_the_sweep_takes_old_folders_of_the_last_release_and_nothing_else(temporary):
    for name in ("pmxspec-check-old", "pmxspec-build-new", "pmxspec-0123456789ab-postgres"):
        (temporary / name).mkdir()
        if not name.endswith("new"):
            os.utime(temporary / name, (0, 0))
    (temporary / "pmxspec-job-link").symlink_to(temporary / "pmxspec-build-new")
    scratch.sweep()
    assert sorted(each.name for each in temporary.iterdir()) == [
        "pmxspec-0123456789ab-postgres",
        "pmxspec-build-new",
        "pmxspec-job-link",
    ]


def test_the_log_omits_the_message_only_of_what_passed_through_code_with_data(tmp_path):
    def logged(work):
        with pytest.raises(FileNotFoundError) as caught:
            work(tmp_path / SECRET)
        raised = (caught.type, caught.value, caught.tb)
        return tracebacks.Formatter().format(logging.makeLogRecord({"exc_info": raised}))

    assert SECRET in logged(os.stat)
    assert SECRET not in (text := logged(checking.digest))
    assert ("in digest" in text, "FileNotFoundError" in text) == (True, True)
