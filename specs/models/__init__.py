from specs.models.working_copies import Draft, Lock, Parsed, WorkingCopy
from specs.models.index import Definition, Occurrence
from specs.models.specifications import (
    Attachment,
    Specification,
    SpecificationQuerySet,
    Status,
    Usage,
    Version,
)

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
