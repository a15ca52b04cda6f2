from argparse import ArgumentParser, Namespace

from django.core.management import call_command

from config.commands import site


def add_arguments(parser: ArgumentParser) -> None:
    site.add_arguments(parser)


def run(arguments: Namespace) -> int:
    site.choose_folder(arguments)
    with site.opened():
        call_command("db_worker", interval=0.5, reload=False, startup_delay=False, verbosity=0)
    return 0
