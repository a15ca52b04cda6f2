"""Parses an uploaded specification. It runs in a subprocess, and so must not import Django."""

from collections.abc import Mapping
from dataclasses import dataclass

from pmxspec.readers import formats, house_style
from pmxspec.readers.errors import ColumnsNeeded
from pmxspec.readers.reading import Reading, Source


@dataclass(frozen=True)
class ReceivedFile:
    """An uploaded file and its settings, in a form that can be sent to a subprocess.

    It makes a `Source` there, which cannot itself be sent.
    """

    name: str
    content: bytes
    companions: Mapping[str, bytes]
    encoding: str
    columns: Mapping[str, str]

    @property
    def source(self) -> Source:
        return Source.among(self.name, self.content, self.companions, self.encoding, self.columns)

    def read(self) -> Reading:
        return formats.read(self.source)

    def survey(self) -> list[house_style.Column]:
        return house_style.survey(self.source)

    def read_if_understood(self) -> Reading | None:
        """Returns None for a table whose columns the user has to name first."""
        try:
            return self.read()
        except ColumnsNeeded:
            self.survey()
            return None
