"""The model of sources and mappings: the steps that make a dataset's records.

They are stated in no programming language.
"""

from typing import Literal

from pydantic import Field

from pmxspec.document.base import Line, Row, Text

StepName = Literal[
    "derive",
    "take",
    "stack",
    "require",
    "look up",
    "look up first",
    "look up last",
    "look up least",
    "look up greatest",
    "look up total",
    "carry previous",
    "carry next",
    "number",
    "expand doses",
    "collapse doses",
    "columns to rows",
    "impute earliest",
    "impute latest",
    "study day",
    "baseline",
    "BLQ half",
    "BLQ half, then missing",
    "BLQ zero, then half",
    "BLQ missing",
    "convert units",
]


class SourceData(Row):
    """A source dataset that the mappings read, with each column that is used.

    Formulas are checked against these columns.
    """

    name: Line = Field("", title="Source")
    texts: Text = Field("", title="Text columns")
    numbers: Text = Field("", title="Number columns")


class Mapping(Row):
    """One step of building a dataset, which changes one working table.

    The last step's table is the dataset.
    """

    table: Line = Field("", title="Table")
    step: StepName = Field("derive", title="Step")
    source: Line = Field("", title="From")
    target: Text = Field("", title="Gives")
    value: Text = Field("", title="Value")
    where: Text = Field("", title="Where")
    per: Line = Field("", title="For each")
    by: Line = Field("", title="In order of")
    note: Text = Field("", title="Note")

    @property
    def name(self) -> str:
        """What lists of changes and of problems call it."""
        return f"{self.table}: {self.step} {self.target or self.source}".strip() * bool(self.table)
