from argparse import ArgumentParser, Namespace

from django.core.management import call_command

from config import environment
from config.commands import CommandError, site


def add_arguments(parser: ArgumentParser) -> None:
    site.add_arguments(parser)


def run(arguments: Namespace) -> int:
    site.choose_folder(arguments)
    with site.opened():
        if not environment.secret_key():  # The site would refuse the links in this worker's mail.
            raise CommandError("Give the site's folder with --data-dir, or its PMXSPEC_SECRET_KEY.")
        # Verbosity 0 would keep failed tasks out of the log.
        call_command("db_worker", interval=0.5, reload=False, startup_delay=False, verbosity=1)
    return 0
