"""What can be commented on: each section, variable, derivation, flag and display."""

from pmxspec.document import Document, cells

SECTIONS = {
    "section-information": "Specification information",
    "section-general": "General information",
    "section-structure": "Dataset structure",
    "section-derivations": "Derivations",
    "section-displays": "Displays",
    "section-details": "Study details",
    "section-confirmations": "Confirmations",
}
_NOUNS = {
    "variables": "Variable",
    "derivations": "Derivation of",
    "flags": "Flag",
    "displays": "Shell of",
}


def of(document: Document) -> dict[str, str]:
    """Each place in words, by its path. A row's path outlives renames and moves."""
    rows = {
        f"{table}.{row.id}": f"{noun} {cells.row_name(row) or f'row {place}'}"
        for table, noun in _NOUNS.items()
        for place, row in enumerate(getattr(document, table), 1)
    }
    present = {
        "section-structure": document.is_dataset,
        "section-derivations": document.is_dataset,
        "section-displays": document.is_display_set,
        "section-details": document.is_study_details,
    }
    return {key: title for key, title in SECTIONS.items() if present.get(key, True)} | rows
