"""Whether the template of a specification has moved on, and what following it would change."""

from dataclasses import dataclass
from functools import cached_property

from pmxspec.document import Document, diff
from pmxspec.editing import upgrade
from specs.models import Draft, Specification
from templates_lib.models import Template, TemplateVersion


@dataclass(frozen=True)
class Update:
    document: Document
    old: TemplateVersion
    new: TemplateVersion

    @cached_property
    def result(self) -> Document:
        result = upgrade.taken_up(self.document, self.old.document, self.new.document)
        return result.replace(info=result.info.replace(template_version=self.new.number))

    def changes_here(self) -> list[diff.Change]:
        return diff.compare(self.document, self.result.replace(info=self.document.info))

    def changes_in_the_template(self) -> list[diff.Change]:
        return diff.compare(self.old.document, self.new.document)


def pending(spec: Specification, draft: Draft | None) -> Update | None:
    """For the draft, or else for the latest version, which is read only if it may be behind."""
    if not spec.template_version_id:
        return None
    if not draft and Template.objects.filter(latest=spec.template_version_id).exists():
        return None
    document = draft.document if draft else spec.current_document
    if not (old := spec.template_version_of(document)):
        return None
    newer = TemplateVersion.objects.filter(template=old.template_id, number__gt=old.number)
    new = newer.order_by("number").last()
    return Update(document, old, new) if new else None
