"""From a document to a template's rows, and from its rows to its next version."""

from django.core import exceptions
from pydantic import ValidationError
from simple_history.utils import bulk_create_with_history

from accounts.models import User
from audit import trail
from pmxspec import validation
from pmxspec.document import Document, canonical, cells, diff
from pmxspec.editing import template as offers
from templates_lib.models import TABLES, Template, TemplateRow, TemplateVersion


class Unusable(Exception):
    """Authors could not submit what the template would give them."""

    def __init__(self, problems: dict[str, str]) -> None:
        super().__init__(" ".join(problems.values()))
        self.problems = problems
        """Messages by the path of the field."""


def fill(actor: User | None, template: Template, document: Document) -> None:
    """Make the template's rows those of `document`. A row that keeps its key keeps its history."""
    template.missing_data, template.data_model = document.missing_data, document.info.data_model
    for name in Template.GENERAL:
        setattr(template, name, cells.show(getattr(document.general, name)))
    _check_columns(template, "Template", [])
    template.save()
    for table, model in TABLES.items():
        earlier, new = {row.key: row for row in model.objects.filter(template=template)}, []
        for place, row in enumerate(getattr(document, table), 1):
            made = model(template=template, position=10 * place, **model.columns_of(row))
            _check_columns(made, cells.describe(document, f"{table}.{row.id}"), ["template"])
            if same := earlier.pop(made.key, None):
                made.pk = same.pk
                if (made.position, made.as_row()) != (same.position, same.as_row()):
                    made.save()
            else:
                new.append(made)
        bulk_create_with_history(new, model, default_user=actor)
        for row in earlier.values():
            row.delete()
    publish(actor, template)


def _check_columns(row: Template | TemplateRow, place: str, unchecked: list[str]) -> None:
    try:
        row.clean_fields(unchecked)
    except exceptions.ValidationError as error:
        problems = error.message_dict.items()
        raise Unusable({k: f"{place} › {k}: {texts[0]}" for k, texts in problems}) from None


def publish(actor: User | None, template: Template) -> None:
    document, previous = _checked(template), template.latest
    if previous and previous.document == document:
        return
    number = previous.number + 1 if previous else 1
    template.latest = TemplateVersion.objects.create(
        template=template, number=number, content=canonical.dumps(document), published_by=actor
    )
    Template.objects.filter(pk=template.pk).update(latest=template.latest)
    changes = [str(each) for each in diff.compare(previous.document, document)] if previous else []
    summary = f"Published {template.latest}"
    trail.record(actor, "template published", template, summary, changes=changes)


def _checked(template: Template) -> Document:
    try:
        document = template.compose()
    except cells.BadCell as problem:
        raise Unusable({"": str(problem)}) from None
    except ValidationError as problem:
        first = problem.errors()[0]
        raise Unusable({"": f"{first['loc'][-1]}: {first['msg']}."}) from None
    problems = {
        finding.path: f"{cells.describe(version, finding.path)}: {finding.message}"
        for version in (offers.start(document), document)
        for finding in validation.errors(version)
        if not _left_to_the_author(finding.rule, finding.path)
    }
    if problems:
        raise Unusable(problems)
    return document


def _left_to_the_author(rule: str, path: str) -> bool:
    return rule == "no-variables" or (rule == "mandatory" and path.startswith(("info", "general")))
