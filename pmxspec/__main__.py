"""`python -m pmxspec`, which is the same as the `pmxspec` command."""

import sys
from pathlib import Path

if __name__ == "__main__":
    if Path(sys.path[0]).resolve() == Path.cwd():
        del sys.path[0]  # The working folder, whose files must not stand in for any module.

    from pmxspec.cli import main

    sys.exit(main())
