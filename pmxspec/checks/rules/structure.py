"""Rules on a dataset's structure: its columns, and what the file says of them and of itself."""

import re
from collections import Counter
from collections.abc import Iterator

import polars as pl

from pmxspec.checks.rules.rule import Fault, Severity, rule
from pmxspec.data.dataset import Dataset
from pmxspec.data.files import cells
from pmxspec.data.pharmacometric import headings
from pmxspec.data.pharmacometric.tools import Tool
from pmxspec.data.requirements import needs
from pmxspec.data.type_conversion import other_kind_of_date
from pmxspec.derivations.unit_columns import unit_column
from pmxspec.document import Variable, constraints, matching
from pmxspec.formulas import units
from pmxspec.validation import transport

_MOSTLY = 0.9
_NO_RESULT = r"(?i)^\s*([<>≤≥]=?\s*[0-9.]+|[<>]?[AB]?[LU]?(LO?Q|QL|LOD)|N[CDR])\s*$"
_MAY_HOLD_TEXT = re.compile(r"(ORRES|STRESC|AVALC|BASEC|VAL|ID|CD)$")


@rule("no-records")
def no_records(data: Dataset) -> Iterator[Fault]:
    """The dataset has records, unless its specification says that it has no data. That all of
    them are excluded is a warning."""
    if not (data.frame.height or (data.document and data.document.general.has_no_data)):
        yield Fault("", "The dataset has no records.")
    elif data.frame.height and data.is_pharmacometric and data.events.excluded.all():
        events = data.events
        key = next((key for key in events.flags if data.has(events.flagged_by(key))), "")
        message = (
            f"Every record is excluded. If {key or 'C'} is no such flag, set the role exclusion."
        )
        yield Fault(key, message, severity="warning")


@rule("record-count")
def record_count(data: Dataset) -> Iterator[Fault]:
    """The file has as many records as it says."""
    needs(data.table.stated_rows is not None, "The file does not say how many records it has.")
    if data.table.stated_rows != data.frame.height:
        yield Fault("", f"It has {data.frame.height} records, and says {data.table.stated_rows}.")


@rule("column-repeated")
def column_repeated(data: Dataset) -> Iterator[Fault]:
    """No two columns have one name. Names that differ in case, as FLAG and flag, are two."""
    for name, count in Counter(each.name for each in data.table.columns.values()).items():
        if name and count > 1:
            yield Fault(name, f"{count} columns are named {name}. Only the first is checked.")


@rule("text-in-numbers", reads=("type", "data_type"))
def text_in_numbers(data: Dataset) -> Iterator[Fault]:
    """A column of numbers holds no text, and nothing infinite. It is one if the specification or
    NONMEM says so, or if nine in ten of its values are numbers in a data frame or a file without
    types. Otherwise it is a warning for a usual covariate of pharmacometric data, and for a result
    such as <2 or BLQ."""
    kept = data.events.kept if data.is_pharmacometric else pl.lit(True)
    known = data.variables or data.is_pharmacometric
    is_declared = data.table.typed and not data.table.is_data_frame
    needs(known or not is_declared, "The file states its types, and nothing says otherwise.")
    for key, strays in data.strays.items():
        # A file that states the wrong type is wrong as a whole.
        if not (data.table.typed and key in data.variables and data.frame[key].is_null().all()):
            counted = pl.lit(True) if key in data.variables else kept
            yield Fault(key, f"{key} is not a number.", counted & strays.is_not_null(), strays)
    for key, values in data.frame.to_dict().items():
        if values.dtype == pl.Float64 and (infinite := values.is_infinite()).any():
            yield Fault(key, f"{key} is infinite.", kept & infinite)
    named = () if data.tool == Tool.NONMEM else ("id", "cmt", "analyte")
    free = {data.roles.get(role) for role in ("date", *named)}
    for key in data.texts if data.is_pharmacometric or not is_declared else ():
        if key in data.variables or (_MAY_HOLD_TEXT.search(key) and key != "ID"):
            continue
        if headings.is_dropped(key) or key in free:
            continue
        number = pl.col(key).str.strip_chars().cast(pl.Float64, strict=False)
        if data.distinct(key).select(number.count()).item():
            stated = pl.col(key).is_not_null()
            if data.table.typed:  # Where a file has no types, its reader has seen to these.
                stated &= ~pl.col(key).str.strip_chars().is_in(list(cells.MISSING))
            share = data.frame.select(number.count() / stated.sum()).item()
            odd = kept & stated & number.is_null()
            if share >= _MOSTLY and not is_declared:
                message = f"{key} is not a number, as nearly all its other values are."
                severity: Severity | None = None if data.is_pharmacometric else "warning"
                yield Fault(key, message, odd, severity=severity)
            elif data.is_pharmacometric and key not in data.events.flags:
                if not headings.COVARIATE.fullmatch(key):
                    odd &= pl.col(key).str.contains(_NO_RESULT)
                message = f"{key} is not a number, as other values of it are."
                yield Fault(key, message, odd, severity="warning")


