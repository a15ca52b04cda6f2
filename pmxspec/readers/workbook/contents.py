"""Tells what each sheet of a workbook holds, by its name and its headings."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import chain

from pmxspec.readers import data_types
from pmxspec.readers.errors import ReadError
from pmxspec.readers.sheets import Sheet
from pmxspec.readers.tables import Table, plain
from pmxspec.readers.workbook import layout, source_columns, stacked
from pmxspec.readers.workbook.layout import Layout

OF_A_CODELIST = {"codelist": "key", "code": "text", "decode": "decode"}
"""What the user may choose for a column, as the field that it is on a sheet of codelists."""

_UNKNOWN = "is of no kind that pmxspec knows"
_OF_PINNACLE = {"order", "dataset", "variable", "datatype", "origin"}
_DESCRIBING = ("label", "data_type", "unit")
_OWNERS = ("", "adam", "analysis", "nonmem", "target", "output", "sdtm", "send", "cdisc", "dataset")
"""Words that may stand before each heading of a table, as in `SDTM Variable` and `SDTM Label`."""
_NOUNS = ("variable", "var", "column", "field", "item", "sas")
_SOURCE = {"source": "source"}
_MEANINGS = (
    "decode",
    "decodes",
    "decodedvalue",
    "meaning",
    "valuelabel",
    "valuelabels",
    "codelabel",
)
_NAMES = {
    "is a log of changes": re.compile(
        r"(?!spec(ification)?$)(document|doc|spec(ification)?)?(summaryof|listof)?"
        r"((change|revision|version|amendment|update|modification|audit|review|qc|issue)s?)?"
        r"(history|log|control|tracker|tracking|trail|summary|record)?(ofchanges)?"
        r"|(?>.*(changes?|revision|version)(log|history)).*|changes(since|from|in|v).*"
    ),
    "is an index or a cover": re.compile(
        r"index|toc|(tableof)?contents?|overview|readme|(cover|title)(page|sheet)?|instructions?"
        r"|legend|glossary|abbreviations|approvals?|signatures?|signoff"
    ),
    "lists variables that were dropped": stacked.DROPPED,
    "holds working notes": re.compile(
        r"(open|outstanding|pending)(questions|queries|issues|points|items)|todos?|actionitems"
        r"|(study|project)?team|contacts"
    ),
}
_DATASET = re.compile(r"[a-z]{2}|(ad|supp|nm|pk)\w{2,6}")
_OLD_COPY = re.compile(
    r"(^|[\W_])(old|obsolete|backup|archived?|deprecated|superseded|deleted|removed)($|[\W_])",
    re.IGNORECASE,
)
_OF_A_LOG = re.compile(
    r"date|version|revision|author|initials|who|when|action|reason.*|.*(by|ofchange)"
    r"|changes?(date|description|made|type)?|date(changed|modified)|(old|new)value"
)


@dataclass
class Contents:
    """A workbook's tables by kind, and the sheets that are not read."""

    tables: dict[Layout, list[Table]] = field(default_factory=lambda: {k: [] for k in layout.ALL})
    variables: list[Table] = field(default_factory=list)
    unread: list[tuple[Sheet, str]] = field(default_factory=list)
    """Each with the reason, which follows the words “The sheet”."""

    def keep(
        self, tables: list[Table], reasons: Sequence[str], *, or_all: bool = True
    ) -> list[Table]:
        """The tables against which there is no reason, `or_all` if there is one against each."""
        if or_all and all(reasons):
            return tables
        pairs = list(zip(tables, reasons, strict=True))
        self.unread += [(table.sheet, reason) for table, reason in pairs if reason]
        return [table for table, reason in pairs if not reason]


