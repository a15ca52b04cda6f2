"""The model of a specification, which describes a dataset or is a document of a study."""

from collections.abc import Iterator
from datetime import date
from typing import Annotated, Literal, Self, get_args

from pydantic import Field, model_validator

from pmxspec.document.base import (
    Count,
    Line,
    Part,
    Row,
    Rows,
    Sha256,
    Text,
    added_later,
    fields_since,
    for_interchange,
)
from pmxspec.document.displays import DISPLAY_SET, Population, Shell, Subtitle, TreatmentGroup
from pmxspec.document.formulas import CheckedCopy, LibraryFormula
from pmxspec.document.links import Link
from pmxspec.document.mappings import Mapping, SourceData
from pmxspec.document.study_details import STUDY_DETAILS, Member, Study
from pmxspec.document.variables import FLAG_CODES, Codelist, Extra, Term, Variable, YesNo

NEWEST_SCHEMA = 5
STUDY_DOCUMENTS = (STUDY_DETAILS, DISPLAY_SET)
"""The dataset types that stand for a document of a study, and describe no dataset."""
_NO_DETAILS = Study()

RECORD_STRUCTURES = (
    "One record per subject",
    "Several records per subject",
    "One record per subject and time point",
    "Several records per subject and time point",
)
"""Those that pmxspec understands. A dataset may state any other in words."""

UnitStyle = Literal["", "(unit)"]
"""How a label shows its unit: as `Body Weight[kg]`, or as `Body Weight (kg)`."""
_OF_ADAM = {"AGE": "Age", "AVAL": "Analysis Value", "BASE": "Baseline Value"}
_OF_ADAM |= {"CHG": "Change from Baseline", "PCHG": "Percent Change from Baseline"}

DataModel = Literal["", "ADaM", "SDTM", "SEND"]
FirstClass = Literal[
    "",
    "BASIC DATA STRUCTURE",
    "SUBJECT LEVEL ANALYSIS DATASET",
    "OCCURRENCE DATA STRUCTURE",
    "ADAM OTHER",
]
AnalysisClass = Literal[
    FirstClass,
    "DEVICE LEVEL ANALYSIS DATASET",
    "MEDICAL DEVICE BASIC DATA STRUCTURE",
    "MEDICAL DEVICE OCCURRENCE DATA STRUCTURE",
    "REFERENCE DATA STRUCTURE",
]
DatasetClass = Literal[
    AnalysisClass,
    "SPECIAL PURPOSE",
    "INTERVENTIONS",
    "EVENTS",
    "FINDINGS",
    "FINDINGS ABOUT",
    "TRIAL DESIGN",
    "RELATIONSHIP",
    "STUDY REFERENCE",
]
DatasetSubclass = Literal[
    "",
    "ADVERSE EVENT",
    "MEDICAL DEVICE TIME-TO-EVENT",
    "NON-COMPARTMENTAL ANALYSIS",
    "POPULATION PHARMACOKINETIC ANALYSIS",
    "TIME-TO-EVENT",
]


class Information(Part):
    """The section that identifies a specification and its version.

    Authors type the compound, the indication and the change note. The rest is filled in.
    """

    spec_id: Line = Field("", title="Specification ID")
    compound: Line = Field("", title="Compound")
    indication: Line = Field("", title="Indication")
    dataset_type: Line = Field("", title="Dataset type")
    template_version: Count | None = Field(None, title="Template version")
    author: Line = Field("", title="Author")
    created_on: date | None = Field(None, title="Created on")
    origin: Line = Field("", title="Origin")
    version: Count | None = Field(None, title="Version")
    modified_by: Line = Field("", title="Version author")
    modified_on: date | None = Field(None, title="Version date")
    change_note: Text = Field("", title="Change note")
    data_model: DataModel = for_interchange("", "Data model")
    """Set for a study's dataset. It needs no pharmacometric team, and Define-XML gets its origins
    and lengths as they are stated, with none inferred."""


class General(Part):
    """The section about the dataset as a whole: its analysis, team, name, structure and paths."""

    title: Line = Field("", title="Analysis title")
    project: Line = Field("", title="Project")
    pk_scientist: Line = Field("", title="PK scientist")
    pharmacometrician: Line = Field("", title="Pharmacometrician")
    statistician: Line = Field("", title="Statistician")
    programmers: Line = Field("", title="Programmers")
    dataset_name: Line = Field("", title="Dataset name")
    dataset_label: Line = Field("", title="Dataset label")
    description: Text = Field("", title="Dataset description")
    dataset_class: DatasetClass = Field("", title="Dataset class")
    record_structure: Line = Field("", title="Record structure")
    inclusion_criteria: Text = Field("", title="Inclusion criteria")
    sort_keys: tuple[Line, ...] = Field((), title="Sort keys")
    location: Line = Field("", title="Dataset location")
    delivery_date: date | None = Field(None, title="Delivery date")
    development_path: Line = Field("", title="Development path")
    qc_path: Line = Field("", title="QC path")
    subclass: DatasetSubclass = for_interchange("", "Dataset subclass")
    standard: Line = for_interchange("", "Standard")
    """One of the study's, as in `SDTMIG 3.3`."""
    domain: Line = for_interchange("", "Domain")
    domain_label: Line = for_interchange("", "Domain label")
    repeating: YesNo = for_interchange("", "Repeating")
    reference_data: bool = for_interchange(False, "Reference data")
    has_no_data: bool = for_interchange(False, "Has no data")
    file: Line = for_interchange("", "Data file")
    comment_links: tuple[Link, ...] = for_interchange((), "Description’s documents")
    extras: Rows[Extra] = for_interchange((), "Other attributes")
    unit_style: UnitStyle = added_later("", "Units in labels", schema=5)


