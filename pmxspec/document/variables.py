"""The model of variables and codelists, with all that Define-XML needs to know about them."""

from collections.abc import Mapping
from decimal import Decimal
from enum import StrEnum
from typing import Literal

from pydantic import Field

from pmxspec.document.base import Count, Line, Row, Rows, Text, added_later, for_interchange
from pmxspec.document.conditions import Condition
from pmxspec.document.links import Link

VariableType = Literal["Char", "Num"]
DataType = Literal[
    "",
    "text",
    "integer",
    "float",
    "date",
    "datetime",
    "time",
    "partialDate",
    "partialTime",
    "partialDatetime",
    "incompleteDatetime",
    "durationDatetime",
    "intervalDatetime",
]
Origin = Literal[
    "", "Collected", "Derived", "Assigned", "Protocol", "Predecessor", "Not Available", "Other"
]
OriginSource = Literal["", "Investigator", "Sponsor", "Subject", "Vendor"]
MethodType = Literal["", "Computation", "Imputation", "Transpose", "Other"]
YesNo = Literal["", "Yes", "No"]
Protectable = Literal["name", "label", "unit", "type", "rounding", "missing", "notes", "source"]

FLAG_CODES = "flags"
"""The id of the codelist that a document makes from its own flags."""


class Rounding(StrEnum):
    """The precision that a variable is rounded to: a multiple, or significant digits."""

    NONE = ""
    WHOLE = "1"
    TENTH = "0.1"
    HUNDREDTH = "0.01"
    THOUSANDTH = "0.001"
    THREE_DIGITS = "3 significant digits"
    FOUR_DIGITS = "4 significant digits"

    @property
    def digits(self) -> int | None:
        """How many significant digits are kept, if that is how the value is rounded."""
        return int(self.split()[0]) if self.endswith("digits") else None

    @property
    def step(self) -> Decimal | None:
        """The multiple that the value is rounded to, if that is how it is rounded."""
        return Decimal(self.value) if self and self.digits is None else None


class Extra(Row):
    """An attribute from an imported file that has no field of its own.

    A workbook that is exported gives it back.
    """

    name: Line = Field("", title="Name")
    value: Text = Field("", title="Value")


class Term(Row):
    """One entry of a codelist: a Char variable holds its text, a Num variable its number.

    Twins such as SEX and SEXN share one codelist, so they cannot fall out of step.
    """

    text: Line = Field("", title="Text value")
    number: Line = Field("", title="Number")
    decode: Line = Field("", title="Meaning")
    nci_code: Line = Field("", title="NCI code")
    rank: Line = for_interchange("", "Rank")
    extended: bool = for_interchange(False, "Extension")

    def value_for(self, type_: VariableType) -> str:
        return self.text if type_ == "Char" else self.number


class Codelist(Row):
    """The values that variables may hold: a list of terms, or an external dictionary."""

    name: Line = Field("", title="Codelist name")
    nci_code: Line = Field("", title="NCI code")
    terms: Rows[Term] = Field((), title="Terms")
    key: Line = for_interchange("", "Codelist ID")
    """What other tools call it. Equal IDs mean one codelist that datasets share."""
    data_type: Literal["", "text", "integer", "float"] = for_interchange("", "Data type")
    terminology: Line = for_interchange("", "Terminology")
    """The release that it is taken from, as in `SDTM 2022-03-25`."""
    dictionary: Line = for_interchange("", "Dictionary")
    dictionary_version: Line = for_interchange("", "Dictionary version")
    sas_format: Line = for_interchange("", "SAS format")
    comment: Text = for_interchange("", "Comment")
    comment_links: tuple[Link, ...] = for_interchange((), "Comment’s documents")

    def codes(self, type_: VariableType) -> dict[str, str]:
        """Each value that a variable of this type may hold, with its meaning ("" for none)."""
        codes: dict[str, str] = {}
        for term in self.terms:
            if value := term.value_for(type_):
                codes.setdefault(value, term.decode or (term.text if type_ == "Num" else ""))
        return codes


def list_codes(codes: Mapping[str, str]) -> str:
    """On one line: `1=Male, 2=Female`."""
    return ", ".join(
        code if meaning.casefold() in ("", code.casefold()) else f"{code}={meaning}"
        for code, meaning in codes.items()
    )


