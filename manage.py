#!/usr/bin/env python
"""`pmxspec manage`, for the site that bin/start runs from this checkout."""

import os
import sys
from pathlib import Path

from config.cli import main

if __name__ == "__main__":
    os.environ.setdefault("PMXSPEC_DATA_DIR", str(Path(__file__).resolve().parent / "data"))
    sys.exit(main(["manage", *sys.argv[1:]]))
