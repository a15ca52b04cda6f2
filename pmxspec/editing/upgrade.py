"""Upgrades a specification to a newer version of its template, keeping what the author wrote."""

from collections.abc import Iterator
from typing import Any

from pmxspec.document import matching
from pmxspec.document.base import P, R, Row, appended
from pmxspec.document.model import Document
from pmxspec.editing import template

_OWN = {"id", "must_exist", "guidance"}
# A template's formula must not arrive beside an author's words that contradict it.
_SAY_THE_SAME = ({"algorithm", "formula"}, {"description", "condition"})


def taken_up(document: Document, old: Document, new: Document) -> Document:
    """A cell follows the template if the author left it alone, or if the template now fixes it.

    Nothing is deleted: a row that has left the template stays, as the author's own.
    """
    changes: dict[str, Any] = {
        table: tuple(_rows(*(getattr(each, table) for each in (document, old, new))))
        for table in ("variables", "codelists", "derivations", "flags")
    }
    changes["general"] = _merged(document.general, old.general, new.general)
    if document.missing_data == old.missing_data:
        changes["missing_data"] = new.missing_data
    document = _with_new_defaults(document.replace(**changes), old, new)
    document = template.adopt_flags(document, [flag for flag in new.flags if flag.required])
    return template.with_essentials(document, new)


def _rows(own: tuple[R, ...], old: tuple[R, ...], new: tuple[R, ...]) -> Iterator[R]:
    sources = matching.pair(old, own, related=False)
    successors = matching.pair(new, old, related=True)
    for row in own:
        source = sources.get(row.id)
        if source and source.id in successors:
            yield _merged(row, source, successors[source.id])
        else:
            yield template.set_free(row) if source else row


def _merged(own: P, old: P, new: P) -> P:
    edited = {field for field, value in own if not _same(value, getattr(old, field))}
    edited |= {field for pair in _SAY_THE_SAME if edited & pair for field in pair}
    fixed = {"required", "protected", *getattr(new, "protected", ())}
    return own.replace(
        **{
            field: value
            for field, value in new
            if field not in _OWN
            and (value != getattr(old, field) or _newly_fixed(field, old, new))
            and (field in fixed or field not in edited)
        }
    )


def _newly_fixed(field: str, old: object, new: object) -> bool:
    return field in getattr(new, "protected", ()) and field not in getattr(old, "protected", ())


def _same(own: object, old: object) -> bool:
    def without_ids(value: object) -> object:
        if isinstance(value, tuple):
            return [each.replace(id="_") if isinstance(each, Row) else each for each in value]
        return value

    return without_ids(own) == without_ids(old)


def _with_new_defaults(document: Document, old: Document, new: Document) -> Document:
    """Formulas and codelists that the template has gained for variables already in use."""
    underived = {v.name.upper() for v in document.variables} - document.methods().keys()
    underived -= old.methods().keys()
    formulas = [row for row in new.derivations if row.variable.upper() in underived]
    lacking = {v.codelist for v in document.variables} - document.codelists_by_id().keys()
    return document.replace(
        derivations=appended(document.derivations, formulas),
        codelists=(*document.codelists, *(row for row in new.codelists if row.id in lacking)),
    )
