"""The model of a display set: shells of tables, listings and figures, and what they share."""

import re
from typing import Literal

from pydantic import Field

from pmxspec.document.base import Count, Line, Row, Rows, Text

DISPLAY_SET = "Display set"
"""The dataset type of a document that describes displays, and no dataset."""

Kind = Literal[
    "Other table",
    "Baseline characteristics",
    "Disposition",
    "Laboratory change from baseline",
    "Efficacy summary",
    "Adverse events",
    "Listing",
    "Kaplan-Meier plot",
    "PK concentrations",
    "PK parameters",
    "Covariates by study",
]
Show = Literal[
    "Summary",
    "Geometric summary",
    "Categories",
    "Incidence",
    "Treatment difference",
    "Time to event",
    "Column",
    "Column of dates",
]


class Population(Row):
    """A named analysis population, with the condition that selects its subjects."""

    name: Line = Field("", title="Population")
    condition: Text = Field("", title="Condition")


class TreatmentGroup(Row):
    """A treatment group: a column's heading, and its value of the treatment variable."""

    name: Line = Field("", title="Heading")
    value: Line = Field("", title="Value of the treatment variable")


class Subtitle(Row):
    """A subtitle that is defined once, and that displays use by its name."""

    name: Line = Field("", title="Name")
    text: Line = Field("", title="Subtitle")


class ShellSection(Row):
    """A section of a display, such as a summary of a variable or a column of a listing."""

    label: Line = Field("", title="Label")
    show: Show = Field("Summary", title="Show")
    variables: tuple[Line, ...] = Field((), title="Variables")
    by: Line = Field("", title="For each")
    categories: Text = Field("", title="Categories")
    """A line for each: its value, and perhaps `|` and its label. They are those of `by`, if any."""
    where: Text = Field("", title="Where")
    decimals: Count | None = Field(None, title="Decimals")

    @property
    def name(self) -> str:
        return self.label

    @property
    def names(self) -> list[str]:
        return [name.upper() for name in self.variables]

    @property
    def splitter(self) -> str:
        return self.by.strip().upper()

    @property
    def levels(self) -> dict[str, str]:
        """Each category's label, by its value."""
        lines = (line.partition("|") for line in self.categories.splitlines() if line.strip())
        return {value.strip(): label.strip() or value.strip() for value, _, label in lines}


class Shell(Row):
    """The definition of one table, listing or figure: its titles, data, layout and sections."""

    number: Line = Field("", title="Number")
    kind: Kind = Field("Other table", title="Kind")
    title: Line = Field("", title="Title")
    population: Line = Field("", title="Population")
    subtitles: Line = Field("", title="Subtitles")
    subjects: Line = Field("ADSL", title="Dataset of subjects")
    treatment: Line = Field("TRT01P", title="Treatment variable")
    columns: Literal["Treatment groups", "Each value"] = Field("Treatment groups", title="Columns")
    dataset: Line = Field("ADSL", title="Dataset")
    derive: Text = Field("", title="Derive first")
    where: Text = Field("", title="Records")
    total: bool = Field(False, title="Total column")
    per_page: Count | None = Field(None, title="Groups per page")
    decimals: Count | None = Field(1, title="Decimals")
    threshold: Line = Field("", title="Incidence threshold (%)")
    orientation: Literal["Landscape", "Portrait"] = Field("Landscape", title="Orientation")
    file: Line = Field("", title="File name")
    footnotes: Text = Field("", title="Footnotes")
    notes: Text = Field("", title="Programming notes")
    reason: Line = Field("SPECIFIED IN SAP", title="Analysis reason")
    purpose: Line = Field("", title="Analysis purpose")
    sections: Rows[ShellSection] = Field((), title="Sections")

    @property
    def noun(self) -> str:
        return {"Listing": "Listing", "Kaplan-Meier plot": "Figure"}.get(self.kind, "Table")

    @property
    def name(self) -> str:
        return f"{self.noun} {self.number}" if self.number else ""

    @property
    def stem(self) -> str:
        """Of the names of its files."""
        return re.sub(r"[^a-z0-9_]+", "-", (self.file or self.name).lower()).strip("-")[:100]

    @property
    def subtitle_names(self) -> list[str]:
        return [name.strip() for name in self.subtitles.split(",") if name.strip()]

    def places(self, section: ShellSection) -> int:
        return next((n for n in (section.decimals, self.decimals) if n is not None), 1)
