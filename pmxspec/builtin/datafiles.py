"""Finds and reads the YAML files of the built-in templates and examples."""

from functools import cache
from pathlib import Path
from typing import Any

import yaml

DATA = Path(__file__).parent / "data"


@cache
def read(path: Path) -> dict[str, Any]:
    return yaml.load(path.read_bytes(), yaml.CSafeLoader)


def names(folder: str) -> list[str]:
    return sorted(path.stem for path in (DATA / folder).glob("*.yaml"))


def find(folder: str, name: str) -> Path:
    for known in names(folder):
        if name.lower() in (known.lower(), f"sdtm-{known.lower()}", f"adam-{known.lower()}"):
            return DATA / folder / f"{known}.yaml"
    raise LookupError(f"“{name}” is not one of the {folder}: {', '.join(names(folder))}.")
