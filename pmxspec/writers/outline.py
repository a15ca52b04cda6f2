"""Lays out a specification as sections of blocks, once for the review page, PDF and Word.

It holds all that a reader sees of the specification.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from pmxspec.derivations.explain import Explanation, definition
from pmxspec.document import (
    Codelist,
    Confirmation,
    Document,
    Term,
    ValueLevel,
    Variable,
    conditions,
)
from pmxspec.document.base import Part, Row, fields_since
from pmxspec.document.cells import kind, show
from pmxspec.writers.blocks import Block, Fields, Paragraph, Section, Table, TableRow

_NOT_SHOWN = {"id", "required", "protected"}
_EVERYDAY = ("name", "label", "unit", "type", "rounding", "missing")
_PROSE = ("notes", "source")
_DEFINITION = (
    "data_type",
    "length",
    "significant_digits",
    "display_format",
    "mandatory",
    "codelist",
    "origin",
    "origin_source",
    "predecessor",
    "assigned_value",
)
_TERM = ("text", "number", "decode", "nci_code", "rank", "extended")
_CODES_AT_A_GLANCE = 12
_MAPPED = ("table", "step", "source", "target", "value", "where", "per", "by")
_OF_DISPLAYS = ("populations", "groups", "subtitles", "displays")
_NOTHING = "None."
_MORE = "More"


def sections(document: Document) -> list[Section]:
    title = Document.title_of
    information = _values(document.info) | {title("schema_version"): show(document.schema_version)}
    found = [
        Section("information", title("info"), [Fields(information)]),
        Section("general", title("general"), list(_general(document))),
    ]
    if document.is_dataset or document.variables:
        found.append(Section("structure", "Dataset structure", list(_structure(document))))
        found.append(Section("derivations", title("derivations"), list(_derivations(document))))
    if document.is_display_set or any(getattr(document, table) for table in _OF_DISPLAYS):
        found.append(Section("displays", title("displays"), list(_displays(document))))
    if document.is_study_details or document.has_study_details:
        found.append(Section("details", title("details"), list(_study_details(document))))
    confirmations = [_confirmations(document.confirmations)]
    return [*found, Section("confirmations", title("confirmations"), confirmations)]


def _values(part: Part) -> dict[str, str]:
    fields = (field for field, _ in part if field != "id")
    return {part.title_of(field): text for field in fields if (text := _text(part, field))}


def _text(part: Part, field: str) -> str:
    value = getattr(part, field)
    if kind(type(part), field) != "table":
        return show(value)
    rows = ((show(cell) for name, cell in row if name != "id") for row in value)
    return "\n".join(": ".join(filter(None, row)) for row in rows)


def _more(part: Part) -> str:
    """What few specifications have, and so has no column of its own."""
    texts = ((field, _text(part, field)) for field in fields_since(type(part), 3))
    return "\n".join(f"{part.title_of(field)}: {text}" for field, text in texts if text)


def _titles(part: type[Part], fields: Sequence[str]) -> tuple[str, ...]:
    return tuple(map(part.title_of, fields))


def _cells(part: Part, fields: Sequence[str]) -> tuple[str, ...]:
    return tuple(show(getattr(part, field)) for field in fields)


def _listing(document: Part, table: str, title: str = "", above: str = "") -> Block:
    """One of the document's tables whose rows need no explaining."""
    rows: tuple[Row, ...] = getattr(document, table)
    if not rows:
        return Paragraph(_NOTHING, title)
    part = type(rows[0])
    fields = [field for field in part.model_fields if field not in _NOT_SHOWN]
    lines = tuple(TableRow(_cells(row, fields), f"{above}{table}.{row.id}") for row in rows)
    return Table(_titles(part, fields), lines, title).compact()


def _general(document: Document) -> Iterator[Block]:
    values = _values(document.general)
    yield Fields(values) if values else Paragraph(_NOTHING)
    for table in ("studies", "pk_sources", "clinical_sources", "libraries"):
        if getattr(document, table):
            yield _listing(document, table, Document.title_of(table))


def _structure(document: Document) -> Iterator[Block]:
    names = _codelist_names(document)
    if document.variables:
        yield _variables(document)
        yield _presence(document.variables)
    else:
        yield Paragraph(_NOTHING, Document.title_of("variables"))
    for table in (
        _attributes(document.variables, names),
        _value_levels(document.variables, names),
        _codelists(document.codelists, names),
        _codelist_details(document.codelists, names),
    ):
        if table.rows:
            yield table.compact()