def of(sheets: Sequence[Sheet], chosen: Mapping[str, str], wanted: Collection[str]) -> Contents:
    """`chosen` is the user's word on headings, and `wanted` on the sheets of variables."""
    found, picked = Contents(), _picked(sheets, wanted)
    filled = (sheet for sheet in sheets if any(map(any, sheet.rows)))
    for sheet in chain.from_iterable(map(stacked.split, filled)):
        if (sheet.start or sheet.name not in picked) and (known := _recognised(sheet, chosen)):
            found.tables[known[0]].append(known[1])
        elif table := _variables(sheet, chosen):
            found.variables.append(table)
        else:
            found.unread.append((sheet, _by_name(sheet) or _UNKNOWN))
    for kind, tables in found.tables.items():
        found.tables[kind] = found.keep(tables, [_set_aside(table.sheet) for table in tables])
    tables = found.variables
    if picked:
        found.unread += [(t.sheet, "was not chosen") for t in tables if t.sheet.name not in picked]
        tables = [table for table in tables if table.sheet.name in picked]
        below = [_by_name(table.sheet) if table.sheet.start else "" for table in tables]
        found.variables = found.keep(tables, below)
        return found
    # Beside a sheet whose headings are unknown, a log is not the table of variables either.
    alone = all(reason != _UNKNOWN for _, reason in found.unread)
    tables = found.keep(tables, [_by_name(table.sheet) for table in tables], or_all=alone)
    tables = found.keep(tables, [_set_aside(table.sheet) for table in tables])
    tables = found.keep(tables, ["" if is_pinnacle(table) else _UNKNOWN for table in tables])
    names = {plain(sheet.name) for sheet in sheets}
    tables = found.keep(tables, [_by_content(table, names) for table in tables])
    listed = {
        plain(n) for each in found.tables[layout.DATASETS] for n in each.cells("dataset_name")
    }
    typed = list(filter(_is_typed, tables))
    found.variables = found.keep(tables, [_by_comparison(t, typed, listed) for t in tables])
    return found


def is_pinnacle(table: Table) -> bool:
    return _OF_PINNACLE.issubset(map(plain, table.headings))


def _picked(sheets: Sequence[Sheet], wanted: Collection[str]) -> set[str]:
    names = {sheet.name.strip().casefold(): sheet.name for sheet in sheets if sheet.name}
    for name in (name for name in wanted if names and name.strip().casefold() not in names):
        raise ReadError(f"The workbook has no sheet {name}. It has {', '.join(names.values())}.")
    return {names[name.strip().casefold()] for name in wanted if names}


def _by_name(sheet: Sheet) -> str:
    name = plain(stacked.title(sheet)).strip("0123456789")
    return next((reason for reason, names in _NAMES.items() if name and names.fullmatch(name)), "")


def _set_aside(sheet: Sheet) -> str:
    return "is hidden" if sheet.hidden else "is an old copy" * bool(_OLD_COPY.search(sheet.name))


def _by_content(table: Table, sheets: Collection[str]) -> str:
    """Why a table is unlikely to be one of variables. Types speak for it."""
    is_typed = _is_typed(table)
    of_a_log = sum(bool(_OF_A_LOG.fullmatch(plain(heading))) for heading in table.headings)
    of_any_dataset = (
        "dataset" in table.columns and plain(table.sheet.name) not in layout.VARIABLES.names
    )
    if of_a_log > is_typed and (of_any_dataset or not is_typed):
        return "looks like a log of changes"
    if is_typed:
        return ""
    names = table.cells("name")
    if 2 * sum(plain(name) in sheets for name in names) > len(names):
        return "looks like an index of the sheets"
    return _UNKNOWN * (2 * sum(" " in name for name in names) > len(names))


def _is_typed(table: Table) -> bool:
    return any(map(data_types.is_known, table.cells("data_type")))


def _by_comparison(table: Table, typed: Sequence[Table], listed: Collection[str]) -> str:
    """Beside tables with types, a mere list of names needs some other sign of being a dataset."""
    name = plain(table.sheet.name)
    if not typed or any(table.headings == other.headings for other in typed):
        return ""
    is_named = name in listed or name in layout.VARIABLES.names or _DATASET.fullmatch(name)
    says_more = table.columns.keys() & {"dataset", "unit", "codelist", "length", "method", "range"}
    if says_more or (is_named and not table.sheet.start):
        return ""
    return "gives no types or units, unlike the other tables of variables"


