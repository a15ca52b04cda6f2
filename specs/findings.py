"""All that a site has to say of a document: its own rules, and what only the database knows."""

from accounts.models import User
from derivations import published
from pmxspec import validation
from pmxspec.document import Document
from pmxspec.validation import Finding, displays
from specs import study_datasets
from specs.editor import formulas
from specs.models import Specification
from specs.search import consistency
from templates_lib.terminology import checking as terminology


def check(user: User, spec: Specification, document: Document) -> list[Finding]:
    datasets, document = study_datasets.of(user, spec), published.checked(document)
    return [
        *validation.check(document),
        *([] if datasets is None else displays.check_references(document, datasets)),
        *terminology.check(document),
        *consistency.check(user, spec, document),
        *formulas.outdated(document),
    ]


def errors(document: Document) -> list[Finding]:
    """What stands in the way of submitting it."""
    found = [*validation.check(published.checked(document)), *terminology.check(document)]
    return [finding for finding in found if finding.severity == "error"]
