"""Work for a child process that goes wrong in every way. A child imports this without Django."""

import os
import re
import resource
import sys
import tempfile
import time
from pathlib import Path

from jobs.subprocesses import isolation


def grow(*_):
    """Takes 1 GB at most, so that a limit which fails does no harm."""
    held = [os.urandom(2**10) * 2**13 for _ in range(128)]
    time.sleep(60)
    return len(held)


def keep(megabytes):
    sys.kept = os.urandom(2**10) * 2**10 * megabytes
    time.sleep(0.2)
    return os.getpid()


def spin(*_):
    """Never lets another thread of its process run."""
    isolation.report(42)
    re.fullmatch("(a+)+", "a" * 60 + "b")


def write_and_spin(text):
    Path(tempfile.gettempdir(), "copy").write_text(text)
    spin()


def quote_and_raise(text, *_):
    print(text)
    try:
        {}[text]
    except KeyError as error:
        raise ValueError(text) from error


def quote_and_abort(text, *_):
    print(text, file=sys.stderr, flush=True)
    os.abort()


def outgrow_address_space(allocate):
    import polars as pl
    import psutil

    pl.select(pl.int_range(10).sum())
    cap = psutil.Process().memory_info().vms + 2**29
    resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
    return bytearray(2**30) if allocate == "python" else pl.int_range(2**27, eager=True).len()


class PlacedError(ValueError):
    def __init__(self, row, column):
        super().__init__(f"Row {row}, column {column}")


def refuse():
    raise PlacedError(1, 2)
