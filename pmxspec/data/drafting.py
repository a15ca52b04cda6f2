"""A first specification for a dataset that has none: what the file states and its values show."""

import polars as pl

from pmxspec.data.dataset import Dataset
from pmxspec.data.pharmacometric import roles
from pmxspec.data.table import Table
from pmxspec.document import Codelist, Document, General, Package, Term, Variable
from pmxspec.document.base import MAX_LINE, NOT_IN_LINE
from pmxspec.formulas import frames
from pmxspec.readers.reading import Notes, Reading
from pmxspec.readers.values import Fields, RowIds

MAX_TERMS = 12
_ROWS_PER_TERM = 5
_NEVER_CODED = ("ID", "IDN", "DTC", "SEQ")


def draft(table: Table, name: str) -> Reading:
    """`name` is that of the dataset, if the file states none."""
    notes, ids, data = Notes(), RowIds("flags"), Dataset(table)
    for note in table.notes:
        notes.add("", note)
    variables, codelists = [], []
    for key in table.columns:
        if key != key.upper() and key.upper() in table.columns:
            notes.add(key, "A name that differs from another only in case must be changed.")
        fields, row = _variable(table, key, notes), ids.new(key.lower())
        if terms := _terms(data, key):
            codelists.append(Codelist(id=row, name=key[:MAX_LINE], terms=terms))
            fields["codelist"] = row
            notes.add(key, "Its codelist is the values that the data has. Add any that may come.")
        variables.append(fields.build(id=row))
    general = Fields(General, notes)
    general.read("dataset_name", table.name or name, str)
    general.read("dataset_label", table.label or "", str)
    if data.subject and data.frame.height:
        single = data.distinct(data.subject).height == data.frame.height
        general["record_structure"] = f"{'One record' if single else 'Several records'} per subject"
        general["sort_keys"] = _sort_keys(data, data.subject, notes)
    document = Document(
        general=general.build(), variables=tuple(variables), codelists=tuple(codelists)
    )
    return Reading(table.format, Package(datasets=(document,)), notes.all())


def _variable(table: Table, key: str, notes: Notes) -> Fields:
    column, values, fields = table.columns[key], table.frame[key], Fields(Variable, notes)
    given = {"name": key, "label": column.label or "", "display_format": column.display_format}
    for field, text in (given | {"unit": column.unit}).items():
        fields.read(field, text, lambda: key)
    if values.dtype == pl.String:
        longest = values.str.len_bytes().sort(descending=True, nulls_last=True).first()
        fields.update(type="Char", length=column.length or longest or None)
    elif values.is_not_null().any():
        fields["data_type"] = "integer" if (values == values.floor()).all() else "float"
    elif not table.typed:
        notes.add(key, "The column is empty, so its type is not known. It is Num for now.")
    return fields


def _terms(data: Dataset, key: str) -> tuple[Term, ...]:
    """Of a text or a NONMEM code that has few values, each of them many times."""
    coded = data.is_text(key) or key in (*roles.NAMES["evid"], *roles.NAMES["mdv"], "CMT", "SS")
    if not coded or (key.endswith(_NEVER_CODED) and key != "EVID"):
        return ()
    values = data.distinct(key).drop_nulls().sort(key).head(MAX_TERMS + 1)
    texts = values.select(data.together(key)).to_series().to_list()
    few = len(texts) <= min(MAX_TERMS, data.frame[key].count() / _ROWS_PER_TERM)
    if not few or any(NOT_IN_LINE.search(text) or len(text) > 200 for text in texts):
        return ()
    field = "text" if key in data.table.texts else "number"
    return tuple(Term.model_validate({"id": f"t{n}", field: x}) for n, x in enumerate(texts, 1))


def _sort_keys(data: Dataset, subject: str, notes: Notes) -> list[str]:
    """The usual keys, as far as the data is in their order and needs them. None if they repeat."""
    within = [data.roles.get(role, "") for role in ("time", "evid", "cmt", "analyte", "row")]
    if "time" in data.roles and _falls(data.frame.select(subject, within[0])):
        within[:0] = ["PERIOD", "APERIOD", "OCC"]
    sequence, keys = f"{(data.table.name or '')[:2].upper()}SEQ", list[str]()
    for key in dict.fromkeys(["STUDYID", subject, *within, sequence]):
        if key in data.frame and not _falls(data.frame.select(*keys, key)):
            keys.append(key)
            if data.distinct(*keys).height == data.frame.height:
                return keys
    notes.add("", "No sort keys were found that tell every record from the others.")
    return []


def _falls(frame: pl.DataFrame) -> bool:
    return bool(frame.select(frames.falls(frame).any()).item())