def _variables(document: Document) -> Table:
    keys, codelists = document.key_order(), document.codelists_by_id()
    rows = (
        TableRow(
            (
                show(keys.get(variable.name.upper())),
                *_cells(variable, _EVERYDAY),
                _codes(variable, codelists.get(variable.codelist)),
                *_cells(variable, _PROSE),
            ),
            f"variables.{variable.id}",
        )
        for variable in document.variables
    )
    headings = ("Key", *_titles(Variable, _EVERYDAY), "Codes", *_titles(Variable, _PROSE))
    return Table(headings, tuple(rows), Document.title_of("variables"))


def _codes(variable: Variable, codelist: Codelist | None) -> str:
    codes = codelist.codes(variable.type) if codelist else {}
    lines = [
        f"• {code}" if meaning.casefold() in ("", code.casefold()) else f"• {code} = {meaning}"
        for code, meaning in codes.items()
    ]
    if len(lines) > _CODES_AT_A_GLANCE:
        lines[_CODES_AT_A_GLANCE:] = [f"… {len(lines)} codes in all, listed below"]
    return "\n".join(lines)


def _presence(variables: Sequence[Variable]) -> Paragraph:
    optional = [v.name or f"row {n}" for n, v in enumerate(variables, 1) if not v.must_exist]
    but = f", except {', '.join(optional)}" if optional else ""
    return Paragraph(f"Every column must exist in the dataset{but}.")


def _codelist_names(document: Document) -> dict[str, str]:
    """What to call each codelist, by id: its name, as long as that tells it from the others."""
    codelists = document.codelists_by_id().values()
    uses = Counter(codelist.name for codelist in codelists)
    return {
        c.id: (f"{c.name} ({c.id})" if uses[c.name] > 1 else c.name) if c.name else c.id
        for c in codelists
    }


def _definition(item: Variable | ValueLevel, names: dict[str, str]) -> tuple[str, ...]:
    cells = dict(zip(_DEFINITION, _cells(item, _DEFINITION), strict=True))
    if item.codelist:
        cells["codelist"] = names.get(item.codelist, f"{item.codelist} (not defined)")
    return tuple(cells.values())


def _attributes(variables: Sequence[Variable], names: dict[str, str]) -> Table:
    others = ("role", "meaning", "twin", "comment")
    rows = (
        TableRow((v.name, *_definition(v, names), *_cells(v, others), _more(v))) for v in variables
    )
    return Table(
        (*_titles(Variable, ("name", *_DEFINITION, *others)), _MORE),
        tuple(row for row in rows if any(row.cells[1:])),
        "Further attributes",
    )


def _value_levels(variables: Sequence[Variable], names: dict[str, str]) -> Table:
    others = ("method", "comment")
    rows = (
        TableRow(
            (
                variable.name,
                conditions.show(level.conditions, gap="\n"),
                level.label,
                *_definition(level, names),
                *_cells(level, others),
                _more(level),
            )
        )
        for variable in variables
        for level in variable.value_levels
    )
    headings = _titles(ValueLevel, ("conditions", "label", *_DEFINITION, *others))
    title = Variable.title_of("value_levels")
    return Table((Variable.title_of("name"), *headings, _MORE), tuple(rows), title)


def _codelists(codelists: Sequence[Codelist], names: dict[str, str]) -> Table:
    rows = (
        TableRow((names[codelist.id], codelist.nci_code, *_cells(term, _TERM)))
        for codelist in codelists
        for term in codelist.terms or (Term(),)
    )
    code = f"Codelist {Codelist.title_of('nci_code')}"
    headings = (Codelist.title_of("name"), code, *_titles(Term, _TERM))
    return Table(headings, tuple(rows), Document.title_of("codelists"))


def _codelist_details(codelists: Sequence[Codelist], names: dict[str, str]) -> Table:
    fields = fields_since(Codelist, 3)
    rows = (TableRow((names[codelist.id], *_cells(codelist, fields))) for codelist in codelists)
    return Table(
        _titles(Codelist, ("name", *fields)),
        tuple(row for row in rows if any(row.cells[1:])),
        "Further attributes of codelists",
    )


