"""Each change to a template's rows publishes its next version, or is refused whole."""

import logging

from django.db import transaction

from accounts.models import User
from accounts.rights import Right, require
from audit import trail
from derivations import actions as formulas
from pmxspec.builtin import templates
from pmxspec.document import Document, Information, diff
from pmxspec.document.base import new_id
from templates_lib.models import Template, TemplateRow, TemplateVersion
from templates_lib.publishing import Unusable, fill, publish

logger = logging.getLogger(__name__)


class Unfit(Exception):
    """A document holds more than a template can. The argument lists what would be left out."""


@transaction.atomic
def install_builtins() -> None:
    """Add those that this site has never had, and renew those that no admin has changed."""
    formulas.install_builtins()
    had = set(Template.history.values_list("name", flat=True))
    edited = TemplateVersion.objects.exclude(published_by=None).values("template")
    untouched = {each.name: each for each in Template.objects.exclude(pk__in=edited)}
    for name in templates.names():
        if name in untouched:
            _install(untouched[name])
        elif name not in had:
            _install(Template(name=name, description=templates.description(name)))


def _install(template: Template) -> None:
    document = templates.load(template.name)
    shipped = document.replace(formulas=())
    if template.latest and template.latest.document.replace(formulas=()) == shipped:
        return
    try:
        with transaction.atomic():
            fill(None, template, document)
    except Unusable as refusal:  # An admin has changed a library formula that it calls.
        logger.warning("The built-in template %s is left as it was: %s", template, refusal)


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
        if stored and stored.description != changed.description:
            values = {"earlier": stored.description, "new": changed.description}
            trail.record(actor, "template saved", changed, f"Described {changed} anew", **values)
        publish(actor, changed)
    else:
        template = Template.objects.select_for_update().get(pk=changed.template_id)
        changed.save()
        publish(actor, template)


@transaction.atomic
def delete(*, actor: User, row: TemplateRow) -> None:
    require(actor, Right.ADMINISTER)
    template = Template.objects.select_for_update().get(pk=row.template_id)
    type(row).objects.get(pk=row.pk).delete()
    publish(actor, template)


@transaction.atomic
def clone(*, actor: User, source: Template, name: str, description: str) -> Template:
    require(actor, Right.ADMINISTER)
    source = Template.objects.select_for_update().get(pk=source.pk)
    template = Template(name=name, description=description)
    fill(actor, template, source.compose())
    trail.record(actor, "template cloned", template, f"Cloned {source.latest} as {template}")
    return template


@transaction.atomic
def load(
    *, actor: User, document: Document, name: str, description: str = "", partly: bool = False
) -> Template:
    """Make `document` the next version of the template `name`, or the first of a new one.

    Unless `partly`, a document with anything that a template cannot hold is refused.
    """
    require(actor, Right.ADMINISTER)
    namesake = Template.objects.select_for_update().filter(name__iexact=name).first()
    template = namesake or Template(name=name)
    template.description = description or template.description
    keys = document.key_order()  # Required, unless the file says that they need not exist.
    variables = [
        v.replace(required=v.required or (v.must_exist and v.name.upper() in keys))
        for v in document.variables
    ]
    document = document.replace(variables=variables)
    fill(actor, template, document)
    lost = [str(each) for each in diff.compare(_content(document), _content(template.compose()))]
    if lost and not partly:
        raise Unfit(lost)
    summary = f"Imported {template.latest} from a file"
    trail.record(actor, "template imported", template, summary, left_out=lost)
    return template


def _content(document: Document) -> Document:
    """Without what an import sets anew. An ID of its own has its rows matched by name."""
    return document.replace(
        info=Information(spec_id=new_id()),
        variables=[v.replace(must_exist=v.required) for v in document.variables],
        formulas=[formula.replace(version=1) for formula in document.formulas],
    )
