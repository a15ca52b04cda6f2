"""Writes define.pdf: what Define-XML says, with a bookmark for each variable and codelist.

It is meant to be read by people. `items` makes the tables of one dataset, and `study` the sections
of a whole study.
"""

from dataclasses import replace

from pmxspec.document import Edition, Study, StudyEdition
from pmxspec.writers import dataset, pdf, report
from pmxspec.writers.blocks import Fields, Section
from pmxspec.writers.define_pdf import study
from pmxspec.writers.define_pdf.items import Items
from pmxspec.writers.merging import Warn
from pmxspec.writers.repairs import repaired
from pmxspec.writers.stamp import stamp, study_stamp, study_status

_SUBJECT = "Data definition file"
_HEADER_LENGTH = 100


def render(edition: Edition) -> bytes:
    dataset.columns(edition.document)
    return _of_a_dataset(edition, Items(edition.document, Study()))


def render_study(edition: StudyEdition, warn: Warn) -> bytes:
    package = repaired(edition.package, warn)
    if edition.is_one_dataset:
        return _of_a_dataset(edition.editions[0], Items(package.datasets[0], package.study))
    details = package.study
    title = report.shorten(details.name or "Study", _HEADER_LENGTH)
    cover = {
        Study.title_of(field): getattr(details, field)
        for field in ("name", "description", "protocol", "comment")
    }
    sections = list(study.sections(package, warn))
    if stamps := {name: text for name, text in study_stamp(edition, "\n").items() if text}:
        sections.append(Section("versions", "Versions and signatures", [Fields(stamps)]))
    definition = report.Report(
        title=title,
        subject=_SUBJECT,
        author=details.originator,
        changed_at=edition.last_event(),
        approved=edition.approved,
        status=edition.status,
        header=title,
        footer=report.footer(edition.sha256),
        cover=Fields({k: v for k, v in (cover | study_status(edition)).items() if v}),
        sections=sections,
    )
    return pdf.write(definition, *package.datasets)


def _of_a_dataset(edition: Edition, items: Items) -> bytes:
    document = items.document
    optional = {
        ("values", "Value-level metadata"): items.value_levels(),
        ("codelists", "Codelists"): items.codelist_table(),
        ("flags", "Flags"): items.flags(),
    }
    definition = replace(
        report.compose(edition),
        title=": ".join(filter(None, [items.name, document.general.dataset_label])),
        subject=_SUBJECT,
        cover=Fields({title: text for title, text in stamp(edition).items() if text}),
        sections=[
            Section("dataset", "Dataset", [items.details()]),
            Section("variables", f"Variables of {items.name}", [items.variables()]),
            *(Section(*key, [table.compact()]) for key, table in optional.items() if table.rows),
        ],
    )
    return pdf.write(definition, document)
