"""What the commands that open a site share."""

import os
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import contextmanager

import django
from django.core.exceptions import ImproperlyConfigured
from django.db import OperationalError

from config.commands import CommandError


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--data-dir", metavar="DIR", help="the site's folder (default: ./data)")


def choose_folder(arguments: Namespace) -> None:
    if arguments.data_dir:
        os.environ["PMXSPEC_DATA_DIR"] = arguments.data_dir


def explain(error: OSError) -> str:
    return f"Cannot use {error.filename}: {error.strerror}." if error.filename else str(error)


@contextmanager
def opened() -> Iterator[None]:
    """Load Django, and turn a bad setting or an absent database into one message."""
    try:
        django.setup()
    except ImproperlyConfigured as error:
        raise CommandError(str(error)) from None
    except OSError as error:
        raise CommandError(explain(error)) from None
    try:
        yield
    except OperationalError as error:
        cause = str(error).splitlines()[0]
        raise CommandError(
            f"The database does not answer. Start the site, or check DATABASE_URL. {cause}"
        ) from None
