from datetime import datetime
from typing import Annotated, Any, Literal
from uuid import UUID

from django.db.models import QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404
from ninja import Field, Query, Router, Schema, Status
from ninja.errors import HttpError
from ninja.pagination import paginate

from accounts.api import Words, find_project
from accounts.rights import Right, SignedInRequest, require
from pmxspec.document import Document, diff
from pmxspec.document.base import Line
from pmxspec.validation import Finding
from specs import findings
from specs.actions import creation, drafts, locks, versions
from specs.actions.saving import Batch
from specs.forms import FilterForm
from specs.models import Draft, Specification, Version
from specs.search.queries import MAX_WORDS, Search
from specs.views.finding import find_spec
from templates_lib.models import Template

router = Router(tags=["Specifications"])

Number = Annotated[str, Field(pattern=r"^([0-9]{1,9}|latest)$", examples=["latest"])]
State = Annotated[str, Field(pattern=r"^([0-9]{1,9}|latest|draft)$")]


class SpecificationOut(Schema):
    id: str = Field(alias="slug")
    title: str
    compound: str
    indication: str
    dataset_type: str
    studies: list[str]
    status: Literal["draft", "submitted", "approved"]
    archived: bool
    replaced: bool = Field(description="By an approved amendment.")
    project: str | None = Field(None, alias="project.name")
    latest_version: int | None = Field(None, alias="latest.number")
    locked_by: str | None = Field(None, alias="open_draft.holder.name")
    modified_at: datetime


class VersionOut(Schema):
    specification: str = Field(alias="specification.slug")
    number: int
    sha256: str
    note: str
    submitted_by: str = Field(alias="submitted_by_name")
    submitted_at: datetime


class DraftOut(Schema):
    draft: UUID
    revision: int
    locked_by: str | None
    document: Document
    findings: list[Finding]


class Filters(Schema):
    id: Words = ""
    compound: Words = ""
    type: Words = ""
    indication: Words = ""
    study: Words = ""
    creator: Words = ""
    modifier: Words = ""
    status: Literal["draft", "submitted", "approved", "archived"] | None = None


class Creation(Schema):
    template: Words
    compound: Line = Field(min_length=1)
    indication: Line = ""
    project: Words = ""


class Seen(Schema):
    draft: UUID
    revision: int


class SourceOut(Schema):
    specification: str = Field(alias="slug")
    row: str


class ResultOut(Schema):
    table: str = Field(alias="definition.table")
    name: str = Field(alias="definition.name")
    label: str = Field(alias="definition.label")
    text: str = Field(alias="definition.text")
    sources: list[SourceOut]
    others: int = Field(description="How many more specifications have it, up to 20.")


@router.get("/specifications", response=list[SpecificationOut])
@paginate
def list_specifications(request: SignedInRequest, filters: Query[Filters]) -> QuerySet[Any]:
    """Each filter matches any part of its field, in any letter case."""
    specs = Specification.objects.visible_to(request.user).for_listing()
    return FilterForm(filters.model_dump(exclude_none=True)).narrow(specs)


@router.post("/specifications", response={201: SpecificationOut})
def create_specification(request: SignedInRequest, given: Creation) -> Status[Specification]:
    """You hold the lock on its draft. To start from a file, use `/imports`."""
    require(request.user, Right.WRITE)
    spec = creation.from_template(
        actor=request.user,
        source=get_object_or_404(Template, name=given.template),
        compound=given.compound.strip(),
        indication=given.indication.strip(),
        project=find_project(request.user, given.project),
    )
    return Status(201, spec)


@router.get("/specifications/{slug:slug}", response=SpecificationOut)
def read_specification(request: SignedInRequest, slug: str) -> Specification:
    return find_spec(request, slug)


@router.get("/specifications/{slug:slug}/versions", response=list[VersionOut])
@paginate
def list_versions(request: SignedInRequest, slug: str) -> QuerySet[Version]:
    return find_spec(request, slug).versions.defer("content").order_by("number")


