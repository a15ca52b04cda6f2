"""Makes the sections of a whole study's define.pdf."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from pmxspec.document import Document, Package, Study, Variable, cells, conditions
from pmxspec.document.base import Row
from pmxspec.document.study import Display, Result
from pmxspec.document.variables import Item
from pmxspec.writers.blocks import Block, Fields, Section, Table, TableRow
from pmxspec.writers.define_pdf.items import Items
from pmxspec.writers.merging import Shared, Warn


def sections(package: Package, warn: Warn) -> Iterator[Section]:
    study, shared = package.study, Shared(warn)
    datasets = [_dataset(document, study, shared) for document in package.datasets]
    yield Section("datasets", "Datasets", [_overview(package)])
    lists = [
        _table(
            study.standards, "Standards", "name", "publishing_set", "version", "status", "comment"
        ),
        _table(study.documents, "Documents", "name", "title", "href"),
        _table(study.dictionaries, "Dictionaries", "name", "version", "href"),
    ]
    if blocks := _filled(lists):
        yield Section("references", "Standards, documents and dictionaries", blocks)
    if study.displays:
        results = [block for display in study.displays for block in _display(display)]
        yield Section("results", "Analysis results", results)
    yield from datasets
    if blocks := _filled([_codelists(shared)]):
        yield Section("codelists", "Codelists", blocks)


def _overview(package: Package) -> Table:
    rows = []
    for document in package.datasets:
        general, name = document.general, document.general.dataset_name.upper()
        texts = (general.dataset_label, general.dataset_class, general.record_structure)
        first = [(name, f"{name}.variables.{v.id}") for v in document.variables[:1]]
        rows.append(TableRow((name, *texts, cells.show(general.sort_keys)), links=tuple(first)))
    return Table(("Dataset", "Label", "Class", "Structure", "Keys"), tuple(rows))


def _dataset(document: Document, study: Study, shared: Shared) -> Section:
    known = document.codelists_by_id()

    def listed(variable: Variable, item: Item) -> str:
        key = shared.codelist_of(document, known, variable, item)
        return f"codelists.{key.encode().hex()}"

    items = Items(document, study, listed)
    tables = [
        items.variables(),
        replace(items.value_levels(), title="Value-level metadata"),
        replace(items.flags(), title="Flags"),
    ]
    title = ": ".join(filter(None, [items.name, document.general.dataset_label]))
    return Section(
        f"dataset-{items.name.encode().hex()}", title, [items.details(), *_filled(tables)]
    )


def _codelists(shared: Shared) -> Table:
    rows = []
    for key, codelist in sorted(shared.lists.by_key.items(), key=lambda pair: pair[1].name.lower()):
        for place, code in enumerate(codelist.codes):
            row = TableRow(("", code.value, code.decode, code.nci_code, cells.show(code.extended)))
            if place == 0:
                title = f"{codelist.name} {codelist.details.nci_code}".strip()
                path = f"codelists.{key.encode().hex()}"
                row = TableRow((title, *row.cells[1:]), path, bookmark=codelist.name)
            rows.append(row)
    return Table(("Codelist", "Value", "Meaning", "NCI code", "Extends the standard"), tuple(rows))


def _display(display: Display) -> Iterator[Block]:
    values = {"Title": display.title, "Documents": cells.show(display.links)}
    yield Fields({title: text for title, text in values.items() if text}, display.name)
    yield from map(_result, display.results)


def _result(result: Result) -> Fields:
    values = {Result.title_of(field): cells.show(value) for field, value in result if field != "id"}
    values[Result.title_of("datasets")] = "\n".join(
        each.name
        + (f": {cells.show(each.variables)}" if each.variables else "")
        + (f", where {conditions.show(each.conditions)}" if each.conditions else "")
        for each in result.datasets
    )
    return Fields({title: text for title, text in values.items() if text})


def _table(rows: tuple[Row, ...], title: str, *fields: str) -> Table:
    headings = tuple(rows[0].title_of(field) for field in fields) if rows else ()
    shown = (TableRow(tuple(getattr(row, field) for field in fields)) for row in rows)
    return Table(headings, tuple(shown), title)


def _filled(tables: Iterable[Table]) -> list[Block]:
    return [table.compact() for table in tables if table.rows]
