"""Writes a workbook in Pinnacle 21's layout for Define-XML 2.1, with columns and sheets of ours.

`datasets` and `study` make the rows, `writer` holds what they share, and `sheets` writes the file.
"""

from pmxspec.document import Edition, Package, StudyEdition
from pmxspec.writers.merging import Warn
from pmxspec.writers.repairs import repaired
from pmxspec.writers.stamp import study_stamp
from pmxspec.writers.xlsx import study
from pmxspec.writers.xlsx.datasets import DatasetRows
from pmxspec.writers.xlsx.writer import Writer


def render(edition: Edition) -> bytes:
    """As it stands, with no repair: it may be a draft that is to be finished in Excel."""
    alone = StudyEdition.alone(edition)
    return _workbook(alone, alone.package, lambda _: None)


def render_study(edition: StudyEdition, warn: Warn) -> bytes:
    return _workbook(edition, repaired(edition.package, warn), warn)


def _workbook(edition: StudyEdition, package: Package, warn: Warn) -> bytes:
    writer = Writer(package.study, warn)
    study.write_study(writer)
    pairs = zip(package.datasets, edition.editions, strict=True)
    datasets = [DatasetRows(writer, document, stamped) for document, stamped in pairs]
    for rows in datasets:
        rows.write()
    writer.shared.add_spares(package)
    study.write_shared(writer)
    study.write_results(writer)
    for rows in datasets:
        rows.write_own_sheets()
    if edition.documents:
        study.write_approval(writer, study_stamp(edition))
    return writer.sheets.written(edition.last_event())
