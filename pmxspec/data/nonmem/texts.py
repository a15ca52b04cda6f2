"""Restores the texts of a NONMEM file, in which `_` stands for characters that it cannot hold.

Only a text that the specification knows can be restored. Any other stays as the file has it.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator

import polars as pl

from pmxspec.data.dataset import Dataset
from pmxspec.data.nonmem.writing import plain
from pmxspec.data.nonmem_layout import NOT_IN_TEXT, Layout
from pmxspec.data.table import Table
from pmxspec.document import FLAG_CODES, Document, Variable
from pmxspec.document.constraints import NUMBER
from pmxspec.formulas import frames
from pmxspec.formulas.syntax import FormulaError

_NOT_WRITTEN = f"[{NOT_IN_TEXT}&&[^_]]"
_QUOTED = re.compile(r""""((?:[^"]|"")*)"|'((?:[^']|'')*)'""")


def restore(table: Table, document: Document, layout: Layout) -> list[str]:
    """Changes the table, and returns the columns in which anything was restored."""
    written, mentioned, unsure = table.frame, _by_spelling(_mentioned(document)), set()
    for key in table.texts:
        spellings = written[key].filter(written[key].str.contains("_", literal=True)).unique()
        if key not in layout.columns or layout.columns[key].type != "Char" or not len(spellings):
            continue
        if written[key].str.contains(_NOT_WRITTEN).any():  # Somebody else wrote the column.
            continue
        known = mentioned | _by_spelling(_own_texts(key, layout.columns[key], document))
        unsure |= {key for each in spellings if len(known.get(each, ())) != 1}
        text = pl.col(key).replace({each: known[each][0] for each in spellings if each in known})
        table.frame = table.frame.with_columns(text)
    for key in sorted(unsure):
        for meant in _by_paired_numbers(key, table, document, layout):
            table.frame = table.frame.with_columns(_where_it_fits(meant, written[key]))
    if unsure:
        _by_formulas(unsure, written, table, document)
    return [key for key in table.texts if not table.frame[key].equals(written[key])]


def _where_it_fits(meant: pl.Expr, written: pl.Series) -> pl.Expr:
    fits = plain(meant) == pl.lit(written)
    return pl.when(fits).then(meant).otherwise(pl.col(written.name)).alias(written.name)


def _by_spelling(texts: Iterable[str]) -> dict[str, list[str]]:
    found = defaultdict(list)
    for text in dict.fromkeys(texts):
        found[re.sub(NOT_IN_TEXT, "_", text)].append(text)
    return dict(found)


def _codelists_of(key: str, variable: Variable) -> list[str]:
    implied = [FLAG_CODES] * (key in ("FLGREAS", "FLGREASC"))
    return [each.codelist for each in (variable, *variable.value_levels) if each.codelist] + implied


def _own_texts(key: str, variable: Variable, document: Document) -> Iterator[str]:
    known = document.codelists_by_id()
    for codelist in filter(None, map(known.get, _codelists_of(key, variable))):
        yield from codelist.codes("Char")
    yield variable.missing


def _mentioned(document: Document) -> Iterator[str]:
    """The texts that rules and formulas compare a column with."""
    yield from (row.study for row in document.studies)
    for level in (level for variable in document.variables for level in variable.value_levels):
        yield from (value for condition in level.conditions for value in condition.values)
    for formula in document.formula_texts().values():
        for double, single in _QUOTED.findall(formula):
            yield double.replace('""', '"') or single.replace("''", "'")


def _by_paired_numbers(
    key: str, table: Table, document: Document, layout: Layout
) -> Iterator[pl.Expr]:
    """Where two terms are written alike, as <65 and ≥65 are, their numbers tell them apart."""
    known, own = document.codelists_by_id(), _codelists_of(key, layout.columns[key])
    for name in layout.numbers:
        if name in table.columns and name not in table.texts:
            for shared in known.keys() & own & set(_codelists_of(name, layout.columns[name])):
                terms = (term for term in known[shared].terms if NUMBER.fullmatch(term.number))
                meanings = {float(term.number): term.text for term in terms}
                yield pl.col(name).replace_strict(meanings, default=None, return_dtype=pl.String)


def _by_formulas(keys: set[str], written: pl.DataFrame, table: Table, document: Document) -> None:
    if not document.formula_texts():
        return
    data = Dataset(table, document)
    columns = {
        key: data.frame[key].replace(code, None)
        if (code := data.plan.missing_code(variable)) is not None
        else data.frame[key]
        for key, variable in data.variables.items()
    }
    for key in (key for key in data.plan.computations if key in keys):
        try:
            frames.run(data.plan.computations[key].steps, results := dict(columns), written.height)
        except FormulaError:  # The check of formulas says why.
            continue
        meant = pl.lit(frames.whole(results[key], written.height).cast(pl.String))
        table.frame = table.frame.with_columns(_where_it_fits(meant, written[key]))
        columns[key] = table.frame[key]