class IncludedStudy(Row):
    """A study whose subjects the dataset includes, with the cohorts that are taken."""

    study: Line = Field("", title="Study")
    cohorts: Text = Field("", title="Cohorts")


class PkSource(Row):
    """A study that supplies pharmacokinetic data, with its type and that of its database lock."""

    study: Line = Field("", title="Study")
    study_type: Line = Field("", title="Study type")
    lock_type: Line = Field("", title="Lock type")


class ClinicalSource(Row):
    """A study that supplies clinical data, with its statistician and the paths of its data."""

    study: Line = Field("", title="Study")
    statistician: Line = Field("", title="Statistician")
    raw_path: Line = Field("", title="Raw data")
    sdtm_path: Line = Field("", title="SDTM")
    adam_path: Line = Field("", title="ADaM")
    other_path: Line = Field("", title="Other data")


class Library(Row):
    """A SAS library of source data: its name and its path."""

    name: Line = Field("", title="Library")
    path: Line = Field("", title="Path")


class Derivation(Row):
    """The method of one derived variable, as an algorithm in words, a formula or both."""

    variable: Line = Field("", title="Variable")
    algorithm: Text = Field("", title="Algorithm")
    formula: Text = added_later("", "Formula")

    @property
    def wording(self) -> str:
        return "\n".join(filter(None, [self.algorithm, self.formula]))


class Flag(Row):
    """A numbered reason for flagging records, with the condition on which it applies."""

    number: Annotated[int, Field(ge=-999_999_999, le=999_999_999)] | None = Field(
        None, title="Number"
    )
    comment: Line = Field("", title="Comment")
    description: Text = Field("", title="Description")
    condition: Text = added_later("", "Condition")
    required: bool = Field(False, title="Required by the template")
    protected: tuple[Literal["number", "comment", "description", "condition"], ...] = Field(
        (), title="Fixed by the template"
    )


class AttachedFile(Part):
    """A file that is attached to a specification.

    It is named by its hash, so a signature over the document covers the file too.
    """

    name: Line
    size: Count
    sha256: Sha256

    def __str__(self) -> str:
        return f"{self.name} (SHA-256 {self.sha256})"


class Confirmation(Row):
    """A note that is kept with the specification, and may have a file attached."""

    note: Text = Field("", title="Note")
    file: AttachedFile | None = Field(None, title="File")


