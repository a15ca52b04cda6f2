"""Rules for mandatory fields, the dataset as a whole, libraries, derivations and flags."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator

from pmxspec.document.base import Part
from pmxspec.document.model import Document
from pmxspec.validation import transport
from pmxspec.validation.findings import Finding, error, warning

MANDATORY: dict[str, tuple[str, ...]] = {
    "info": ("compound", "indication"),
    "general": (
        "title",
        "project",
        "pk_scientist",
        "pharmacometrician",
        "statistician",
        "dataset_name",
        "dataset_label",
        "description",
        "record_structure",
        "inclusion_criteria",
        "sort_keys",
        "delivery_date",
    ),
    "studies": ("study",),
    "pk_sources": ("study",),
    "clinical_sources": ("study",),
    "libraries": ("name", "path"),
    "variables": ("name", "label"),
    "codelists": ("name",),
    "derivations": ("variable",),
    "flags": ("number", "comment"),
    "confirmations": ("note",),
    "populations": ("name", "condition"),
    "groups": ("name", "value"),
    "subtitles": ("name", "text"),
    "displays": ("number", "title"),
}
_OF_A_STUDY_DATASET = {"info": (), "general": ("dataset_name", "dataset_label", "record_structure")}
_LIBRARY_NAME = re.compile(r"[A-Za-z_][A-Za-z0-9_]{0,7}")


def mandatory(document: Document) -> dict[str, tuple[str, ...]]:
    """The fields of each section that must be filled in."""
    if not document.is_dataset:
        return MANDATORY | {"info": (), "general": ("title",)}
    return MANDATORY | _OF_A_STUDY_DATASET if document.info.data_model else MANDATORY


def check_mandatory(document: Document) -> Iterator[Finding]:
    for section, fields in mandatory(document).items():
        content = getattr(document, section)
        if isinstance(content, Part):
            yield from _blanks(section, content, fields)
        else:
            for row in content:
                yield from _blanks(f"{section}.{row.id}", row, fields)
    if (document.info.version or 1) > 1:
        yield from _blanks("info", document.info, ["change_note"])


def _blanks(path: str, part: Part, fields: Iterable[str]) -> Iterator[Finding]:
    for field in fields:
        value = getattr(part, field)
        if value is None or value == () or (isinstance(value, str) and not value.strip()):
            yield error("mandatory", f"{path}.{field}", f"{part.title_of(field)} is required.")


def check_dataset(document: Document) -> Iterator[Finding]:
    general = document.general
    yield from transport.check_name("general.dataset_name", general.dataset_name)
    yield from transport.check_label("general.dataset_label", general.dataset_label)
    names = {variable.name.upper() for variable in document.variables}
    texts = {v.name.upper() for v in document.variables if v.type == "Char" and not v.data_type}
    for key, count in Counter(key.upper() for key in general.sort_keys).items():
        if key not in names:
            yield error("sort-key", "general.sort_keys", f"{key} is not a variable of the dataset.")
        if key == "TIME" and key in texts:
            problem = "TIME is text, so the programs sort 10:00 before 8:00. Make it a number."
            yield warning("sort-key-text", "general.sort_keys", problem)
        if count > 1:
            yield error("sort-key-repeated", "general.sort_keys", f"{key} is listed {count} times.")


def check_study_details(document: Document) -> Iterator[Finding]:
    if document.has_study_details and not document.is_study_details:
        problem = "These belong to a study. Clear them here, and enter them on the study’s page."
        yield error("study-details", "members" if document.members else "details", problem)


def check_libraries(document: Document) -> Iterator[Finding]:
    counts = Counter(library.name.upper() for library in document.libraries)
    for library in document.libraries:
        path = f"libraries.{library.id}.name"
        if library.name and not _LIBRARY_NAME.fullmatch(library.name):
            yield error(
                "library-name",
                path,
                f"“{library.name}” must be at most 8 letters, digits or underscores, "
                "and not start with a digit.",
            )
        elif library.name and counts[library.name.upper()] > 1:
            yield error("library-repeated", path, f"Two libraries are named {library.name}.")


def check_derivations(document: Document) -> Iterator[Finding]:
    names = {variable.name.upper() for variable in document.variables}
    counts = Counter(row.variable.upper() for row in document.derivations)
    for row in document.derivations:
        path, name = f"derivations.{row.id}.variable", row.variable.upper()
        if not row.wording.strip():
            problem = "Algorithm is required, unless there is a formula."
            yield error("mandatory", f"derivations.{row.id}.algorithm", problem)
        if name and name not in names:
            yield error("derived-variable", path, f"{name} is not a variable of the dataset.")
        elif name and counts[name] > 1:
            yield warning("derivation-repeated", path, f"{name} has {counts[name]} derivations.")


def check_flags(document: Document) -> Iterator[Finding]:
    counts = Counter(flag.number for flag in document.flags)
    for flag in document.flags:
        path = f"flags.{flag.id}"
        if flag.number == 0:
            yield error("flag-zero", f"{path}.number", "0 means “not flagged”; choose another.")
        elif flag.number is not None and counts[flag.number] > 1:
            yield error("flag-repeated", f"{path}.number", f"Two flags are numbered {flag.number}.")
