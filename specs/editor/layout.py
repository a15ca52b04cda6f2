"""Which fields each table shows as columns. The rest of a variable is in its detail panel."""

from dataclasses import dataclass

from pmxspec.document import (
    ClinicalSource,
    Codelist,
    Confirmation,
    Derivation,
    Expression,
    Extra,
    Flag,
    FurtherOrigin,
    IncludedStudy,
    Library,
    PkSource,
    Term,
    ValueLevel,
    Variable,
)
from pmxspec.document.base import Row
from pmxspec.document.displays import Population, Shell, ShellSection, Subtitle, TreatmentGroup
from pmxspec.document.mappings import Mapping, SourceData


@dataclass(frozen=True)
class Grid:
    row_type: type[Row]
    noun: str
    columns: tuple[str, ...]
    details: str = ""
    """What the button that opens a row's panel says, if it has one."""
    shows_codes: bool = False


GRIDS = {
    "studies": Grid(IncludedStudy, "study", ("study", "cohorts")),
    "pk_sources": Grid(PkSource, "PK source", ("study", "study_type", "lock_type")),
    "clinical_sources": Grid(
        ClinicalSource,
        "clinical source",
        ("study", "statistician", "raw_path", "sdtm_path", "adam_path", "other_path"),
    ),
    "libraries": Grid(Library, "library", ("name", "path")),
    "variables": Grid(
        Variable,
        "variable",
        ("name", "label", "unit", "type", "rounding", "missing", "notes", "source"),
        details="Details",
    ),
    "codelists": Grid(Codelist, "codelist", ("name", "nci_code"), details="Terms"),
    "terms": Grid(Term, "term", ("text", "number", "decode", "nci_code", "extended")),
    "value_levels": Grid(ValueLevel, "value-level row", ("conditions", "label"), details="Details"),
    "expressions": Grid(Expression, "piece of code", ("context", "code")),
    "further_origins": Grid(
        FurtherOrigin, "origin", ("origin", "origin_source", "origin_note", "origin_links")
    ),
    "extras": Grid(Extra, "attribute", ("name", "value")),
    "derivations": Grid(
        Derivation, "derivation", ("variable", "algorithm", "formula"), details="Try"
    ),
    "sources": Grid(SourceData, "source", ("name", "texts", "numbers")),
    "mappings": Grid(
        Mapping,
        "step",
        ("table", "step", "source", "target", "value", "where", "per", "by"),
        details="Explain",
    ),
    "flags": Grid(Flag, "flag", ("number", "comment", "description", "condition"), details="Try"),
    "confirmations": Grid(Confirmation, "confirmation", ("note", "file")),
}
OF_DISPLAYS = {name: GRIDS[name] for name in ("studies", "sources", "confirmations")} | {
    "populations": Grid(Population, "population", ("name", "condition")),
    "groups": Grid(TreatmentGroup, "group", ("name", "value")),
    "subtitles": Grid(Subtitle, "subtitle", ("name", "text")),
    "displays": Grid(Shell, "display", ("number", "kind", "title"), details="Open"),
    "sections": Grid(
        ShellSection,
        "section",
        ("label", "show", "variables", "by", "categories", "where", "decimals"),
    ),
}
