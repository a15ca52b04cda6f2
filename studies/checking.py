"""Findings on a study's own details, and on how its datasets fit together."""

from collections import Counter
from collections.abc import Iterator, Sequence

from exports.esub.document import start as unadjusted
from exports.esub.models import Esub
from pmxspec.document import Document, Link, Study, StudyEdition, cells, standards
from pmxspec.document.base import Part
from pmxspec.document.study import Result
from pmxspec.formats import FOR_STUDIES
from pmxspec.validation.findings import Finding, error, warning
from pmxspec.writers.errors import RenderError
from studies.contents import Dataset

_NEEDED = {
    "standards": ("name", "version"),
    "documents": ("name", "href"),
    "dictionaries": ("name", "version"),
    "displays": ("name",),
    "results": ("description", "reason", "purpose"),
    "datasets": ("name",),
}


def warnings(study: StudyEdition) -> tuple[str, ...]:
    """The conflicts between datasets, and all that an export has to repair."""
    try:
        return FOR_STUDIES["define-xml"].render_study(study).warnings
    except RenderError as problem:
        return (f"The study cannot be exported. {problem}",)


def adjustments(datasets: Sequence[Dataset]) -> Iterator[str]:
    """Whoever adjusted an eSub may expect the study's define.xml to follow it."""
    latest = {each.spec.latest_id: each for each in datasets}
    for esub in Esub.objects.filter(version__in=latest).order_by("version"):
        dataset = latest[esub.version_id]
        if esub.document != unadjusted(dataset.document):
            yield (
                f"{dataset.name} has been adjusted on its eSub page. The study’s exports hold "
                "its version without those adjustments."
            )


def check(study: Study, documents: Sequence[Document]) -> list[Finding]:
    names = {
        document.general.dataset_name.upper(): {v.name.upper() for v in document.variables}
        for document in documents
    }
    files = Counter(file.name for file in study.documents)
    found = [] if study.name else [error("mandatory", "name", "Study name is required.")]
    for path, table, part in _parts(study, "", ""):
        for field, value in part:
            if field in _NEEDED.get(table, ()) and not value:
                problem = f"{part.title_of(field)} is required."
                found.append(error("mandatory", path + field, problem))
            for link in value if isinstance(value, tuple) else ():
                if isinstance(link, Link) and link.document and link.document not in files:
                    problem = f"{link.document} is not the ID of one of the study’s documents."
                    found.append(error("document", path + field, problem))
        if isinstance(part, Result):
            found += _check_result(path, part, names)
    for file in (file for file in study.documents if file.name and files[file.name] > 1):
        found.append(error("document", f"documents.{file.id}.name", "Two have this ID."))
    return [*found, *_check_standards(study)]


def _parts(part: Part, path: str, table: str) -> Iterator[tuple[str, str, Part]]:
    yield path, table, part
    for field, rows in part:
        if field in _NEEDED and cells.row_type(type(part), field):
            for row in rows:
                yield from _parts(row, f"{path}{field}.{row.id}.", field)


def _check_standards(study: Study) -> Iterator[Finding]:
    for row in study.standards:
        if row.is_terminology:
            field, known = "publishing_set", standards.PUBLISHING_SETS
            valid = standards.publishing_set(row.publishing_set) in known
        else:
            field, valid = "name", standards.guide(row.name) in standards.GUIDES
        if row.name and not valid:
            listed = ", ".join(known if row.is_terminology else standards.GUIDES)
            yield warning("standard", f"standards.{row.id}.{field}", f"CDISC lists: {listed}.")


def _check_result(path: str, result: Result, names: dict[str, set[str]]) -> Iterator[Finding]:
    def unknown(variables: Sequence[str], own: str) -> str:
        pairs = (variable.upper().rpartition(".")[::2] for variable in variables)
        return ", ".join(f"{d or own}.{v}" for d, v in pairs if v not in names.get(d or own, ()))

    if not result.datasets:
        yield error("mandatory", f"{path}datasets", "Name the dataset that the result reads.")
    if result.parameter and unknown([result.parameter], ""):
        yield error("reference", f"{path}parameter", "Name a variable of the study: ADVS.PARAMCD.")
    for row in (row for row in result.datasets if row.name):
        place, own = f"{path}datasets.{row.id}", row.name.upper()
        if own not in names:
            yield error("reference", f"{place}.name", f"The study has no dataset {own}.")
            continue
        tested = [condition.variable for condition in row.conditions]
        for field, variables in {"variables": row.variables, "conditions": tested}.items():
            if lacking := unknown(variables, own):
                yield error("reference", f"{place}.{field}", f"The study has no {lacking}.")