class Expression(Row):
    """A method as code. pmxspec shows and exports it, and never runs it."""

    context: Line = Field("", title="Language")
    code: Text = Field("", title="Code")


class MethodDetails(Row):
    """The fields that Define-XML has for a method besides its description.

    Equal IDs mean one shared method.
    """

    method_id: Line = for_interchange("", "Method ID")
    method_name: Line = for_interchange("", "Method name")
    method_type: MethodType = for_interchange("", "Method type")
    method_links: tuple[Link, ...] = for_interchange((), "Method’s documents")
    expressions: Rows[Expression] = for_interchange((), "Method’s code")


class FurtherOrigin(Row):
    """An origin besides the first, for a variable or value-level row that has several."""

    origin: Origin = Field("", title="Origin")
    origin_source: OriginSource = Field("", title="Origin source")
    origin_note: Text = Field("", title="Note on the origin")
    origin_links: tuple[Link, ...] = Field((), title="Origin’s pages")


class Item(MethodDetails):
    """The base class of a variable and a value-level row: one ItemDef of Define-XML."""

    label: Line = Field("", title="Label")
    data_type: DataType = Field("", title="Data type")
    length: Count | None = Field(None, title="Length")
    significant_digits: Count | None = Field(None, title="Digits after the point")
    display_format: Line = Field("", title="Display format")
    mandatory: bool = Field(False, title="A value must be present")
    codelist: Line = Field("", title="Codelist")
    origin: Origin = Field("", title="Origin")
    origin_source: OriginSource = Field("", title="Origin source")
    predecessor: Line = Field("", title="Predecessor")
    assigned_value: Line = Field("", title="Assigned value")
    comment: Text = Field("", title="Comment")
    minimum: Line = for_interchange("", "Lowest value")
    maximum: Line = for_interchange("", "Highest value")
    comment_links: tuple[Link, ...] = for_interchange((), "Comment’s documents")
    origin_note: Text = for_interchange("", "Note on the origin")
    origin_links: tuple[Link, ...] = for_interchange((), "Origin’s pages")
    further_origins: Rows[FurtherOrigin] = for_interchange((), "Further origins")
    has_no_data: bool = for_interchange(False, "Has no data")
    extras: Rows[Extra] = for_interchange((), "Other attributes")


class ValueLevel(Item):
    """A value-level row, which defines a variable on the records that meet its conditions."""

    conditions: tuple[Condition, ...] = Field((), title="Conditions")
    method: Text = Field("", title="Method")
    condition_note: Text = for_interchange("", "Note on the conditions")
    item_name: Line = for_interchange("", "Name in Define-XML")
    role: Line = for_interchange("", "Role")


class Variable(Item):
    """A column of the dataset. Its method is its derivation; its key order, the sort keys."""

    name: Line = Field("", title="Name")
    unit: Line = Field("", title="Unit")
    type: VariableType = Field("Num", title="Type")
    rounding: Rounding = Field(Rounding.NONE, title="Rounding")
    missing: Line = Field("", title="Missing value")
    notes: Text = Field("", title="Notes")
    source: Text = Field("", title="Source")
    role: Line = Field("", title="Role")
    meaning: Line = added_later("", "Meaning in formulas")
    must_exist: bool = Field(True, title="The column must exist")
    value_levels: Rows[ValueLevel] = Field((), title="Value-level metadata")
    twin: Line = Field("", title="Comes with")
    group: Line = Field("", title="Group")
    required: bool = Field(False, title="Required by the template")
    protected: tuple[Protectable, ...] = Field((), title="Fixed by the template")
    guidance: Text = added_later("", "Guidance", schema=5)
    """What a template tells the author. It stays in the template, so no export can show it."""

    @property
    def holds_flags(self) -> bool:
        return self.codelist == FLAG_CODES or self.name.upper() in ("FLGREAS", "FLGREASC")

    @property
    def full_label(self) -> str:
        """The label with the unit, `Body Weight[kg]`. Exports use `Document.label_of`."""
        return f"{self.label}[{self.unit}]" if self.unit else self.label
