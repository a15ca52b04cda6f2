from functools import cache

import pytest

from pmxspec.readers import files
from tests.pmxspec.data import adppk as conforming


@pytest.fixture(scope="session")
def corpus(shared):
    return shared / "corpus/datasets"


@pytest.fixture(scope="session")
def adppk(corpus):
    """A specification, and 2,850 real records that meet it."""
    return conforming.delivered(corpus / "adppk/adppk.csv")


@pytest.fixture(scope="session")
def described(corpus):
    """The study that a folder's define.xml describes."""
    return cache(lambda folder: files.load(corpus / folder / "define.xml").package)
