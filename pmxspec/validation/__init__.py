"""The rules that a specification must satisfy. Errors block submission; warnings do not.

`check` runs them all and returns a `Finding` for each breach. The rules are in `structure`
(variables), `codes` (codelists), `formulas` (with the mappings), `units`, `displays`, `guidance`,
`transport` and `sections` (the rest). Rules on data are in `pmxspec.checks`.
"""

from pmxspec.document.model import Document
from pmxspec.validation import codes, displays, formulas, guidance, sections, structure, units
from pmxspec.validation.findings import Finding

_CHECKS = (
    sections.check_mandatory,
    sections.check_dataset,
    sections.check_study_details,
    sections.check_libraries,
    structure.check_names,
    structure.check_labels,
    structure.check_values,
    structure.check_storage,
    structure.check_ranges,
    structure.check_references,
    structure.check_understood,
    guidance.check_guidance,
    units.check_assigned_units,
    units.check_shared_units,
    codes.check_codelists,
    sections.check_derivations,
    sections.check_flags,
    formulas.check_formulas,
    formulas.check_copies,
    formulas.check_mappings,
    displays.check_displays,
)


def check(document: Document) -> list[Finding]:
    return [finding for rule in _CHECKS for finding in rule(document)]


def errors(document: Document) -> list[Finding]:
    return [finding for finding in check(document) if finding.severity == "error"]
