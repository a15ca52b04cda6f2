"""Starts a module of the site in a new interpreter, with this installation's own packages.

`python -m config.web` would take any `config.py` or `jobs.py` that comes earlier on the path, as
with `PYTHONPATH=.`. This file is run by its path instead, and imports the packages beside it first.
"""

import runpy
import sys
from importlib import import_module
from pathlib import Path

PACKAGES = (
    *("pmxspec", "accounts", "audit", "config", "derivations", "exports", "imports", "jobs"),
    *("reviews", "specs", "studies", "templates_lib"),
)
_HOME = str(Path(__file__).parents[2])


def command(module: str, *arguments: str) -> list[str]:
    """Returns the command line that does what `python -m module arguments` should."""
    return [sys.executable, "-P", __file__, module, *arguments]


def import_packages() -> None:
    """Imports each top-level package from this installation, which settles its submodules too."""
    sys.path.insert(0, _HOME)
    try:
        for name in PACKAGES:
            import_module(name)
    finally:
        sys.path.remove(_HOME)  # Left first, site-packages would hide the standard library.


if __name__ == "__main__":
    import_packages()
    del sys.argv[0]
    runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)
