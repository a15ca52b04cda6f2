"""Compares a document's copies of formulas with the versions that this site has published."""

from typing import Any

from derivations.models import FormulaVersion
from pmxspec.document import Document, Edition, canonical
from pmxspec.document.formulas import CheckedCopy, Provenance
from pmxspec.formulas import provenance


def checks(document: Document) -> tuple[CheckedCopy, ...]:
    """Returns the provenance of each copy that is not a built-in formula."""
    copies = document.formulas
    names = {each.name for each in copies if provenance.of(each) != Provenance.LIBRARY}
    if not names:
        return ()
    versions = FormulaVersion.objects.filter(formula__name__in=names)
    return tuple(provenance.compared(copies, [each.definition for each in versions]))


def checked(document: Document) -> Document:
    """Returns the same content, with copies that know their provenance."""
    return document.with_provenance(checks(document))


def edition(content: str, **recorded: Any) -> Edition:
    """Makes the edition that the site gives to a renderer."""
    return Edition(content, formulas=checks(canonical.loads(content)), **recorded)