def _derivations(document: Document) -> Iterator[Block]:
    """Each formula stands as it was typed, and in words after whatever its author wrote."""
    said = Explanation(document)

    def followed_by(prose: str, words: str) -> str:
        return "\n".join(filter(None, [prose, words]))

    derivations = [
        row.model_copy(update={"algorithm": followed_by(row.algorithm, said.of_row(row))})
        for row in document.derivations
    ]
    flags = [
        row.model_copy(update={"description": followed_by(row.description, said.of_flag(row))})
        for row in document.flags
    ]
    explained = document.model_copy(update={"derivations": derivations, "flags": flags})
    if document.sources or document.mappings:
        yield _listing(document, "sources", Document.title_of("sources"))
        yield _mappings(document, said)
        if names := ", ".join(stage.row.target for stage in said.recipe.conversions):
            yield Paragraph(f"After the last step, these are converted to their units: {names}.")
    yield _listing(explained, "derivations", "Derivations" if document.mappings else "")
    if order := ", ".join(said.plan.computations):
        yield Paragraph(f"Formulas are worked out on unrounded values, in this order: {order}.")
    if document.formulas:
        rows = (TableRow((definition(f, brief=True), f.expression)) for f in document.formulas)
        yield Table(("Name and source", "Formula"), tuple(rows), Document.title_of("formulas"))
    yield Paragraph(document.missing_data or _NOTHING, Document.title_of("missing_data"))
    yield _listing(explained, "flags", Document.title_of("flags"))
    if holders := said.plan.holders:
        names = " and ".join(variable.name for variable in holders)
        yield Paragraph(f"The first flag that applies to a record fills {names}.")


def _mappings(document: Document, said: Explanation) -> Table:
    """In words, and as they were typed, for whoever has to find the cell."""
    rows = []
    for number, row in enumerate(document.mappings, 1):
        cells_ = ((row.title_of(name), getattr(row, name)) for name in _MAPPED)
        typed = "; ".join(f"{title}: {text}" for title, text in cells_ if text)
        words = "\n".join(filter(None, [said.recipe.sentence(row), row.note]))
        rows.append(TableRow((str(number), words, typed), f"mappings.{row.id}"))
    return Table(("Step", "What is done", "As typed"), tuple(rows), Document.title_of("mappings"))


def _displays(document: Document) -> Iterator[Block]:
    yield from (_listing(document, table, Document.title_of(table)) for table in _OF_DISPLAYS[:3])
    listed = (TableRow((s.name, s.title), f"displays.{s.id}") for s in document.displays)
    yield Table(("Display", "Title"), tuple(listed), "List of displays")
    for shell in document.displays:
        texts = ((name, show(value)) for name, value in shell if name not in ("id", "sections"))
        yield Fields({shell.title_of(n): text for n, text in texts if text}, shell.name)
        yield _listing(shell, "sections", above=f"displays.{shell.id}.")
    if document.is_display_set:
        yield _listing(document, "sources", "Types of the variables")
        yield from (Paragraph(definition(each), each.name) for each in document.formulas)


def _study_details(document: Document) -> Iterator[Block]:
    details = document.details
    title = details.title_of
    yield Fields(_cell_values(details))
    members = [
        row.replace(specification=row.specification or f"Number {row.id}, in a restricted project")
        for row in document.members
    ]
    yield _listing(Document(members=members), "members", Document.title_of("members"))
    for table in ("standards", "documents", "dictionaries"):
        yield _listing(details, table, title(table), "details.")
    for place, display in enumerate(details.displays, 1):
        yield Fields(_cell_values(display), f"{title('displays')}: {display.name or place}")
        for result in display.results:
            yield Fields(_cell_values(result))
            yield _listing(result, "datasets", above=f"details.displays.{display.id}.{result.id}.")
    if details.codelists:
        names = _codelist_names(Document(codelists=details.codelists))
        yield replace(_codelists(details.codelists, names), title=title("codelists")).compact()
        if (more := _codelist_details(details.codelists, names)).rows:
            yield replace(more, title="").compact()
    for place, method in enumerate(details.methods):
        yield Fields(_values(method), "" if place else title("methods"))
    if details.extras:
        yield _listing(details, "extras", title("extras"), "details.")


def _cell_values(part: Part) -> dict[str, str]:
    """What is filled in, apart from its tables."""
    fields = (name for name, _ in part if name != "id" and kind(type(part), name) != "table")
    return {part.title_of(name): text for name in fields if (text := _text(part, name))}


def _confirmations(confirmations: Sequence[Confirmation]) -> Block:
    if not confirmations:
        return Paragraph(_NOTHING)
    rows = []
    for row in confirmations:
        file = row.file
        about = (file.name, f"{file.size:,}", file.sha256) if file else ("", "", "")
        rows.append(TableRow((row.note, *about), f"confirmations.{row.id}", file))
    headings = (*_titles(Confirmation, ("note", "file")), "Bytes", "SHA-256 of the file")
    return Table(headings, tuple(rows)).compact()
