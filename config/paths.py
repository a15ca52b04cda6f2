"""Where the page templates and static files are. Importing this loads nothing of Django."""

from pathlib import Path

import pmxspec

ENGINE = Path(pmxspec.__file__).resolve().parent
_PACKAGE = Path(__file__).resolve().parent
ROOT = _PACKAGE.parent if (_PACKAGE.parent / "manage.py").exists() else _PACKAGE
"""The checkout; in a wheel, this package, which then carries templates, static files and docs."""
