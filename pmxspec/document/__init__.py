"""The specification as plain data, with its rules. Nothing here imports Django."""

from specs.document.conditions import Condition
from specs.document.edition import (
    Edition,
    HistoryEntry,
    SignatureBlock,
    StudyEdition,
    StudyPart,
    Withdrawn,
)
from specs.document.links import Link
from specs.document.model import (
    AttachedFile,
    ClinicalSource,
    Confirmation,
    Derivation,
    Document,
    Flag,
    General,
    IncludedStudy,
    Information,
    Library,
    PkSource,
)
from specs.document.study import Package, Study
from specs.document.variables import (
    FLAG_CODES,
    Codelist,
    Expression,
    Extra,
    FurtherOrigin,
    Rounding,
    Term,
    ValueLevel,
    Variable,
)

__all__ = [
    "FLAG_CODES",
    "AttachedFile",
    "ClinicalSource",
    "Codelist",
    "Condition",
    "Confirmation",
    "Derivation",
    "Document",
    "Edition",
    "Expression",
    "Extra",
    "Flag",
    "FurtherOrigin",
    "General",
    "HistoryEntry",
    "IncludedStudy",
    "Information",
    "Library",
    "Link",
    "Package",
    "PkSource",
    "Rounding",
    "SignatureBlock",
    "Study",
    "StudyEdition",
    "StudyPart",
    "Term",
    "ValueLevel",
    "Variable",
    "Withdrawn",
]
