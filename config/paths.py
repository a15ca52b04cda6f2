"""Where the page templates and static files are. Importing this loads nothing of Django."""

from pathlib import Path

import pmxspec

ENGINE = Path(pmxspec.__file__).resolve().parent
_PACKAGE = Path(__file__).resolve().parent
ROOT = _PACKAGE if (_PACKAGE / "static" / "css").is_dir() else _PACKAGE.parent
"""The checkout; in a wheel, this package, which then carries templates, static files and docs."""