def _recognised(sheet: Sheet, chosen: Mapping[str, str]) -> tuple[Layout, Table] | None:
    """By its name and header, or failing that by its header alone."""
    name = plain(_OLD_COPY.sub("", sheet.name))
    if sheet.start:
        name = plain(stacked.title(sheet))
    elif name in layout.VARIABLES.names or not sheet.name:
        return None
    if table := _codelists(sheet, chosen, named=name in layout.CODELISTS.names):
        return layout.CODELISTS, table
    others = [kind for kind in layout.ALL if kind is not layout.CODELISTS]
    for kind in (kind for kind in others if name in kind.names):
        table = Table.find(sheet, kind.fields, kind.needed)
        if not table and kind is layout.DATASETS:
            table = Table.find(sheet, {**kind.fields, "domain": "dataset_name"}, kind.needed)
        if table:
            return kind, table
    for kind in others:
        if table := Table.find(sheet, kind.fields, kind.needed | kind.telling):
            return kind, table
    return None


def _codelists(sheet: Sheet, chosen: Mapping[str, str], *, named: bool) -> Table | None:
    kind, also = layout.CODELISTS, layout.CODELISTS_ALSO
    usual = {**kind.fields, **also.fields}
    # A heading such as Code may name the list among the variables, and hold the codes here.
    own = {
        heading: OF_A_CODELIST[choice]
        for heading, choice in chosen.items()
        if choice in OF_A_CODELIST and (choice != "codelist" or heading not in usual)
    }
    declined = {h for h, choice in chosen.items() if not choice and usual.get(h) == "decode"}
    fields = own | {h: f for h, f in usual.items() if h not in own and h not in declined}
    table = Table.find(sheet, fields, kind.needed) or Table.find(sheet, fields, also.needed)
    if not table or named:
        return table
    described = {layout.VARIABLES.fields.get(plain(heading)) for heading in table.headings}
    if "variable" in table.columns and described.intersection(_DESCRIBING):
        return None
    meanings = table.heading(table.columns["decode"]) if "decode" in table.columns else "label"
    return table if plain(meanings) not in also.fields or "text" in own.values() else None


def _variables(sheet: Sheet, chosen: Mapping[str, str]) -> Table | None:
    table = _under_usual_headings(sheet, chosen)
    if not table or is_pinnacle(table):
        return table
    if apart := source_columns.set_apart(table):
        table = _under_usual_headings(apart, chosen) or table
    is_guessed = "dataset" in table.columns and "dataset" not in chosen.values()
    if is_guessed and source_columns.names_sources(table):
        del table.columns["dataset"]
    return table


def _under_usual_headings(sheet: Sheet, chosen: Mapping[str, str]) -> Table | None:
    for owner in _OWNERS:
        usual = _usual(owner)
        # What the user has chosen comes first, and so takes its field from a usual heading.
        fields = {**chosen, **{key: field for key, field in usual.items() if key not in chosen}}
        tables = [Table.find(sheet, fields, {"name", other}) for other in _DESCRIBING]
        if "name" in chosen.values():
            tables.append(Table.find(sheet, chosen, {"name"}))
        if found := list(filter(None, tables)):
            table = min(found, key=lambda each: each.header)
            break
    else:
        return None
    table = Table(sheet, table.header, fields)
    if not is_pinnacle(table):
        table = Table(sheet, table.header, fields | ({} if "source" in chosen else _SOURCE))
    _second_columns(table, fields, chosen)
    return table


@cache
def _usual(owner: str) -> dict[str, str]:
    usual = layout.VARIABLES.fields
    fields = {owner + heading: field for heading, field in usual.items()} | dict(usual)
    further = {noun + heading: field for noun in _NOUNS for heading, field in usual.items()}
    return fields | {heading: field for heading, field in further.items() if heading not in fields}


def _second_columns(table: Table, fields: Mapping[str, str], chosen: Mapping[str, str]) -> None:
    """Give a field to a column whose usual one is taken, such as Description beside Label."""
    house_style = not is_pinnacle(table)
    for column, heading in enumerate(map(plain, table.headings)):
        if heading in chosen:
            continue
        is_free = column not in table.columns.values()
        if heading == "description" and is_free:
            table.columns.setdefault("notes", column)
        elif house_style and is_free and heading in _MEANINGS and "codelist" in table.columns:
            table.columns.setdefault("decode", column)
        elif house_style and is_free and fields.get(heading) == "codelist":
            table.columns.setdefault("code", column)