@router.get("/specifications/{slug:slug}/diff", response=list[diff.Change])
def compare(
    request: SignedInRequest, slug: str, old: State, new: State = "latest", other: Words = ""
) -> list[diff.Change]:
    """`old` and `new` are numbers, `latest` or `draft`. With `other`, `new` is of that ID."""
    before, after = (
        (_draft(request, name) if state == "draft" else find_version(request, name, state))
        for name, state in ((slug, old), (other or slug, new))
    )
    return diff.compare(before.document, after.document)


@router.post("/specifications/{slug:slug}/lock", response=DraftOut)
def take_lock(request: SignedInRequest, slug: str, take_over: bool = False) -> dict[str, object]:
    """Opens the draft, or starts one. `take_over` takes the lock of somebody who is idle."""
    spec = find_spec(request, slug)
    return _shown(request, locks.acquire(actor=request.user, spec=spec, take_over=take_over))


@router.delete("/specifications/{slug:slug}/lock", response={204: None})
def release_lock(request: SignedInRequest, slug: str, draft: UUID) -> Status[None]:
    locks.release(actor=request.user, spec=find_spec(request, slug), draft_id=draft)
    return Status(204, None)


@router.get("/specifications/{slug:slug}/draft", response=DraftOut)
def read_draft(request: SignedInRequest, slug: str) -> dict[str, object]:
    return _shown(request, _draft(request, slug))


@router.patch("/specifications/{slug:slug}/draft", response=DraftOut)
def edit_draft(request: SignedInRequest, slug: str, batch: Batch) -> dict[str, object]:
    """All of the edits are made, or none. A batch that is sent again with its `id` is made once."""
    spec = find_spec(request, slug)
    draft, _ = drafts.save(actor=request.user, spec=spec, batch=batch, whole=True)
    return _shown(request, draft)


@router.post("/specifications/{slug:slug}/draft/submit", response={201: VersionOut})
def submit_draft(request: SignedInRequest, slug: str, seen: Seen) -> Status[Version]:
    spec, actor = find_spec(request, slug), request.user
    made = versions.submit(actor=actor, spec=spec, draft_id=seen.draft, revision=seen.revision)
    return Status(201, made)


@router.post("/specifications/{slug:slug}/draft/discard", response={204: None})
def discard_draft(request: SignedInRequest, slug: str, seen: Seen) -> Status[None]:
    spec = find_spec(request, slug)
    drafts.discard(actor=request.user, spec=spec, draft_id=seen.draft, revision=seen.revision)
    return Status(204, None)


@router.get("/search", response=list[ResultOut])
def search(
    request: SignedInRequest,
    q: Words,
    table: Literal["variables", "derivations", "flags"] | None = None,
    limit: Annotated[int, Field(ge=1, le=200)] = 50,
) -> object:
    """Variables, derivations and flags that hold every word, the best match first."""
    if not 0 < len(q.split()) <= MAX_WORDS:
        raise HttpError(422, f"Search for 1 to {MAX_WORDS} words.")
    found = Search(request.user)
    return found.results(found.matching(q, table or "", limit))


def find_version(request: SignedInRequest, slug: str, number: str) -> Version:
    rows = find_spec(request, slug).versions.order_by("number")
    if not (found := (rows if number == "latest" else rows.filter(number=number)).last()):
        raise Http404(f"{slug} has no version {number.replace('latest', 'yet')}.")
    return found


def _draft(request: SignedInRequest, slug: str) -> Draft:
    if not (draft := find_spec(request, slug).open_draft):
        raise Http404(f"{slug} has no draft.")
    return draft


def _shown(request: SignedInRequest, draft: Draft) -> dict[str, object]:
    return {
        "draft": draft.pk,
        "revision": draft.revision,
        "locked_by": draft.holder and draft.holder.name,
        "document": draft.document,
        "findings": findings.check(request.user, draft.specification, draft.document),
    }
