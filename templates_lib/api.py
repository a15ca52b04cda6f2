from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from ninja import Field, Router, Schema

from accounts.api import Words
from accounts.rights import SignedInRequest
from pmxspec.document import Document
from templates_lib.models import Template

router = Router(tags=["Library"])


class TemplateOut(Schema):
    name: str
    description: str
    version: int = Field(alias="latest.number")


class WholeTemplateOut(TemplateOut):
    document: Document = Field(alias="latest.document")


def _in_use() -> QuerySet[Template]:
    return Template.objects.filter(is_active=True, latest__isnull=False).select_related("latest")


@router.get("/templates", response=list[TemplateOut])
def list_templates(request: SignedInRequest) -> QuerySet[Template]:
    return _in_use().defer("latest__content")


@router.get("/templates/{path:name}", response=WholeTemplateOut)
def read_template(request: SignedInRequest, name: Words) -> Template:
    """The document lists every variable on offer. Those that are `required` start a draft."""
    return get_object_or_404(_in_use(), name=name)
