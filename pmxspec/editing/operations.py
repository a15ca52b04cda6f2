"""The edits that an author can make. Each gives a new document, or raises `BadCell`."""

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from pmxspec.document import cells
from pmxspec.document.base import Line, Part, Row, RowId
from pmxspec.document.cells import BadCell
from pmxspec.document.model import AttachedFile, Derivation, Document, Flag, Information
from pmxspec.document.variables import Codelist, Term, Variable
from pmxspec.editing import displays, renaming, reuse, starting_steps, template
from pmxspec.formulas import provenance
from pmxspec.formulas.library import Formulas

Path = Annotated[str, Field(pattern=r"^[A-Za-z0-9_.-]{1,300}$")]

_TYPED_INFORMATION = ("compound", "indication", "change_note", "data_model")
_NEVER_TYPED = ("id", "required", "group", "guidance", "schema_version")
_NAMES_A_VARIABLE = ((Variable, "name"), (Variable, "twin"), (Derivation, "variable"))


@dataclass(frozen=True)
class Context:
    """The scope of an edit, and what it may draw on besides the document.

    Each resource is a function, so that it is fetched only by the edits that need it.
    """

    template: Callable[[], Document] = Document
    files: Callable[[], Mapping[int, AttachedFile]] = dict
    version: Callable[[int], Document | None] = lambda _: None
    """The document of a version that the author may read, by its key."""
    formulas: Callable[[], Formulas] = dict
    """The newest version of each library formula."""
    terminology: Callable[[int, Collection[str]], Codelist | None] = lambda key, values: None
    """One of CDISC's codelists by its key, with the terms that have these values."""
    datasets: Callable[[], Mapping[str, Document]] = dict
    """For a display set, those of its study."""
    first_mappings: Callable[[], dict[str, Any]] = dict
    scope: re.Pattern[str] = re.compile("(?!formulas).*")
    """The paths that may be changed."""


class Operation(BaseModel):
    """The base class of the edits. A subclass has an `op` that names it in JSON."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    step: RowId | None = None
    """Edits that follow each other with the same step are undone together."""

    def apply(self, document: Any, context: Context) -> Any:
        """Setting, adding, removing and moving work on a study's details too."""
        raise NotImplementedError

    @property
    def target(self) -> str:
        """The path of the cell or table that this changes."""
        return getattr(self, "path", "") or getattr(self, "table", "variables")


class Set(Operation):
    """Set one cell to the text that the author typed."""

    op: Literal["set"] = "set"
    path: Path
    value: str
    was: str | None = None
    """If given, the cell must still hold this. Edits recovered from a stale tab quote it."""

    def apply(self, document: Document, context: Context) -> Document:
        part, name = cells.owner(document, self.path)
        if not is_typed(type(part), name):
            raise BadCell(f"{part.title_of(name)} cannot be typed in.")
        current, value = getattr(part, name), _read(part, name, self.value)
        if value == current:
            return document
        if name in getattr(part, "protected", ()):
            raise BadCell(f"The template fixes the {name} of {_called(part)}.")
        if self.was is not None and not _holds(part, name, self.was):
            raise BadCell(f"This was changed elsewhere, to “{cells.show(current)}”.")
        if isinstance(part, Variable) and name == "codelist":
            return _use_codelist(document, part, str(value))
        return cells.update(document, self.path, lambda _: value)


class Add(Operation):
    """Add an empty row to a table, after another row or at the end."""

    op: Literal["add"] = "add"
    table: Path
    id: RowId
    after: RowId | None = None

    def apply(self, document: Document, context: Context) -> Document:
        rows, row_type = _table(document, self.table)
        ids = [row.id for row in rows]
        if self.id in ids:
            return document
        row = row_type(id=self.id)
        if isinstance(row, Flag):
            row = row.replace(number=document.next_flag_number())
        place = ids.index(self.after) + 1 if self.after in ids else len(ids)
        return cells.update(document, self.table, lambda _: (*rows[:place], row, *rows[place:]))


class Remove(Operation):
    """Delete rows from a table."""

    op: Literal["remove"] = "remove"
    table: Path
    ids: frozenset[RowId]

    def apply(self, document: Document, context: Context) -> Document:
        rows, _ = _table(document, self.table)
        gone = [row for row in rows if row.id in self.ids]
        for row in gone:
            if getattr(row, "required", False):
                raise BadCell(f"The template requires {_called(row)}, so it cannot be deleted.")
            used = isinstance(row, Codelist) and isinstance(document, Document)
            if used and (users := document.users_of(row.id)):
                raise BadCell(f"{users[0].name} uses the codelist {_called(row)}.")
        kept = tuple(row for row in rows if row.id not in self.ids)
        document = cells.update(document, self.table, lambda _: kept)
        variables = [row for row in gone if isinstance(row, Variable)]
        return template.drop_defaults(document, context.template(), variables)


