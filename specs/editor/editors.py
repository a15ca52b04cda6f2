"""The HTML and the data that the editor's script is given."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict
from functools import cached_property, lru_cache
from itertools import groupby
from typing import Any

from django.utils.safestring import SafeString, mark_safe

from pmxspec.document import Document, cells
from pmxspec.document.base import Part
from pmxspec.document.model import RECORD_STRUCTURES
from pmxspec.editing import template
from pmxspec.formulas import library
from pmxspec.validation import Finding
from pmxspec.validation.sections import mandatory
from specs.actions.saving import Outcome
from specs.editor.layout import GRIDS, OF_DISPLAYS, Grid
from specs.models import WorkingCopy
from specs.templating import environment


class Editor:
    """One kind of editing page: its grids, and the macros that lay out its sections."""

    def __init__(self, page: str, grids: Mapping[str, Grid]) -> None:
        self.page, self.grids = page, grids

    def grid_at(self, table_path: str) -> Grid | None:
        return self.grids.get(table_path.rpartition(".")[2])

    @cached_property
    def macros(self) -> dict[str, Any]:
        shared = {"cells": cells, "grid_at": self.grid_at, "mandatory": mandatory}
        # Rows are frozen, and most are the template's, so few have to be laid out anew.
        shared["known_row"] = lru_cache(3_000)(lambda *given: self.macros["row"](*given))
        shared["record_structures"] = RECORD_STRUCTURES
        inputs = (each for formula in library.builtin().values() for each in formula.inputs)
        shared["meanings"] = sorted({each.meaning for each in inputs})
        found: dict[str, Any] = {}
        for name in ("editor/controls", "editor/panels", self.page):
            found |= vars(environment.get_template(f"{name}.html.jinja").make_module(shared))
        return found

    def sections(self, document: Part, **more: object) -> SafeString:
        return mark_safe(self.macros["sections"](document, **more))  # noqa: S308

    def details(self, document: Part, path: str) -> str:
        """The panel of a row, from the macro that is named after its table."""
        table, row = path.rpartition(".")[0], cells.get(document, path)
        grid, name = self.grid_at(table), table.rpartition(".")[2]
        if not (grid and grid.details and name in self.macros):
            raise cells.BadCell("This has no details.")
        return self.macros[name](document, path, row)

    def offers(self, document: Document, source: Document, table: str) -> str:
        """What `source` has that the document has not."""
        if document.is_display_set:
            return self.macros["offered_displays"](source.displays)
        if table == "flags":
            return self.macros["offered_flags"](template.offered_flags(source, document))
        offered = sorted(template.offered(source, document), key=lambda v: (not v.group, v.group))
        groups = [(title, list(members)) for title, members in groupby(offered, lambda v: v.group)]
        return self.macros["offered_variables"](groups, document)

    def state(self, copy: WorkingCopy, findings: Sequence[Finding]) -> dict[str, Any]:
        return {
            "draft": str(copy.pk),
            "revision": copy.revision,
            "batch": copy.last_save.get("batch"),
            "can": {"undo": bool(copy.undo), "redo": bool(copy.redo)},
            "findings": [
                {**asdict(finding), "place": cells.describe(copy.document, finding.path)}
                for finding in findings
            ],
        }

    def changes(
        self, document: Part, outcome: Outcome, source: Callable[[], Document] = Document
    ) -> dict[str, Any]:
        """`source` gives the template, whose guidance stands beside a variable that was added."""
        rows, added = {}, outcome["added"]
        takes = any(path.startswith("variables.") for path in added)
        guidance = template.guidance(source()) if takes else {}
        for path in added:
            table = path.rpartition(".")[0]
            if self.grid_at(table):
                row = cells.get(document, path)
                hint = guidance.get(row.name.upper(), "") if table == "variables" else ""
                rows[path] = self.macros["row"](table, row, hint)
        return {
            "values": outcome["values"],
            "refused": outcome["refused"],
            "orders": {t: [row.id for row in cells.get(document, t)] for t in outcome["tables"]},
            "rows": rows,
        }


DRAFT = Editor("editor/sections", GRIDS)
DISPLAYS = Editor("editor/displays", OF_DISPLAYS)


def editor_of(document: Document) -> Editor:
    return DISPLAYS if document.is_display_set else DRAFT
