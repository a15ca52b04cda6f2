"""Turns the rows of one version in PmWebSpec's tables into a document."""

import re
from collections import defaultdict
from contextlib import suppress
from typing import Any

from pmxspec.document import Document, General, Information, Variable, cells, unread
from pmxspec.document.base import NOT_IN_TEXT, Part
from pmxspec.readers.errors import ReadError
from pmxspec.readers.pmwebspec.csv_files import record_structure
from pmxspec.readers.pmwebspec.sql import Row
from pmxspec.readers.reading import Notes
from pmxspec.readers.values import Fields, RowIds
from pmxspec.writers.stamp import labelled


def _pairs(text: str) -> dict[str, str]:
    """From `column:field`, or a name that is both."""
    return {word.partition(":")[0]: word.rpartition(":")[2] for word in text.split()}


_ROWS = {
    "dataset_structure": (
        "variables",
        "var_name:name var_label:label var_units:unit var_type:type var_rounding:rounding "
        "var_missing_value:missing var_notes:notes var_source:source",
    ),
    "derivations": ("derivations", "field:variable algorithm"),
    "flag": ("flags", "flag_number:number flag_comment:comment flag_notes:description"),
    "study": ("studies", "study"),
    "pk_data": ("pk_sources", "study study_type lock_type"),
    "clinical_data": (
        "clinical_sources",
        "study statistician level0:raw_path level1:sdtm_path level2:adam_path format:other_path",
    ),
    "pkms_path": ("libraries", "libname:name libpath:path"),
}
_GENERAL = {
    "spec_general": "title project_name:project pk_scientist pm_scientist:pharmacometrician "
    "statistician ds_programmer:programmers",
    "dataset_general": "dataset_name dataset_label dataset_description:description "
    "dataset_path:location dataset_due_date:delivery_date dataset_inclusion:inclusion_criteria "
    "dataset_multiple_record:record_structure dataset_sort:sort_keys "
    "dataset_dev_path:development_path dataset_qc_path:qc_path",
}
_OF_A_STUDY = "treatment sample_size sampling_schedule protocol protocol_date protocol_version"
TABLES = (*_GENERAL, "missing_outlier", *_ROWS)

_ENTITIES = {"&lt;": "<", "&gt;": ">", "&amp;": "&", "&quot;": '"', "&#039;": "'", "&#39;": "'"}
_ENTITY = re.compile("|".join(_ENTITIES))


def text(row: Row, column: str, notes: Notes) -> str:
    """A cell as PmWebSpec's pages showed it."""
    found, place = row[column].strip(), f"{row.place}, {column}"
    if _ENTITY.search(found):
        notes.add(place, "What PmWebSpec stored as HTML, such as &lt;, is its character again.")
        found = _ENTITY.sub(lambda match: _ENTITIES[match[0]], found)
    if not found.isascii():
        with suppress(UnicodeError):
            found = found.encode("cp1252").decode()
            notes.add(place, "UTF-8 that was stored as Latin-1, such as Âµ, is mended.")
    if re.search(r"(?<![\w)])\?|\?\w", found):
        notes.add(place, "A ? here may be a sign that PmWebSpec could not store, such as ≥.")
    if NOT_IN_TEXT.search(found := re.sub(r"\r\n?", "\n", found)):
        notes.add(place, "A control character was left out.")
    return "" if re.fullmatch("-{5,}", found) else NOT_IN_TEXT.sub("", found)


class Version:
    """The rows of one version of a specification, from which it builds the document."""

    def __init__(self, head: Row, number: int, rows: list[Row], notes: Notes) -> None:
        self.head, self.number, self.notes = head, number, notes
        self.rows: dict[str, list[Row]] = defaultdict(list)
        for row in rows:
            self.rows[row.table].append(row)
        self.general = Fields(General, notes)
        self.corrupt: list[str] = []

    @property
    def is_draft(self) -> bool:
        return any(row["spec_status"] == "1" for row in self.rows["spec_general"][-1:])

    def document(self, slug: str) -> Document:
        if not self.rows["spec_general"]:
            raise ReadError("It has no row in spec_general.")
        for table, columns in _GENERAL.items():
            for row in self.rows[table][:-1]:
                self._set_aside(row, "a later row says the same of this version")
            for row in self.rows[table][-1:]:
                self._fill(self.general, row, columns)
        structure = record_structure(self.general.get("record_structure", ""))
        tables = {_ROWS[table][0]: self._table(table) for table in _ROWS}
        texts = (
            f"{lead}{said}"
            for row in self.rows["missing_outlier"]
            for column, lead in (("missing", ""), ("outlier", "Outliers: "))
            if (said := text(row, column, self.notes))
        )
        return Document.model_validate(
            {
                "info": self._information(slug),
                "general": self.general.build(record_structure=structure),
                "missing_data": "\n".join(texts),
                **tables,
            }
        )

    def _information(self, slug: str) -> Information:
        info = Fields(Information, self.notes)
        columns = "compound indication type:dataset_type created_by:author creation_date:created_on"
        self._fill(info, self.head, columns)
        columns = "revised_by:modified_by modification_date:modified_on changes_made:change_note"
        self._fill(info, self.rows["spec_general"][-1], columns)
        origin = f"PmWebSpec {' '.join(text(self.head, 'spec_id', self.notes).split())}"
        return info.build(spec_id=slug, version=self.number, origin=origin)

    def _fill(self, fields: Fields, row: Row, columns: str) -> None:
        for column, field in _pairs(columns).items():
            fields.read(field, text(row, column, self.notes), row.at(column))

    def _table(self, table: str) -> list[Any]:
        target, columns = _ROWS[table]
        part: type[Part] = cells.row_type(Document, target) or Part
        ids, found = RowIds(), []
        for row in self.rows[table]:
            if part is Variable and (problem := _shifted(row)):
                self._set_aside(row, problem)
                continue
            fields = Fields(part, self.notes)
            self._fill(fields, row, columns)
            if table == "study":
                facts = {name: text(row, name, self.notes) for name in _OF_A_STUDY.split()}
                fields["cohorts"] = "\n".join(labelled(facts))
            if any(fields.values()):
                if part is Variable and "type" not in fields:
                    fields["type"] = "Char"
                    fields.keep_unread("type", unread.NO_TYPE)
                    self.notes.add(row.place, "The variable has no type, and is Char for now.")
                if "required" in part.model_fields:
                    fields["required"] = row["required"] == "1"
                # A row keeps its id from version to version, and has that of the template's row.
                name = str(next(iter(fields.values()))).lower()
                found.append(fields.build(id=ids.new(f"flag{name}" if table == "flag" else name)))
        return found

    def _set_aside(self, row: Row, problem: str) -> None:
        """The document keeps the row's cells, so that somebody can put it right."""
        cells = " | ".join(row[column] for column in row.cells if column != "spec_id")
        self.general.keep(f"Corrupt row of {row.table}", cells[:10_000])
        self.corrupt.append(f"{row.place}, version {self.number}: {problem}.")


def _shifted(row: Row) -> str:
    """PmWebSpec moves the cells of all later rows along once a text holds @@."""
    name, type_ = row["var_name"].strip(), row["var_type"].strip()
    if type_.lower() in ("char", "num", "") and not name.isdigit():
        return ""
    return f"the name is “{name[:40]}” and the type “{type_[:40]}”, so its cells have shifted"
