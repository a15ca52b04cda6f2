"""The errors and warnings that the rules for a specification report."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Finding:
    """A broken rule. `path` names the field, as in `variables.<row id>.label`."""

    severity: Literal["error", "warning"]
    rule: str
    path: str
    message: str


def error(rule: str, path: str, message: str) -> Finding:
    return Finding("error", rule, path, message)


def warning(rule: str, path: str, message: str) -> Finding:
    return Finding("warning", rule, path, message)
