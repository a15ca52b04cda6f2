"""The API's routes that start checks, follow them, and read their reports."""

from datetime import datetime
from typing import Literal

from django.db.models import QuerySet
from django.forms import BaseForm
from django.http import HttpResponse
from ninja import Field, File, Form, Router, Schema, Status, UploadedFile
from ninja.pagination import paginate

from accounts.api import FILE, Words
from accounts.rights import SignedInRequest
from jobs.checks import actions, jobs
from jobs.checks.forms import CheckForm
from jobs.checks.models import Check
from jobs.checks.views import find_check, report_file
from pmxspec.checks import rules
from pmxspec.data.pharmacometric.tools import TOOLS
from pmxspec.readers.errors import ReadError
from specs.api import Number, find_version

router = Router(tags=["Checks"])

JobStatus = Literal["waiting", "running", "done", "failed"]
ReportFormat = Literal["json", "html", "xlsx", "text"]


class CheckIn(Schema):
    specification: Words = Field("", description="Its ID. Without one, the data is checked alone.")
    version: Number = "latest"
    roles: Words = Field("", examples=["time=HOUR exclusion=FLAG"])
    baseline: Words = ""
    names: str = ""
    encoding: Words = ""
    sheet: Words = Field("", description="Of a workbook that has several.")
    tool: Words = Field("", description=f"One of {', '.join(TOOLS)}. By default it is detected.")


class JobOut(Schema):
    """The fields that checks and builds share."""

    id: int
    status: JobStatus
    percent: int
    outcome: str = Field(
        alias="explanation",
        description="What was found before any waiver, or why it failed. "
        "A reason that may quote data is told only to the owner and admins.",
    )
    cancelled: bool = Field(description="Whether it failed because its owner cancelled it.")
    requested_by: str = Field(alias="requested_by.name")
    requested_at: datetime


class CheckOut(JobOut):
    file_name: str
    sha256: str
    specification: str | None = Field(None, alias="version.specification.slug")
    version: int | None = Field(None, alias="version.number")


class WaiverIn(Schema):
    finding: Words = Field(description="Its `id` in the report.")
    reason: str = Field(pattern=r"\S")
    withdraw: bool = False


class RuleOut(Schema):
    id: str
    severity: str
    description: str


@router.post("/checks", response={202: CheckOut})
def start_check(
    request: SignedInRequest,
    given: Form[CheckIn],
    file: File[UploadedFile],
    subjects: File[UploadedFile | None] = None,
) -> Status[Check]:
    """The worker runs it, and then deletes the data. `subjects` is the study's ADSL or DM."""
    slug, form = given.specification, CheckForm(given.model_dump(), request.FILES)
    version = find_version(request, slug, given.version) if slug else None
    require_valid(form)
    check = actions.start(actor=request.user, version=version, **form.cleaned_data)
    return Status(202, find_check(request, check.pk))


@router.get("/checks", response=list[CheckOut])
@paginate
def list_checks(request: SignedInRequest, specification: Words = "") -> QuerySet[Check]:
    checks = Check.objects.visible_to(request.user).brief()
    return checks.filter(version__specification__slug=specification) if specification else checks


@router.get("/checks/{int:key}", response=CheckOut)
def read_check(request: SignedInRequest, key: int) -> Check:
    return find_check(request, key)


@router.post("/checks/{int:key}/cancel", response=CheckOut)
def cancel_check(request: SignedInRequest, key: int) -> Check:
    """Stops a check of yours that waits or runs, and deletes its data. Its status is `failed`."""
    jobs.cancel(actor=request.user, job=find_check(request, key))
    return find_check(request, key)


@router.get("/checks/{int:key}/report", openapi_extra=FILE)
def read_report(request: SignedInRequest, key: int, format: ReportFormat = "json") -> HttpResponse:
    """As `pmxspec check` writes it, once the status is `done`."""
    return report_file(find_check(request, key), format)


@router.post("/checks/{int:key}/waivers", response={204: None})
def waive_finding(request: SignedInRequest, key: int, given: WaiverIn) -> Status[None]:
    actions.waive(actor=request.user, check=find_check(request, key), **given.model_dump())
    return Status(204, None)


@router.get("/rules", response=list[RuleOut])
def list_rules(request: SignedInRequest) -> object:
    return list(rules.RULES.values())


def require_valid(form: BaseForm) -> None:
    """Refuses the request with the form's first error for each field."""
    if not form.is_valid():
        raise ReadError(" ".join(f"{name}: {said[0]}" for name, said in form.errors.items()))
