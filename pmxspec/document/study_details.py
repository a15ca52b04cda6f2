"""The model of a study's details: what a define.xml says above its datasets."""

from typing import Literal

from pydantic import Field

from pmxspec.document.base import Line, Part, Row, Rows, Text
from pmxspec.document.conditions import Condition
from pmxspec.document.links import Link
from pmxspec.document.variables import Codelist, Extra, MethodDetails

STUDY_DETAILS = "Study details"
"""The dataset type of the specification that holds the versions of a study's details."""
TERMINOLOGY = "CDISC/NCI"
"""The name of every standard that is a release of controlled terminology."""


class Standard(Row):
    """A version of an implementation guide or of controlled terminology that a study follows."""

    name: Line = Field("", title="Name")
    version: Line = Field("", title="Version")
    publishing_set: Line = Field("", title="Publishing set")
    status: Line = Field("", title="Status")
    comment: Text = Field("", title="Comment")
    comment_links: tuple[Link, ...] = Field((), title="Comment’s documents")

    def __str__(self) -> str:
        """What datasets and codelists call it: `SDTMIG 3.3`, `SDTM 2022-03-25`."""
        return f"{self.publishing_set or self.name} {self.version}".strip()

    @property
    def is_terminology(self) -> bool:
        return self.name == TERMINOLOGY or bool(self.publishing_set)


class StudyFile(Row):
    """A document that a study's metadata refers to, such as the annotated CRF."""

    name: Line = Field("", title="ID")
    title: Line = Field("", title="Title")
    href: Line = Field("", title="File")
    kind: Literal["", "Annotated CRF", "Supplemental"] = Field("", title="Listed as")


class Dictionary(Row):
    """An external dictionary, such as MedDRA, with the version that a study uses.

    That version holds for each codelist that names the dictionary and no version of its own.
    """

    name: Line = Field("", title="Dictionary")
    version: Line = Field("", title="Version")
    href: Line = Field("", title="Address")


class AnalysisDataset(Row):
    """A dataset that an analysis result reads, with its variables and selection criteria."""

    name: Line = Field("", title="Dataset")
    variables: tuple[Line, ...] = Field((), title="Analysis variables")
    conditions: tuple[Condition, ...] = Field((), title="Selection criteria")


class Result(Row):
    """One analysis result of a display, as Analysis Results Metadata describes it."""

    name: Line = Field("", title="ID")
    description: Text = Field("", title="Description")
    reason: Line = Field("", title="Reason")
    purpose: Line = Field("", title="Purpose")
    parameter: Line = Field("", title="Parameter variable")
    """As DATASET.PARAMCD."""
    datasets: Rows[AnalysisDataset] = Field((), title="Datasets")
    comment: Text = Field("", title="How the datasets are joined")
    comment_links: tuple[Link, ...] = Field((), title="Comment’s documents")
    documentation: Text = Field("", title="Documentation")
    documentation_links: tuple[Link, ...] = Field((), title="Documentation’s documents")
    code_context: Line = Field("", title="Programming context")
    code: Text = Field("", title="Programming code")
    code_links: tuple[Link, ...] = Field((), title="Programs")

    def reads(self) -> set[str]:
        return {dataset.name.upper() for dataset in self.datasets}


class Display(Row):
    """A table, listing or figure, with its analysis results metadata."""

    name: Line = Field("", title="Display")
    title: Text = Field("", title="Title")
    links: tuple[Link, ...] = Field((), title="Documents")
    results: Rows[Result] = Field((), title="Results")


class SpareMethod(MethodDetails):
    """A method that stands by itself. A study keeps those that none of its datasets uses."""

    method: Text = Field("", title="Method")


class Study(Part):
    """A study's details: its name, standards, documents, dictionaries and analysis results."""

    name: Line = Field("", title="Study name")
    description: Text = Field("", title="Study description")
    protocol: Line = Field("", title="Protocol name")
    language: Line = Field("", title="Language")
    originator: Line = Field("", title="Originator")
    comment: Text = Field("", title="Comment")
    comment_links: tuple[Link, ...] = Field((), title="Comment’s documents")
    standards: Rows[Standard] = Field((), title="Standards")
    documents: Rows[StudyFile] = Field((), title="Documents")
    dictionaries: Rows[Dictionary] = Field((), title="Dictionaries")
    displays: Rows[Display] = Field((), title="Analysis results")
    codelists: Rows[Codelist] = Field((), title="Codelists that no dataset uses")
    methods: Rows[SpareMethod] = Field((), title="Methods that no dataset uses")
    extras: Rows[Extra] = Field((), title="Other attributes")

    @property
    def crf(self) -> StudyFile | None:
        return next((file for file in self.documents if file.kind == "Annotated CRF"), None)

    def dictionary_of(self, codelist: Codelist) -> Dictionary:
        wanted = codelist.dictionary.casefold()
        own = next((d for d in self.dictionaries if d.name.casefold() == wanted), Dictionary())
        version = codelist.dictionary_version or own.version
        return own.replace(name=codelist.dictionary, version=version)


class Member(Row):
    """A dataset or another document that belongs to a study. It has signatures of its own."""

    name: Line = Field("", title="Name")
    specification: Line = Field("", title="Specification ID")
    """Blank if the specification is closed to some of the study's readers."""
