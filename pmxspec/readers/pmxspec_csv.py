"""Reads the CSV that pmxspec writes, with a row for each variable."""

from typing import Any

from pydantic import TypeAdapter, ValidationError

from pmxspec.document import FLAG_CODES, Codelist, Expression, Flag, Package, Term, Variable, cells
from pmxspec.document.formulas import FORMULA
from pmxspec.document.study import SpareMethod
from pmxspec.readers import json
from pmxspec.readers.builder import DatasetBuilder, Entry, PackageBuilder
from pmxspec.readers.errors import ReadError
from pmxspec.readers.reading import Notes
from pmxspec.readers.sheets import Sheet
from pmxspec.readers.tables import Record, Table, plain
from pmxspec.readers.values import Fields, RowIds, in_order

TITLE = "pmxspec CSV"

_OTHERS = ("derivation", "formula", "key_order", "codes", "dataset", "unit_style")
_STAMPS = ("spec_id", "sha256", "version", "status", "signatures", "written_by", "formulas_to_note")
_FIELDS = {plain(field): field for field in (*Variable.model_fields, *_OTHERS, *_STAMPS)}


def read(sheet: Sheet, notes: Notes) -> Package | None:
    if not (table := Table.find(sheet, _FIELDS, ("name", "key_order", "codes", "must_exist"))):
        return None
    table.note_title(notes)
    records = [record.unmarked() for record in table.records(notes)]
    builder = PackageBuilder(notes)
    groups: dict[str, list[Record]] = {}
    for record in records:
        groups.setdefault(record["dataset"].upper(), []).append(record)
    if len(groups) > 1 and "" in groups:  # Rows that somebody has added.
        groups = {"": records}
    for group in groups.values() or [[]]:
        _read_dataset(builder.add_dataset(sheet.place()), group, builder)
    return builder.package()


def _read_dataset(dataset: DatasetBuilder, records: list[Record], builder: PackageBuilder) -> None:
    notes = builder.notes
    for record in [record for record in records if record["dataset"]][:1]:
        dataset.general.read("dataset_name", record["dataset"], record.place)
        dataset.general.read("unit_style", record["unit_style"], record.at("unit_style"))
        dataset.info["spec_id"] = " ".join(record["spec_id"].split())
        notes.stamps[dataset.name.upper()] = record["sha256"]
        if record["signatures"]:
            notes.add(record.place("signatures"), "Signatures do not travel in files.")
    keys = in_order([r for r in records if r["key_order"]], lambda record: record["key_order"])
    dataset.general["sort_keys"] = [record["name"].upper() for record in keys]
    lists: dict[str, list[Fields]] = {}
    for record in records:
        dataset.entries.append(entry := _entry(record, notes))
        if record["codes"]:
            key = entry.fields.setdefault("codelist", entry.name.lower())
            _add_terms(lists.setdefault(key, []), record, entry.fields.get("type") == "Num", notes)
    for key, terms in lists.items():
        ids = RowIds()
        rows = [each.build(id=ids.new(each.get("text") or each["number"])) for each in terms]
        if key == FLAG_CODES:
            dataset.tables["flags"] = [_flag(term, notes) for term in rows]
        else:
            builder.codelists[key] = Codelist(name=key, terms=tuple(rows))
    levels = (level for entry in dataset.entries for level in entry.fields.get("value_levels", ()))
    for key in sorted({level.codelist for level in levels} - lists.keys() - {""}):
        notes.add("", f"The file does not hold the terms of {key}, a value-level row’s codelist.")


def _entry(record: Record, notes: Notes) -> Entry:
    fields, method = Fields(Variable, notes), Fields(SpareMethod, notes)
    for field in filter(Variable.model_fields.__contains__, record.cells):
        if cells.kind(Variable, field) == "table":
            fields[field] = _rows(record, field)
        elif field == "protected":
            fields[field] = tuple(record[field].replace(",", " ").split())
        else:
            fields.read(field, record[field], record.at(field))
    for column, text in record.others.items():
        fields.keep(heading := record.table.heading(column), text)
        place = record.table.sheet.place(column=column)
        notes.add(place, f"The column “{heading}” is kept under “Other attributes”.")
    # The column of derivations ends with the formula.
    words = record["derivation"].removesuffix(record["formula"])
    method.read("method", words, record.at("derivation"))
    if record["formula"]:
        method["expressions"] = [Expression(id="r1", context=FORMULA, code=record["formula"])]
    return Entry(fields, record.place, method.build() if method else None)


def _rows(record: Record, field: str) -> object:
    table: Any = Variable.model_fields[field].annotation
    try:
        return TypeAdapter(table).validate_json(record[field])
    except ValidationError as error:
        raise ReadError(f"{record.place(field)}: {json.explain(error)}") from None


def _add_terms(terms: list[Fields], record: Record, numeric: bool, notes: Notes) -> None:
    """Twins list one codelist twice. A number joins the text that has its meaning."""
    own = "number" if numeric else "text"
    for line in filter(str.strip, record["codes"].split("\n")):
        new, (code, _, meaning) = Fields(Term, notes), line.partition(" = ")
        new.read(own, code, record.at("codes"))
        new.read("decode", meaning, record.at("codes"))
        if own not in new or any(term.get(own) == new[own] for term in terms):
            continue
        twins = (term for term in terms if own not in term and _meaning(term) == _meaning(new))
        if twin := next(twins, None):
            twin[own] = new[own]
            if twin.get("decode") == twin["text"]:
                del twin["decode"]
        else:
            terms.append(new)


def _meaning(term: Fields) -> str:
    return term.get("decode") or term.get("text", "")


def _flag(term: Term, notes: Notes) -> Flag:
    notes.add("", "The file holds the numbers and comments of flags, and not their conditions.")
    flag = Fields(Flag, notes)
    flag.read("number", term.number, lambda: "The codes of the flags")
    return flag.build(id=term.id, comment=term.text or term.decode)
