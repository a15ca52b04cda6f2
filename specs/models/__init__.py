"""The models of specifications, and of the index that search reads."""

from specs.models.index import Definition, Occurrence
from specs.models.specifications import (
    Attachment,
    Draft,
    Lock,
    Specification,
    SpecificationQuerySet,
    Status,
    Usage,
    Version,
)
from specs.models.working_copies import Parsed, WorkingCopy

__all__ = [
    "Attachment",
    "Definition",
    "Draft",
    "Lock",
    "Occurrence",
    "Parsed",
    "Specification",
    "SpecificationQuerySet",
    "Status",
    "Usage",
    "Version",
    "WorkingCopy",
]
