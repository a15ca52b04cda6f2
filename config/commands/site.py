"""What the commands that open a site share."""

import fcntl
import os
import secrets
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import django
from django.core.exceptions import ImproperlyConfigured
from django.db import OperationalError, connection, connections

from config import environment, postgres
from pmxspec.cli.errors import CommandError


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
    os.environ["DJANGO_SETTINGS_MODULE"] = "config.settings"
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


@contextmanager
def running() -> Iterator[None]:
    """The site, brought up to date."""
    with reached():
        from config import installation

        installation.upgrade()
        yield


@contextmanager
def existing() -> Iterator[None]:
    """The site as it is. A mistyped folder must not pass for an empty site."""
    if not (os.environ.get("DATABASE_URL") or (environment.data_dir() / "postgres").exists()):
        raise CommandError(f"{environment.data_dir()} holds no site. Name its --data-dir.")
    with reached():
        if "accounts_user" not in connection.introspection.table_names():
            raise CommandError("This database holds no site.")
        yield


@contextmanager
def reached() -> Iterator[None]:
    """Whether it is being served or not. Its embedded database is started if need be."""
    embedded = postgres.running_url(environment.data_dir() / "postgres")
    try:
        with ExitStack() as stack:
            if not ((embedded and postgres.answers(embedded)) or os.environ.get("DATABASE_URL")):
                start_database(stack, claim(stack))
            stack.enter_context(opened())
            from specs.actions.guards import Refused

            stack.callback(connections.close_all)
            try:
                yield
            except Refused as refusal:
                raise CommandError(str(refusal)) from None
    except postgres.PostgresError as error:
        raise CommandError(str(error)) from None
    except OSError as error:
        raise CommandError(explain(error)) from None


def claim(stack: ExitStack) -> Path:
    """The data folder, which no other pmxspec can then serve."""
    data = environment.data_dir()
    data.mkdir(mode=0o700, parents=True, exist_ok=True)
    try:
        fcntl.flock(stack.enter_context((data / "lock").open("w")), fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise CommandError(f"Another pmxspec is already serving {data}.") from None
    return data


def start_database(stack: ExitStack, data: Path) -> postgres.Server | None:
    """Prepare the folder, and start the embedded database unless there is another."""
    os.environ["PMXSPEC_DATA_DIR"] = str(data)
    prepare(data)
    if os.environ.get("DATABASE_URL"):
        return None
    server = stack.enter_context(postgres.running(data / "postgres"))
    os.environ["DATABASE_URL"] = server.url
    return server


def prepare(data: Path) -> None:
    """What is private stays so even in a data folder that others may read."""
    data.mkdir(mode=0o700, parents=True, exist_ok=True)
    for name in ("deliveries", "files", "mail"):
        (data / name).mkdir(mode=0o700, exist_ok=True)
    key = data / "secret-key"
    key.touch(mode=0o600)
    if not key.read_text():
        key.write_text(secrets.token_urlsafe(50))
