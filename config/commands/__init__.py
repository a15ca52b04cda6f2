"""The site's subcommands: one module each, with `add_arguments(parser)` and `run(arguments)`."""