class Document(Part):
    """The whole content of one specification.

    It takes any shape that a draft or an import may have. `pmxspec.validation.check` says whether
    it is complete.
    """

    schema_version: Literal[1, 2, 3, 4, 5] = 1
    info: Information = Field(Information(), title="Specification information")
    general: General = Field(General(), title="General information")
    studies: Rows[IncludedStudy] = Field((), title="Included studies")
    pk_sources: Rows[PkSource] = Field((), title="PK sources")
    clinical_sources: Rows[ClinicalSource] = Field((), title="Clinical sources")
    libraries: Rows[Library] = Field((), title="Source libraries")
    variables: Rows[Variable] = Field((), title="Variables")
    codelists: Rows[Codelist] = Field((), title="Codelists")
    derivations: Rows[Derivation] = Field((), title="Derivations")
    missing_data: Text = Field("", title="Missing data and imputation")
    flags: Rows[Flag] = Field((), title="Flags")
    confirmations: Rows[Confirmation] = Field((), title="Confirmations")
    formulas: Rows[LibraryFormula] = added_later((), "Library formulas")
    sources: Rows[SourceData] = added_later((), "Source datasets", schema=4)
    mappings: Rows[Mapping] = added_later((), "Mappings", schema=4)
    populations: Rows[Population] = added_later((), "Populations", schema=4)
    groups: Rows[TreatmentGroup] = added_later((), "Treatment groups", schema=4)
    subtitles: Rows[Subtitle] = added_later((), "Subtitles", schema=4)
    displays: Rows[Shell] = added_later((), "Displays", schema=4)
    details: Study = added_later(_NO_DETAILS, "Study details", schema=5)
    members: Rows[Member] = added_later((), "Parts of the study", schema=5)

    @model_validator(mode="after")
    def _with_the_oldest_schema_that_holds_it(self) -> Self:
        interchange = (
            self.general.record_structure not in ("", *RECORD_STRUCTURES)
            or self.general.dataset_class not in get_args(FirstClass)
            or any(
                any(map(part.__dict__.get, fields_since(type(part), 3))) for part in self._parts()
            )
        )
        formulas = (
            self.formulas
            or any(row.formula for row in self.derivations)
            or any(flag.condition or "condition" in flag.protected for flag in self.flags)
            or any(variable.meaning for variable in self.variables)
        )
        building = any(map(self.__dict__.get, fields_since(Document, 4)))
        newest = (
            self.general.unit_style
            or any(variable.guidance for variable in self.variables)
            or any(row.step == "convert units" for row in self.mappings)
            or self.has_study_details
        )
        used = (True, formulas, interchange, building, newest)
        self.__dict__["schema_version"] = max(n for n, needed in enumerate(used, 1) if needed)
        return self

    @property
    def is_display_set(self) -> bool:
        return self.info.dataset_type == DISPLAY_SET

    @property
    def is_study_details(self) -> bool:
        return self.info.dataset_type == STUDY_DETAILS

    @property
    def is_dataset(self) -> bool:
        return self.info.dataset_type not in STUDY_DOCUMENTS

    @property
    def has_study_details(self) -> bool:
        return bool(self.members) or self.details != _NO_DETAILS

    def _parts(self) -> Iterator[Part]:
        yield from (self.info, self.general, *self.variables)
        for level in (level for variable in self.variables for level in variable.value_levels):
            yield from (level, *level.conditions)
        for codelist in self.codelists:
            yield from (codelist, *codelist.terms)

    def label_of(self, variable: Variable) -> str:
        """The label as it is exported, with the unit in this specification's style.

        The style `(unit)` is that of CDISC's popPK guide, which leaves ADaM's own labels alone.
        """
        if not (self.general.unit_style and variable.unit):
            return variable.full_label
        label, ending = variable.label, f" ({variable.unit})"
        as_it_is = _OF_ADAM.get(variable.name.upper()) == label or label.endswith(ending)
        return label if as_it_is else label + ending

    def codelists_by_id(self) -> dict[str, Codelist]:
        """Every codelist that a variable may name: those listed, and the one of the flags."""
        flags = tuple(
            Term(id=flag.id, number=str(flag.number), text=flag.comment)
            for flag in self.flags
            if flag.number is not None
        )
        return {
            FLAG_CODES: Codelist(id=FLAG_CODES, name="Flags", terms=flags),
            **{codelist.id: codelist for codelist in self.codelists},
        }

    def codes(self) -> dict[str, dict[str, str]]:
        """The values that each variable may hold and their meanings, by the variable's id."""
        known = self.codelists_by_id()
        return {
            v.id: known[v.codelist].codes(v.type) if v.codelist in known else {}
            for v in self.variables
        }

    def users_of(self, codelist_id: str) -> list[Variable]:
        return [
            variable
            for variable in self.variables
            if any(item.codelist == codelist_id for item in (variable, *variable.value_levels))
        ]

    def next_flag_number(self) -> int:
        return max([0, *(flag.number or 0 for flag in self.flags)]) + 1

    def study_names(self) -> list[str]:
        """Each study that is included or that a source belongs to, once."""
        rows: list[IncludedStudy | PkSource | ClinicalSource]
        rows = [*self.studies, *self.pk_sources, *self.clinical_sources]
        return list(dict.fromkeys(row.study for row in rows if row.study))

    def methods(self) -> dict[str, str]:
        """The algorithm and formula of each derived variable, by its name in upper case."""
        found: dict[str, list[str]] = {}
        for row in self.derivations:
            found.setdefault(row.variable.upper(), []).append(row.wording)
        return {name: "\n".join(algorithms) for name, algorithms in found.items()}

    def with_provenance(self, checks: tuple[CheckedCopy, ...]) -> Self:
        """Returns the same content, with copies of formulas that know what a site found."""
        if not (found := {each.id: each.provenance for each in checks}):
            return self
        formulas = (f.with_provenance(found[f.id]) if f.id in found else f for f in self.formulas)
        return self.model_copy(update={"formulas": tuple(formulas)})

    def formula_texts(self) -> dict[str, str]:
        """Each formula and each flag's condition, by its path."""
        texts = {f"derivations.{row.id}.formula": row.formula for row in self.derivations}
        texts |= {f"flags.{flag.id}.condition": flag.condition for flag in self.flags}
        return {path: text for path, text in texts.items() if text.strip()}

    def names_with_formulas(self) -> set[str]:
        """The names, in upper case, of the variables that have a formula."""
        return {row.variable.upper() for row in self.derivations if row.formula.strip()}

    def flag_holders(self) -> list[Variable]:
        """The variables that the flags' conditions fill, numbers first."""
        if not any(flag.condition.strip() for flag in self.flags):
            return []
        own = self.names_with_formulas() | {""}
        holders = (variable for variable in self.variables if variable.holds_flags)
        unique = {v.name.upper(): v for v in holders if v.name.upper() not in own}
        return sorted(unique.values(), key=lambda v: v.type != "Num")

    def key_order(self) -> dict[str, int]:
        """The place of each sort key, from 1, by its name in upper case."""
        names = dict.fromkeys(key.upper() for key in self.general.sort_keys)
        return {name: place for place, name in enumerate(names, 1)}
