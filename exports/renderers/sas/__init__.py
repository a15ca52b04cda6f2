"""A SAS program that turns a programmer's working data into the specified dataset."""

from itertools import count

from exports.renderers import dataset
from exports.renderers.sas import quoting, validity
from exports.renderers.stamp import labelled, stamp
from specs.document import Document, Edition
from specs.jinja import environment

# Its own filters, since each language quotes in its own way.
_ENVIRONMENT = environment.overlay()
_ENVIRONMENT.filters = environment.filters | {
    "comment": quoting.comment,
    "expression": quoting.expression,
    "name": quoting.name,
    "literal": quoting.string,
    "stored_length": dataset.length,
    "missing_code": dataset.missing_code,
    "flag_text": dataset.flag_text,
}


def render(edition: Edition) -> bytes:
    document = edition.document
    columns = dataset.columns(document)
    validity.check(document)
    program = _ENVIRONMENT.get_template("programs/dataset.sas.jinja").render(
        document=document,
        header=_header(edition),
        dataset=dataset.name(document),
        keys=[columns[key] for key in document.key_order()],
        output_library=_output_library(document),
    )
    # A byte-order mark makes SAS transcode the text, where its session is not in UTF-8.
    return program.encode("ascii" if program.isascii() else "utf-8-sig")


def _header(edition: Edition) -> str:
    general = edition.document.general
    facts = {
        "Dataset": dataset.name(edition.document),
        "Label": general.dataset_label,
        "Analysis": general.title,
        "Structure": general.record_structure,
    }
    return "\n".join(labelled(facts | stamp(edition)))


def _output_library(document: Document) -> str:
    if not document.general.location.strip():
        return "work"
    taken = {library.name.lower() for library in document.libraries}
    return next(name for n in count() if (name := f"out{n or ''}") not in taken)
