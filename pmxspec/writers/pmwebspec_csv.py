"""Writes PmWebSpec's CSV download, in the layout that existing QC scripts read."""

from pmxspec.document import Edition
from pmxspec.writers.pmwebspec_lines import file, quoted, unquoted

STRUCTURES = {
    "One record per subject": "single record per subject",
    "Several records per subject": "multiple records per subject",
    "One record per subject and time point": "one record per subject per time point",
    "Several records per subject and time point": "multiple records per subject per time point",
}


def render(edition: Edition) -> bytes:
    document, general = edition.document, edition.document.general
    structure = general.record_structure
    return file(
        [
            unquoted("Dataset name", general.dataset_name),
            unquoted("Dataset label", general.dataset_label),
            unquoted("Dataset will be sorted by", ", ".join(general.sort_keys)),
            unquoted("Dataset will contain", general.inclusion_criteria),
            unquoted("Dataset will have", STRUCTURES.get(structure, structure)),
            "Name,Label,Units,Type,Rounding,Missing",
            *(
                quoted(
                    v.name,
                    v.label,
                    v.unit or "NA",
                    v.type,
                    v.rounding or "NA",
                    v.missing or "blank",
                )
                for v in document.variables
            ),
        ]
    )
