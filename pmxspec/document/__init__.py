"""The data model of a specification, and what can be worked out from the model alone.

`model` has `Document`, whose parts are in `variables`, `mappings`, `formulas`, `displays` and
`study_details`. `canonical` writes and hashes its JSON, `edition` adds its history and signatures,
`cells` reads it as text, and `diff` compares two. Its rules are in `pmxspec.validation`, and its
edits in `pmxspec.editing`.
"""

from pmxspec.document.conditions import Condition
from pmxspec.document.edition import (
    Edition,
    HistoryEntry,
    SignatureBlock,
    StudyEdition,
    StudyPart,
    Withdrawn,
)
from pmxspec.document.links import Link
from pmxspec.document.model import (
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
from pmxspec.document.study import Package, Study
from pmxspec.document.variables import (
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
