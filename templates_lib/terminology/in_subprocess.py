"""Parses an uploaded release. It runs in a subprocess, and so must not import Django."""

from pmxspec.readers import terminology
from pmxspec.readers.reading import Note, Notes, Source


def read(name: str, content: bytes) -> tuple[terminology.Release, tuple[Note, ...]]:
    notes = Notes()
    return terminology.read(Source(name, content), notes), notes.all()
