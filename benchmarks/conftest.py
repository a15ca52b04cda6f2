"""Benchmarks run on the same throw-away services as the tests."""

from tests.conftest import *  # noqa: F403