@rule("column-empty", "warning", reads=("has_no_data",))
def column_empty(data: Dataset) -> Iterator[Fault]:
    """A column has a value in some record, unless the specification says that it has no data; and
    then it has none. A column is let off if its formula, or the flag that it explains, leaves it
    empty. It is a note for a flag, for an item that only some doses need, in a study's SDTM or ADaM
    dataset, where a variable may be expected or permissible, and without a specification."""
    needs(data.frame.height, "The dataset has no records.")
    for key, column in data.table.columns.items():
        variable, name = data.variables.get(key), column.name or key
        if variable and variable.has_no_data:
            filled = data.stated(key).is_not_null()
            yield Fault(key, f"{name} is specified as having no data, and has a value.", filled)
        elif data.is_empty(key) and not _is_explained(data, key, variable):
            yield Fault(key, f"{name} is empty in every record.", severity=_if_empty(data, key))


def _is_explained(data: Dataset, key: str, variable: Variable | None) -> bool:
    """Whether being empty is what the column has to say, or another rule's business."""
    if data.is_pharmacometric and key in data.events.flags and (key == "C" or not variable):
        return True
    if not variable:
        return False
    if variable.mandatory or variable.holds_flags:
        return True
    if computation := data.plan.computations.get(key):
        return computation.reads.keys() <= data.variables.keys()
    is_reason = data.is_pharmacometric and variable.twin.upper() == data.roles.get("exclusion")
    return is_reason and not data.events.excluded.any()


def _if_empty(data: Dataset, key: str) -> Severity | None:
    if key not in data.variables or data.specification.info.data_model:
        return "note"
    is_flag = key.endswith(("FL", "FN")) or key == data.roles.get("exclusion")
    of_some_doses = key in (*map(data.roles.get, ("rate", "ii", "addl", "ss")), "DOSEDUR")
    return "note" if is_flag or of_some_doses or not data.variables[key].must_exist else None


@rule("variable-missing", reads=("must_exist",))
def variable_missing(data: Dataset) -> Iterator[Fault]:
    """Each variable that must exist is a column. Letter case makes no difference."""
    needs(data.specification.variables, "The specification has no variables.")
    for variable in data.specification.variables:
        if variable.must_exist and variable.name.upper() not in data.variables:
            yield Fault(variable.name, f"{variable.name} is specified, but is not in the data.")


@rule("variable-extra")
def variable_extra(data: Dataset) -> Iterator[Fault]:
    """Each column is a variable of the specification."""
    names = {data.table.columns[key].name for key in data.specified}
    for key, column in data.table.columns.items():
        if column.name not in names:
            called = column.name or f"The unnamed column {key}"
            yield Fault(column.name or key, f"{called} is in the data, but is not specified.")


@rule("variable-order", "warning")
def variable_order(data: Dataset) -> Iterator[Fault]:
    """The columns are in the specification's order. The fewest that have to move are named."""
    keys = list(data.specified)
    needs(len(keys) > 1, "Fewer than two columns are specified.")
    places = {key: place for place, key in enumerate(keys)}
    found = [places[key] for key in data.table.columns if key in places]
    if moved := sorted(matching.out_of_order(found)):
        names = ", ".join(keys[place] for place in moved)
        yield Fault(keys[moved[0]] if len(moved) == 1 else "", f"Out of order: {names}.")


@rule("variable-type", reads=("type", "data_type"))
def variable_type(data: Dataset) -> Iterator[Fault]:
    """A Char variable is stored as text, and a Num variable as numbers. A date is not stored as a
    date with a time, nor the other way round."""
    needs(data.specified, "No column is specified.")
    needs(data.table.typed, "The format states no types.")
    unknown = data.unread("type", "data_type")
    for key, variable in data.variables.items():
        stored = "Char" if key in data.table.texts else "Num"
        if stored != variable.type and key not in unknown:
            yield Fault(key, f"{key} is {stored} in the data, and {variable.type} as specified.")
        elif stored == "Num" and (kinds := other_kind_of_date(data.table, variable)):
            yield Fault(key, kinds)


