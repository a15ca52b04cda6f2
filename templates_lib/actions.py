"""Each change to a template's rows publishes its next version, or is refused whole."""

from django.db import transaction
from pydantic import ValidationError
from simple_history.utils import bulk_create_with_history

from accounts.models import User
from accounts.rights import Right, require
from audit import trail
from specs.document import Document, canonical, cells, rules
from specs.document import template as offers
from templates_lib import builtin
from templates_lib.models import TABLES, Template, TemplateRow, TemplateVersion


class Unusable(Exception):
    """Authors could not submit what the template would give them."""

    def __init__(self, problems: dict[str, str]) -> None:
        super().__init__(" ".join(problems.values()))
        self.problems = problems
        """Messages by the path of the field."""


@transaction.atomic
def install_builtins() -> None:
    """Add those that this site has never had. What admins have made of the others stays."""
    had = set(Template.history.values_list("name", flat=True))
    for name in builtin.names():
        if name not in had:
            _create(None, builtin.load(name), builtin.description(name))


@transaction.atomic
def save(*, actor: User, changed: Template | TemplateRow) -> None:
    require(actor, Right.ADMINISTER)
    if isinstance(changed, Template):
        stored = Template.objects.select_for_update().filter(pk=changed.pk).first()
        changed.latest = stored.latest if stored else None
        changed.save()
        if stored and stored.is_active != changed.is_active:
            verb = "Put into use" if changed.is_active else "Took out of use"
            trail.record(actor, "template saved", changed, f"{verb} the template {changed}")
        _publish(actor, changed)
    else:
        template = Template.objects.select_for_update().get(pk=changed.template_id)
        changed.save()
        _publish(actor, template)


@transaction.atomic
def delete(*, actor: User, row: TemplateRow) -> None:
    require(actor, Right.ADMINISTER)
    template = Template.objects.select_for_update().get(pk=row.template_id)
    type(row).objects.get(pk=row.pk).delete()
    _publish(actor, template)


def _create(actor: User | None, document: Document, description: str) -> None:
    template = Template.objects.create(
        name=document.info.dataset_type,
        description=description,
        missing_data=document.missing_data,
        **{name: cells.show(getattr(document.general, name)) for name in Template.GENERAL},
    )
    for table, model in TABLES.items():
        rows = [
            model(template=template, position=10 * place, **model.columns_of(row))
            for place, row in enumerate(getattr(document, table), 1)
        ]
        bulk_create_with_history(rows, model, default_user=actor)
    _publish(actor, template)


def _publish(actor: User | None, template: Template) -> None:
    document, previous = _checked(template), template.latest
    if previous and previous.document == document:
        return
    number = previous.number + 1 if previous else 1
    template.latest = TemplateVersion.objects.create(
        template=template, number=number, content=canonical.dumps(document), published_by=actor
    )
    Template.objects.filter(pk=template.pk).update(latest=template.latest)
    trail.record(actor, "template published", template, f"Published {template.latest}")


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
        for finding in rules.errors(version)
        if not _left_to_the_author(finding.rule, finding.path)
    }
    if problems:
        raise Unusable(problems)
    return document


def _left_to_the_author(rule: str, path: str) -> bool:
    return rule == "no-variables" or (rule == "mandatory" and path.startswith(("info", "general")))
