"""Prepares the documents from a file to become specifications of this site.

They lose what holds only where they came from, such as a template's locks and attached files.
"""

from dataclasses import replace

from derivations import published
from derivations.models import Formula
from pmxspec.document import Confirmation, Document
from pmxspec.editing import template
from pmxspec.formulas import library, provenance
from pmxspec.readers.reading import Notes, Reading


def adopted(reading: Reading) -> Reading:
    notes = Notes()
    datasets = [_adopted(document, notes) for document in reading.package.datasets]
    package = reading.package.replace(datasets=datasets)
    return replace(reading, package=package, notes=(*reading.notes, *notes.all()))


def _adopted(document: Document, notes: Notes) -> Document:
    variables = tuple(map(template.set_free, document.variables))
    flags = tuple(map(template.set_free, document.flags))
    if (variables, flags) != (document.variables, document.flags):
        notes.add("", "What a template required or fixed can be changed freely here.")
    confirmations = [_without_file(row, notes) for row in document.confirmations]
    document = document.replace(variables=variables, flags=flags, confirmations=confirmations)
    document = library.pinned(document, Formula.newest)
    for copy in filter(provenance.mark, published.checked(document).formulas):
        remedy = " In the editor, use the library’s or keep it as the specification’s own."
        message = f"The file defines the formula {provenance.heading(copy)}."
        notes.add(document.general.dataset_name, message + remedy * provenance.is_faulty(copy))
    return document


def _without_file(row: Confirmation, notes: Notes) -> Confirmation:
    if not row.file:
        return row
    notes.add(row.file.name, "An attachment does not travel in a file. Attach it again.")
    return row.replace(note=f"{row.note}\nFile: {row.file}".strip(), file=None)