class Move(Operation):
    """Move rows in front of another row, or to the end of their table."""

    op: Literal["move"] = "move"
    table: Path
    ids: frozenset[RowId]
    before: RowId | None = None

    def apply(self, document: Document, context: Context) -> Document:
        rows, _ = _table(document, self.table)
        moved = [row for row in rows if row.id in self.ids]
        rest = [row for row in rows if row.id not in self.ids]
        ids = [row.id for row in rest]
        if self.before and self.before not in ids:
            raise BadCell("The row to move in front of has been deleted.")
        place = ids.index(self.before) if self.before else len(ids)
        return cells.update(document, self.table, lambda _: (*rest[:place], *moved, *rest[place:]))


class Take(Operation):
    """Add some of the template's optional variables, flags or displays to the document."""

    op: Literal["take"] = "take"
    table: Literal["variables", "flags", "displays"]
    ids: frozenset[RowId]

    def apply(self, document: Document, context: Context) -> Document:
        source = context.template()
        if self.table == "displays":
            return displays.taken(document, source, self.ids)
        if self.table == "flags":
            flags = [flag for flag in source.flags if flag.id in self.ids]
            return template.with_flag_variables(template.adopt_flags(document, flags), source)
        names = [variable.name for variable in source.variables if variable.id in self.ids]
        taken = template.adopt(document, source, template.with_companions(source, names))
        return starting_steps.following_the_sources(
            taken, besides={v.id for v in document.variables}
        )


class Borrow(Operation):
    """Copy a row that a search found in a version of another specification."""

    op: Literal["borrow"] = "borrow"
    table: Literal["variables", "derivations", "flags"]
    version: Annotated[int, Field(ge=1, lt=2**63)]
    id: RowId

    def apply(self, document: Document, context: Context) -> Document:
        if not (source := context.version(self.version)):
            raise BadCell("The specification that this comes from is not open to you.")
        return reuse.borrow(document, source, cells.get(source, f"{self.table}.{self.id}"))


class Renamed(Operation):
    """Update the references to a variable, population or subtitle that has been renamed.

    It is sent when the typing of a name has ended, since half-typed names may be those of others.
    """

    op: Literal["renamed"] = "renamed"
    table: Literal["variables", "populations", "subtitles"] = "variables"
    variable: RowId
    """The row, in whichever table."""
    earlier: Line

    def apply(self, document: Document, context: Context) -> Document:
        name = next((r.name for r in getattr(document, self.table) if r.id == self.variable), "")
        if self.table != "variables":
            return renaming.in_displays(document, self.table, self.earlier.strip(), name)
        return renaming.followed(document, self.earlier.strip(), name)


class Renew(Operation):
    """Replace the copy of a library formula with the version that the author was shown."""

    op: Literal["renew"] = "renew"
    name: Line
    version: int

    def apply(self, document: Document, context: Context) -> Document:
        newest = context.formulas().get(self.name)
        if not newest or newest.version != self.version:
            raise BadCell(f"Version {self.version} of {self.name} is not the newest any more.")
        formulas = [
            newest.replace(id=f.id) if f.name == self.name else f for f in document.formulas
        ]
        return document.replace(formulas=formulas)


class KeepFormula(Operation):
    """Make the copy of a library formula the specification's own, under a new name."""

    op: Literal["keep-formula"] = "keep-formula"
    name: Line

    def apply(self, document: Document, context: Context) -> Document:
        if all(each.name != self.name for each in getattr(document, "formulas", ())):
            raise BadCell(f"The specification has no copy of {self.name}.")
        return provenance.made_own(document, self.name, context.formulas())


class StartCodelist(Operation):
    """Give a variable, and its twin, a new codelist with one empty term."""

    op: Literal["start-codelist"] = "start-codelist"
    variable: RowId
    id: RowId

    def apply(self, document: Document, context: Context) -> Document:
        variable = cells.get(document, f"variables.{self.variable}")
        if self.id not in document.codelists_by_id():
            codelist = Codelist(id=self.id, name=variable.name, terms=(Term(),))
            document = document.replace(codelists=(*document.codelists, codelist))
        return _use_codelist(document, variable, self.id)


