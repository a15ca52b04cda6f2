"""Typed reading of the PMXSPEC_* variables. A bad value is refused by name."""

import os
from pathlib import Path

from django.core.exceptions import ImproperlyConfigured


def text(name: str, default: str = "") -> str:
    return os.environ.get(f"PMXSPEC_{name}", "").strip() or default


def flag(name: str, default: bool = False) -> bool:
    value = text(name, str(default)).lower()
    if value not in ("1", "true", "yes", "0", "false", "no"):
        raise ImproperlyConfigured(f"PMXSPEC_{name} must be true or false, not “{value}”.")
    return value in ("1", "true", "yes")


def number(name: str, default: int) -> int:
    value = text(name, str(default))
    if not value.isdecimal() or int(value) < 1:
        raise ImproperlyConfigured(f"PMXSPEC_{name} must be a whole number above 0, not “{value}”.")
    return int(value)


def data_dir() -> Path:
    return Path(text("DATA_DIR", "data")).expanduser().resolve()
