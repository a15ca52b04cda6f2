"""The site as a whole: its settings, routes, processes, commands and backups."""

import pmxspec_compat

pmxspec_compat.install()  # An installed pmxspec has done this already, when Python started.
