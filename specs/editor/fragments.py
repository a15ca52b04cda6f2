"""The HTML and the data that the editor's script is given."""

from dataclasses import asdict
from itertools import groupby
from typing import Any

from django.utils.safestring import SafeString, mark_safe

from specs.actions.saving import Outcome
from specs.document import Document, cells, rules, template
from specs.document.rules.sections import MANDATORY
from specs.editor import layout
from specs.jinja import environment
from specs.models import WorkingCopy

environment.globals.update(cells=cells, grid_at=layout.grid_at, mandatory=MANDATORY)


def _macros(name: str) -> Any:
    return environment.get_template(f"editor/{name}.html.jinja").module


def sections(document: Document) -> SafeString:
    return mark_safe(_macros("sections").sections(document))  # noqa: S308


def details(document: Document, path: str) -> str:
    """The panel of a variable or of a codelist."""
    table, row = path.partition(".")[0], cells.get(document, path)
    if path.count(".") != 1 or table not in ("variables", "codelists"):
        raise cells.BadCell("Only variables and codelists have details.")
    return getattr(_macros("panels"), table)(document, path, row)


def offers(document: Document, source: Document, table: str) -> str:
    """What the template has that the document has not."""
    if table == "flags":
        return _macros("panels").offered_flags(template.offered_flags(source, document))
    by_group = sorted(template.offered(source, document), key=lambda v: (not v.group, v.group))
    groups = [(title, list(members)) for title, members in groupby(by_group, lambda v: v.group)]
    return _macros("panels").offered_variables(groups)


def state(copy: WorkingCopy) -> dict[str, Any]:
    document = copy.document
    return {
        "draft": str(copy.pk),
        "revision": copy.revision,
        "batch": copy.last_save.get("batch"),
        "can": {"undo": bool(copy.undo), "redo": bool(copy.redo)},
        "findings": [
            {**asdict(finding), "place": cells.describe(document, finding.path)}
            for finding in rules.check(document)
        ],
    }


def reply(copy: WorkingCopy, outcome: Outcome) -> dict[str, Any]:
    document, rows = copy.document, {}
    for path in outcome["added"]:
        table = path.rpartition(".")[0]
        if layout.grid_at(table):
            rows[path] = _macros("controls").row(table, cells.get(document, path))
    return {
        **state(copy),
        "values": outcome["values"],
        "refused": outcome["refused"],
        "orders": {t: [row.id for row in cells.get(document, t)] for t in outcome["tables"]},
        "rows": rows,
    }
