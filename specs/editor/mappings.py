"""The editor's help with a mapping: what it says, what it takes, and which columns it finds."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.safestring import mark_safe

from derivations import published
from pmxspec.derivations.mappings.recipe import Recipe
from pmxspec.derivations.mappings.step_compiler import Tables
from pmxspec.derivations.mappings.step_types import STEP_TYPES
from pmxspec.document import Document, cells
from pmxspec.document.mappings import Mapping
from specs.editor.editors import Editor


def columns_for(recipe: Recipe, row: Mapping) -> Tables:
    tables = recipe.before.get(row.id, recipe.tables)
    names = (row.source.strip().upper(), row.table.strip().upper())
    return {name: tables[name] for name in names if name in tables}


def panel(request: HttpRequest, editor: Editor, document: Document, path: str) -> HttpResponse:
    row, recipe = cells.get(document, path), Recipe(published.checked(document))
    if not isinstance(row, Mapping):
        raise cells.BadCell("This is no mapping.")
    step_type, problem = STEP_TYPES[row.step], ""
    if all(stage.row.id != row.id for stage in recipe.stages):
        own = (each.message for each in recipe.problems if each.path.startswith(f"{path}."))
        problem = next(own, "A source or an earlier step has an error, so this one is not checked.")
    context = {
        "row": row,
        "number": document.mappings.index(row) + 1,
        "problem": problem,
        "sentence": recipe.sentence(row),
        "help": step_type.help,
        "needed": [row.title_of(c) for c in step_type.cells.split() if not c.endswith("?")],
        "optional": [row.title_of(c[:-1]) for c in step_type.cells.split() if c.endswith("?")],
        "note": mark_safe(editor.macros["field"](path, row, "note")),  # noqa: S308
        "columns": {
            table: [(name, known.type, sorted(known.origins)) for name, known in own.items()]
            for table, own in columns_for(recipe, row).items()
        },
    }
    return render(request, "editor/mapping.html", context)
