"""`pmxspec worker`: one more background worker for a site that is running."""

import os
from argparse import ArgumentParser, Namespace

from django.db import connection

from config import environment
from config.commands import site
from pmxspec.cli.errors import CommandError

_NICENESS = 5  # Pages come first.


def add_arguments(parser: ArgumentParser) -> None:
    site.add_arguments(parser)


def run(arguments: Namespace) -> int:
    site.choose_folder(arguments)
    with site.opened():
        if not environment.secret_key():  # The site would refuse the links in this worker's mail.
            raise CommandError("Give the site's folder with --data-dir, or its PMXSPEC_SECRET_KEY.")
        from config import worker

        connection.ensure_connection()
        os.nice(_NICENESS)
        worker.work()
    return 0
