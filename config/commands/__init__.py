"""One module per subcommand, each with `add_arguments(parser)` and `run(arguments)`."""


class CommandError(Exception):
    """Unusable input: shown as one line, with exit status 2."""
