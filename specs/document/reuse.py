"""What carries over when one specification starts from another."""

from specs.document.model import Document


def as_starting_point(document: Document) -> Document:
    """Everything but what is true of one analysis only: its description, paths and date."""
    no_paths = {"raw_path": "", "sdtm_path": "", "adam_path": "", "other_path": ""}
    return document.replace(
        general=document.general.replace(
            description="", location="", development_path="", qc_path="", delivery_date=None
        ),
        clinical_sources=[source.replace(**no_paths) for source in document.clinical_sources],
        libraries=[library.replace(path="") for library in document.libraries],
    )
