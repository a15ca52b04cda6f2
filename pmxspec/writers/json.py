"""Writes a specification or a study as pmxspec's JSON."""

from collections.abc import Callable

from pmxspec.document import Edition, StudyEdition
from pmxspec.writers.stamp import study_stamp


def render(edition: Edition) -> bytes:
    """The stored bytes, so that the file's SHA-256 is the one that was signed."""
    return edition.content.encode()


def render_study(study: StudyEdition, warn: Callable[[str], None]) -> bytes:
    package = study.package
    if study.documents:
        package = package.replace(approval={k: v for k, v in study_stamp(study).items() if v})
    return f"{package.model_dump_json(indent=2)}\n".encode()
