"""The specification as plain data, with its rules. Nothing here imports Django."""

from specs.document.edition import Edition, HistoryEntry, SignatureBlock, Withdrawn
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
from specs.document.variables import (
    FLAG_CODES,
    Codelist,
    Condition,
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
    "Flag",
    "General",
    "HistoryEntry",
    "IncludedStudy",
    "Information",
    "Library",
    "PkSource",
    "Rounding",
    "SignatureBlock",
    "Term",
    "ValueLevel",
    "Variable",
    "Withdrawn",
]