class PickTerms(Operation):
    """Give a variable terms of CDISC's. They join its codelist if that is the same list."""

    op: Literal["pick-terms"] = "pick-terms"
    variable: RowId
    id: RowId
    source: Annotated[int, Field(ge=1, lt=2**63)]
    values: frozenset[Line]

    def apply(self, document: Document, context: Context) -> Document:
        variable = cells.get(document, f"variables.{self.variable}")
        if not (picked := context.terminology(self.source, self.values)):
            raise BadCell("This release of the terminology has been removed.")
        own = document.codelists_by_id().get(variable.codelist)
        if own and own.nci_code.upper() == picked.nci_code:
            had = {term.text for term in own.terms}
            terms = (*own.terms, *(term for term in picked.terms if term.text not in had))
            joined = own.replace(terms=terms, terminology=picked.terminology)
            return cells.update(document, f"codelists.{own.id}", lambda _: joined)
        document = document.replace(codelists=(*document.codelists, picked.replace(id=self.id)))
        return _use_codelist(document, variable, self.id)


class PickVariable(Operation):
    """Give a display a section for a variable of its dataset, with its label and categories."""

    op: Literal["pick-variable"] = "pick-variable"
    display: RowId
    name: Line

    @property
    def target(self) -> str:
        return f"displays.{self.display}.sections"

    def apply(self, document: Document, context: Context) -> Document:
        shell = cells.get(document, f"displays.{self.display}")
        dataset = context.datasets().get(shell.dataset.upper(), Document())
        if not (variable := next((v for v in dataset.variables if v.name == self.name), None)):
            raise BadCell(f"{shell.dataset} has no {self.name} any more.")
        section = displays.section_for(shell, dataset, variable)
        return cells.update(document, self.target, lambda rows: (*rows, section))


class StartMappings(Operation):
    """Take the mappings that lead from SDTM to a population PK dataset."""

    op: Literal["start-mappings"] = "start-mappings"

    @property
    def target(self) -> str:
        return "mappings"

    def apply(self, document: Document, context: Context) -> Document:
        if document.sources or document.mappings:
            raise BadCell("There are sources or mappings already. Delete them first.")
        return starting_steps.with_mappings(document, context.first_mappings())


class Attach(Operation):
    """Name an uploaded file in a confirmation, or none."""

    op: Literal["attach"] = "attach"
    id: RowId
    file: int | None

    @property
    def target(self) -> str:
        return "confirmations"

    def apply(self, document: Document, context: Context) -> Document:
        file = None if self.file is None else context.files().get(self.file)
        if self.file is not None and not file:
            raise BadCell("This file was not uploaded to this specification.")
        return cells.update(document, f"confirmations.{self.id}.file", lambda _: file)


class UndoOrRedo(Operation):
    """Undo or redo one step. It is handled by `session.Session`, which keeps the history."""

    op: Literal["undo", "redo"]


Edit = Annotated[
    (Set | Add | Remove | Move | UndoOrRedo)
    | (Take | Borrow | Renamed | Renew | StartCodelist | PickTerms | Attach)
    | (StartMappings | PickVariable | KeepFormula),
    Field(discriminator="op"),
]


def is_typed(part: type[Part], name: str) -> bool:
    if part is Information:
        return name in _TYPED_INFORMATION
    known = part is not AttachedFile and cells.kind(part, name) not in ("table", "other")
    return known and name not in _NEVER_TYPED


def _read(part: Part, name: str, text: str) -> object:
    value = cells.read(type(part), name, text)
    return cells.upper(str(value)) if (type(part), name) in _NAMES_A_VARIABLE else value


def _holds(part: Part, name: str, text: str) -> bool:
    current = getattr(part, name)
    try:
        return text == cells.show(current) or _read(part, name, text) == current
    except BadCell:
        return False


def _called(part: Part) -> str:
    return f"flag {part.number}" if isinstance(part, Flag) else getattr(part, "name", "this row")


def _table(document: Document, path: str) -> tuple[tuple[Row, ...], type[Row]]:
    part, name = cells.owner(document, path)
    if not (row_type := cells.row_type(type(part), name)):
        raise BadCell(f"There is no table {path}.")
    return getattr(part, name), row_type


def _use_codelist(document: Document, variable: Variable, codelist: str) -> Document:
    """A twin of the other type follows, unless it has a codelist of its own."""

    def follows(other: Variable) -> bool:
        twins = bool(variable.name and other.name) and (
            other.name == variable.twin or other.twin == variable.name
        )
        return twins and other.type != variable.type and other.codelist == variable.codelist

    return document.replace(
        variables=[
            v.replace(codelist=codelist) if v is variable or follows(v) else v
            for v in document.variables
        ]
    )
