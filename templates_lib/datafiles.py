from functools import cache
from pathlib import Path
from typing import Any

import yaml

DATA = Path(__file__).parent / "data"


@cache
def read(path: Path) -> dict[str, Any]:
    return yaml.safe_load(path.read_text(encoding="utf-8"))


def names(folder: str) -> list[str]:
    return sorted(path.stem for path in (DATA / folder).glob("*.yaml"))


def find(folder: str, name: str) -> Path:
    for known in names(folder):
        if known.lower() == name.lower():
            return DATA / folder / f"{known}.yaml"
    raise LookupError(f"“{name}” is not one of the {folder}: {', '.join(names(folder))}.")
