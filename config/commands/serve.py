"""`pmxspec serve`: starts the database, the web process and the worker, and keeps them running."""

import os
import signal
import socket
import sys
import time
from argparse import ArgumentParser, Namespace
from contextlib import ExitStack
from http.client import HTTPConnection

from config import environment, postgres
from config.commands import site
from config.processes import Child
from jobs.subprocesses import launcher
from pmxspec.cli.errors import CommandError

_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
_LOOPBACK = {"0.0.0.0": "127.0.0.1", "::": "::1"}  # noqa: S104


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--demo", action="store_true", help="add sample users and specifications")
    site.add_arguments(parser)
    parser.add_argument("--host", default="127.0.0.1", help="default: %(default)s")
    parser.add_argument("--port", type=int, default=8000, help="default: %(default)s")
    parser.add_argument("--no-worker", action="store_true", help="leave that to `pmxspec worker`")


def run(arguments: Namespace) -> int:
    site.choose_folder(arguments)
    for number in _STOP_SIGNALS:
        signal.signal(number, _interrupt)
    try:
        with ExitStack() as stack:
            _supervise(_start(stack, arguments))
    except KeyboardInterrupt:
        print("Stopped.")
    except postgres.PostgresError as error:
        raise CommandError(str(error)) from None
    except OSError as error:
        raise CommandError(site.explain(error)) from None
    return 0


def _interrupt(*_: object) -> None:
    for number in _STOP_SIGNALS:  # A second Ctrl-C must not cut the shutdown short.
        signal.signal(number, signal.SIG_IGN)
    raise KeyboardInterrupt


def _start(stack: ExitStack, arguments: Namespace) -> dict[str, Child]:
    data, children = site.claim(stack), {}
    listener = stack.enter_context(_listen(arguments.host, arguments.port))
    host, port = _LOOPBACK.get(arguments.host, arguments.host), listener.getsockname()[1]
    name = f"[{host}]" if ":" in host else host
    os.environ["PMXSPEC_SITE_URL"] = environment.text("SITE_URL", f"http://{name}:{port}")
    os.environ["PMXSPEC_ALLOWED_HOSTS"] = f"{environment.text('ALLOWED_HOSTS')},{name}"
    if server := site.start_database(stack, data):
        children["database"] = server.child

    with site.opened():
        from config import installation

        sign_ins = installation.bring_up_to_date(demo=arguments.demo)
    # Printed at once: a password that is shown only once must not depend on what follows.
    for line in sign_ins:
        print(line, flush=True)

    descriptor = listener.fileno()
    children["web"] = Child(launcher.command("config.web", str(descriptor)), pass_fds=[descriptor])
    stack.callback(children["web"].stop)
    if not arguments.no_worker:
        children["worker"] = Child(launcher.command("config.cli", "worker"))
        stack.callback(children["worker"].stop)
    _await_health(host, port)
    print(f"pmxspec is ready at {os.environ['PMXSPEC_SITE_URL']}  (Ctrl-C stops it)", flush=True)
    return children


def _listen(host: str, port: int) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        return socket.create_server((host, port), family=family)
    except (OSError, OverflowError) as error:
        cause = str(getattr(error, "strerror", error)).partition(" (")[0]
        raise CommandError(
            f"Cannot listen on {host} port {port}: {cause}. Choose another with --host or --port."
        ) from None


def _await_health(host: str, port: int) -> None:
    connection = HTTPConnection(host, port, timeout=60)
    try:
        connection.request("GET", "/healthz")
        if (status := connection.getresponse().status) != 200:
            raise CommandError(f"The site started, but /healthz answers {status}.")
    except TimeoutError:
        raise CommandError("The web process did not answer within a minute.") from None
    finally:
        connection.close()


def _supervise(children: dict[str, Child]) -> None:
    while True:
        time.sleep(1)
        for name, child in children.items():
            if not child.alive:
                print(f"The {name} process ended; starting it again.", file=sys.stderr)
                child.restart()
