"""Tells the columns that describe a variable's source from those that describe the variable."""

import re
from dataclasses import replace

from pmxspec.readers.sheets import Sheet
from pmxspec.readers.tables import Table, plain

_SOURCE = r"(source|src|input|raw|from|original|sdtm|send)"
_GROUP = re.compile(rf"{_SOURCE}s?(data|datasets?|variables?|sdtm)?")
_VARIABLE = re.compile(rf"{_SOURCE}(variable|var|column|field)s?(name)?")
_DATASET = re.compile(rf"{_SOURCE}(dataset|domain|table|file)s?(name)?")


def set_apart(table: Table) -> Sheet | None:
    """The sheet with `Source Variable` for `Variable` below a heading Source, if it has one."""
    sheet = table.sheet
    above = sheet.rows[table.header - 1] if table.header else []
    if sum(map(bool, above)) < 2:
        return None
    header, group = list(sheet.rows[table.header]), ""
    for column, heading in enumerate(header):
        group = "".join(above[column : column + 1]).strip() or group
        if heading and _GROUP.fullmatch(plain(group)):
            header[column] = f"Source {heading}"
    if header == sheet.rows[table.header]:
        return None
    rows = [header if row == sheet.rows[table.header] else row for row in sheet.rows]
    return replace(sheet, rows=rows)


def names_sources(table: Table) -> bool:
    """Whether the column of datasets says where each variable comes from, not where it is."""
    column, headings = table.columns["dataset"], list(map(plain, table.headings))
    names, sheet = set(map(plain, table.cells("dataset"))), plain(table.sheet.name)
    if sheet in names or any(map(_DATASET.fullmatch, headings)):
        return False
    if re.fullmatch(r"ad(?!am)\w{2,6}", sheet) and any(len(name) == 2 for name in names):
        return True  # An analysis dataset has no part that is an SDTM domain.
    beside = headings[column - 1 : column + 2] if column > table.columns["name"] else []
    own = headings[table.columns["name"]]
    return any(_VARIABLE.fullmatch(heading) for heading in beside if heading != own)