@rule("variable-label", "warning", reads=("label",))
def variable_label(data: Dataset) -> Iterator[Fault]:
    """Each column has the specified label, with its unit or without."""
    needs(data.specified, "No column is specified.")
    labels = {key: column.label for key, column in data.table.columns.items()}
    needs(None not in labels.values(), "The format holds no labels.")
    unknown = data.unread("label")
    for key, variable in data.variables.items():
        label = data.specification.label_of(variable)
        if labels[key] not in (label, variable.label) and key not in unknown:
            yield Fault(key, f"The label is “{labels[key]}”, not “{label}”.")


@rule("variable-unit", reads=("unit",))
def variable_unit(data: Dataset) -> Iterator[Fault]:
    """A variable is in its specified unit, wherever the file says its unit: in its label, in a row
    of units, or in a column such as AVALU or AGEU."""
    faults = [fault for key in data.specified for fault in _of_the_unit(data, key)]
    needs(faults, "The file says the unit of no variable that is specified with one.")
    yield from faults


def _of_the_unit(data: Dataset, key: str) -> Iterator[Fault]:
    variable = data.variables[key]
    if not variable.unit or data.is_text(key):
        return
    remedy = "Convert the values, or change the unit in the specification."
    if stated := data.table.columns[key].stated_unit:
        message = f"The file has {key} in {stated}, not in {variable.unit}."
        rows = None if units.differs(stated, variable.unit) else pl.lit(False)
        yield Fault(key, message, rows, remark=remedy)
    if (column := unit_column(key)) in data.texts and (column != "AVALU" or _has_avalu(data, key)):
        given = data.distinct(column).to_series().drop_nulls()
        others = [unit for unit in given if units.differs(unit, variable.unit)]
        wrong = pl.col(column).is_in(others) & data.stated(key).is_not_null()
        message = f"{column} says that {key} is not in {variable.unit}."
        yield Fault(key, message, wrong, pl.col(column), remark=remedy)


def _has_avalu(data: Dataset, key: str) -> bool:
    """AVALU is the unit of AVAL, and of DV too where AVAL is absent or only a copy of it."""
    if key == "AVAL" or "AVAL" not in data.frame:
        return True
    return key == "DV" and "AVAL" in data.plan.computations and not data.plan.variables["AVAL"].unit


@rule("variable-length", "warning", reads=("length",))
def variable_length(data: Dataset) -> Iterator[Fault]:
    """A text column is stored with the specified length, if both state one."""
    needs(data.specified, "No column is specified.")
    needs(any(each.length for each in data.table.columns.values()), "The file states no lengths.")
    texts = {k: v for k, v in data.variables.items() if k in data.table.texts and v.type == "Char"}
    stated = {k: v for k, v in texts.items() if v.length and data.table.columns[k].length}
    needs(stated, "No text has a length both in the file and in the specification.")
    for key, variable in stated.items():
        if (stored := data.table.columns[key].length) != variable.length:
            yield Fault(key, f"{key} has the length {stored}, not {variable.length}.")


@rule("dataset-name", "warning")
def dataset_name(data: Dataset) -> Iterator[Fault]:
    """The dataset has the specified name, and the specified label."""
    general, table = data.specification.general, data.table
    needs(table.name is not None, "The format holds no name or label of the dataset.")
    if (table.name or "").upper() != general.dataset_name.upper():
        yield Fault("", f"The dataset is named {table.name}, not {general.dataset_name}.")
    if table.label != general.dataset_label:
        yield Fault("", f"The dataset’s label is “{table.label}”, not “{general.dataset_label}”.")


@rule("submission-limits")
def submission_limits(data: Dataset) -> Iterator[Fault]:
    """Names have at most 8 letters and digits, labels 40 bytes and texts 200. An underscore in a
    name, or a character beyond ASCII, is a warning."""
    needs(data.document or data.table.name, "Without a specification, the file is no submission.")
    described = [(c.name or key, c.name, c.label) for key, c in data.table.columns.items()]
    for place, name, label in [("", data.table.name, data.table.label), *described]:
        found = (
            *transport.check_name(place, name or ""),
            *transport.check_label(place, label or ""),
        )
        yield from (Fault(place, each.message, severity=each.severity) for each in found)
    for key in data.texts:
        long = data.whose_value(key, data.size(key) > constraints.TEXT_BYTES)
        yield Fault(key, f"{key} is longer than the {constraints.TEXT_BYTES} bytes of XPT.", long)
        foreign = data.whose_value(key, pl.col(key).str.contains("[^ -~]"))
        yield Fault(key, f"{key} is not plain ASCII.", foreign, severity="warning")
