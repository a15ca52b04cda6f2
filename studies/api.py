from datetime import datetime
from enum import StrEnum
from typing import Literal
from uuid import UUID

from django.db.models import QuerySet
from django.http import HttpResponse
from ninja import Field, Router, Schema, Status
from ninja.pagination import paginate

from accounts.api import FILE
from accounts.rights import Right, SignedInRequest, require
from pmxspec import document as parts
from pmxspec.document.base import Sha256, Text
from pmxspec.formats import FOR_STUDIES
from specs.api import VersionOut
from specs.models import Version
from specs.views.browsing import download
from studies import contents, exporting, submitting
from studies.models import Study
from studies.views import find_study

router = Router(tags=["Studies"])

StudyFormat = StrEnum("StudyFormat", {key: key for key in FOR_STUDIES})  # type: ignore[misc]


class StudyOut(Schema):
    id: UUID
    name: str
    archived: bool
    project: str | None = Field(None, alias="project.name")
    modified_at: datetime


class PartOut(Schema):
    name: str
    specification: str | None = Field(None, alias="spec.slug")
    approved: bool
    reason: str = Field(description="Why it is not approved.")


class WholeStudyOut(Schema):
    study: StudyOut
    details: parts.Study
    specifications: list[str]
    status: Literal["draft", "approved"] = Field(description="Approved only if every part is.")
    parts: list[PartOut] = Field(description="The details, any display set, and the datasets.")
    sha256: str = Field(description="Of the details and the list of parts, as they stand.")


class Submission(Schema):
    sha256: Sha256 = Field(description="As you read it from the study.")
    note: Text = ""


@router.get("/studies", response=list[StudyOut])
@paginate
def list_studies(request: SignedInRequest) -> QuerySet[Study]:
    studies = Study.objects.visible_to(request.user).select_related("project")
    return studies.defer("content", "undo", "redo", "last_save").order_by("name", "pk")


@router.get("/studies/{key}", response=WholeStudyOut)
def read_study(request: SignedInRequest, key: UUID) -> dict[str, object]:
    study = find_study(request, key)
    found = contents.Contents(study)
    approved, lines = found.approval(request.user)
    return {
        "study": study,
        "details": study.document,
        "specifications": [x.spec.slug for x in contents.visible(request.user, found.datasets)],
        "status": "approved" if approved else "draft",
        "parts": lines,
        "sha256": found.details.sha256,
    }


@router.post("/studies/{key}/submit", response={201: VersionOut})
def submit_details(request: SignedInRequest, key: UUID, given: Submission) -> Status[Version]:
    """Makes a version of the details, which is then reviewed and signed as a specification."""
    require(request.user, Right.WRITE)
    study = find_study(request, key)
    made = submitting.submit(actor=request.user, study=study, note=given.note, seen=given.sha256)
    return Status(201, made)


@router.get("/studies/{key}/exports/{format}", openapi_extra=FILE)
def export_study(request: SignedInRequest, key: UUID, format: StudyFormat) -> HttpResponse:
    """While the worker renders `define-pdf`, the answer is 202. Ask again."""
    study, format_ = find_study(request, key), FOR_STUDIES[format]
    if file := exporting.fetch(actor=request.user, study=study, format_=format_):
        return download(file.content, file.name, format_.media_type)
    return HttpResponse(status=202, headers={"Retry-After": "2"})
