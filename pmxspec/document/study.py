"""The model of a whole study: its details together with its datasets."""

from typing import Literal

from pydantic import Field

from pmxspec.document.base import Part, added_later
from pmxspec.document.model import Document
from pmxspec.document.study_details import (
    TERMINOLOGY,
    AnalysisDataset,
    Dictionary,
    Display,
    Result,
    SpareMethod,
    Standard,
    Study,
    StudyFile,
)

__all__ = [
    "MAX_DATASETS",
    "TERMINOLOGY",
    "AnalysisDataset",
    "Dictionary",
    "Display",
    "Package",
    "Result",
    "SpareMethod",
    "Standard",
    "Study",
    "StudyFile",
]

MAX_DATASETS = 500


class Package(Part):
    """A study's details and its datasets' specifications: all that one file can describe.

    If the file knows of no study, `study` is empty.
    """

    schema_version: Literal[3] = 3
    approval: dict[str, str] = added_later({}, "Versions and signatures", schema=5)
    """What a site's export says of itself. It is for the reader, and is never imported."""
    study: Study = Study()
    datasets: tuple[Document, ...] = Field((), max_length=MAX_DATASETS)

    @property
    def has_study(self) -> bool:
        return self.study != Study() or len(self.datasets) > 1

    def names(self) -> list[str]:
        return [document.general.dataset_name for document in self.datasets]

    def find(self, name: str) -> Document | None:
        found = (d for d in self.datasets if d.general.dataset_name.upper() == name.upper())
        return next(found, None)

    def narrowed_to(self, document: Document) -> "Package":
        """Without the other datasets, the results that read them and what no dataset uses."""
        name = document.general.dataset_name.upper()
        displays = [
            display.replace(results=results)
            for display in self.study.displays
            if (results := [r for r in display.results if r.reads() <= {name}])
        ]
        study = self.study.replace(displays=displays, codelists=(), methods=())
        return Package(study=study, datasets=(document,))
