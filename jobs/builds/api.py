"""The API's routes that start builds, follow them, and download what they made."""

from datetime import datetime
from enum import StrEnum
from typing import Annotated, Any
from uuid import UUID

from django.db.models import QuerySet
from django.http import FileResponse, HttpResponse
from django.shortcuts import get_object_or_404
from ninja import Field, File, Form, Router, Schema, Status, UploadedFile
from ninja.pagination import paginate
from pydantic import BeforeValidator

from accounts.api import FILE, Words
from accounts.rights import SignedInRequest
from jobs.builds import actions, downloads
from jobs.builds.forms import DRAFT, BuildForm
from jobs.builds.models import FORMATS, RESULTS, Build, Product
from jobs.builds.views import find_build
from jobs.checks import jobs
from jobs.checks.api import JobOut, JobStatus, ReportFormat, require_valid
from pmxspec.document import Document
from pmxspec.readers.errors import ReadError
from specs.actions.guards import Refused
from specs.api import State, find_version
from specs.models import Specification
from specs.views.finding import find_spec
from studies import contents
from studies.models import Study
from studies.views import find_study

router = Router(tags=["Builds"])

_NAMES = {ending: ending.lstrip(".") for ending in FORMATS | RESULTS} | {"_nm.csv": "nonmem"}
"""The API's name for each format, by the ending of its file."""
_ENDINGS = {name: ending for ending, name in _NAMES.items()}

BuildFormat = StrEnum("BuildFormat", {name: name for name in _ENDINGS})  # type: ignore[misc]

_OR_BLANK = BeforeValidator(lambda value: value or None)
"""A form may send a field that was left empty."""


def _words(values: list[str]) -> list[str]:
    return " ".join(values).replace(",", " ").split()


class BuildIn(Schema):
    specification: Words = Field("", description="The ID of a specification or a display set.")
    version: Annotated[State | None, _OR_BLANK] = Field(
        None, description="Of that specification: a number, `draft`, or by default `latest`."
    )
    study: Annotated[UUID | None, _OR_BLANK] = Field(
        None, description="Instead of a specification: builds its datasets."
    )
    simulated: bool = Field(False, description="Instead of `sources`: reads the simulated study.")
    formats: Annotated[list[BuildFormat], BeforeValidator(_words)] = Field(
        [], description="By default xpt and csv, or rtf and csv for a display set."
    )
    encoding: Words = Field("", description="Of the sources. By default it is detected.")


class SourceOut(Schema):
    name: str
    sha256: str


class BuildOut(JobOut):
    specification: str | None = Field(None, alias="specification.slug")
    study: Annotated[UUID | None, _OR_BLANK] = Field(alias="study_id")
    sources: list[SourceOut] = Field(description="Empty for the simulated study.")
    formats: list[BuildFormat]
    notes: list[str] = Field(description="Warnings, and each format or display that was not made.")
    kept_until: datetime

    @staticmethod
    def resolve_formats(build: Build) -> list[str]:
        return [_NAMES[ending] for ending in build.endings]


class FileOut(Schema):
    format: BuildFormat
    name: str
    sha256: str


class UnbuiltOut(Schema):
    variable: str
    reason: str


class StepOut(Schema):
    step: str
    rows_in: int
    rows_out: int


class ProductOut(Schema):
    id: int
    name: str
    version: int | None = Field(None, alias="version.number", description="Null for a draft.")
    status: JobStatus = Field(description="One dataset may fail in a build that is `done`.")
    failure: str
    rows: int | None
    verdict: str | None = Field(description="Of its check report. Displays have none.")
    unbuilt: list[UnbuiltOut] = Field(description="The variables that were left empty.")
    log: list[StepOut]
    files: list[FileOut]

    @staticmethod
    def resolve_status(product: Product) -> str:
        return Build.Status.FAILED if product.failure else product.build.status

    @staticmethod
    def resolve_failure(product: Product) -> str:
        has_failed = product.build.status == Build.Status.FAILED
        return product.failure or "The whole build failed. Its outcome says why." * has_failed

    @staticmethod
    def resolve_verdict(product: Product) -> str | None:
        return product.report().verdict if product.checked else None

    @staticmethod
    def resolve_unbuilt(product: Product) -> list[dict[str, str]]:
        return [dict(zip(UnbuiltOut.model_fields, each, strict=True)) for each in product.unbuilt]

    @staticmethod
    def resolve_log(product: Product) -> list[dict[str, Any]]:
        return [dict(zip(StepOut.model_fields, each, strict=True)) for each in product.log]

    @staticmethod
    def resolve_files(product: Product) -> list[dict[str, str]]:
        return [
            {"format": _NAMES[end], "name": product.file_name(end), "sha256": product.files[end]}
            for end in product.formats
        ]


@router.post("/builds", response={202: BuildOut})
def start_build(
    request: SignedInRequest, given: Form[BuildIn], sources: File[list[UploadedFile] | None] = None
) -> Status[Build]:
    """The worker runs it, and then deletes the sources.

    Each of `sources` is a file named like its source, such as dm.xpt, or a ZIP file of them.
    """
    if bool(given.specification) == bool(given.study):
        raise ReadError("Give either a specification or a study, as a field of a form.")
    if given.study:
        build = _of_a_study(request, given, find_study(request, given.study))
    else:
        build = _of_a_specification(request, given, find_spec(request, given.specification))
    return Status(202, find_build(request, build.pk))


@router.get("/builds", response=list[BuildOut])
@paginate
def list_builds(
    request: SignedInRequest, specification: Words = "", study: UUID | None = None
) -> QuerySet[Build]:
    """Your own, the newest first, until they expire."""
    builds = Build.objects.visible_to(request.user).brief()
    builds = builds.filter(specification__slug=specification) if specification else builds
    return builds.filter(study=study) if study else builds


@router.get("/builds/{int:key}", response=BuildOut)
def read_build(request: SignedInRequest, key: int) -> Build:
    return find_build(request, key)


@router.post("/builds/{int:key}/cancel", response=BuildOut)
def cancel_build(request: SignedInRequest, key: int) -> Build:
    """Stops a build that waits or runs, and deletes its sources. Its status is `failed`."""
    jobs.cancel(actor=request.user, job=find_build(request, key))
    return find_build(request, key)


@router.delete("/builds/{int:key}", response={204: None})
def delete_build(request: SignedInRequest, key: int) -> Status[None]:
    """Deletes a build that has ended, with its files. The audit trail keeps their hashes."""
    actions.delete(actor=request.user, build=find_build(request, key))
    return Status(204, None)


@router.get("/builds/{int:key}/products", response=list[ProductOut])
@paginate
def list_products(request: SignedInRequest, key: int) -> QuerySet[Product]:
    """Each dataset in the order in which it was built, or the results of a display set."""
    return find_build(request, key).products.brief()


@router.get("/builds/{int:key}/products/{int:product}/report", openapi_extra=FILE)
def read_product_report(
    request: SignedInRequest, key: int, product: int, format: ReportFormat = "json"
) -> HttpResponse:
    """The check of a dataset's first file, as `pmxspec check` writes it."""
    return downloads.report_file(_product(request, key, product), format)


@router.get("/builds/{int:key}/products/{int:product}/files/{format}", openapi_extra=FILE)
def download_product(
    request: SignedInRequest, key: int, product: int, format: BuildFormat
) -> HttpResponse:
    return downloads.data_file(_product(request, key, product), _ENDINGS[format])


@router.get("/builds/{int:key}/zip", openapi_extra=FILE)
def download_build(request: SignedInRequest, key: int) -> FileResponse:
    """Every file and check report, and `notes.txt`, which names whatever was not built."""
    return downloads.zip_file(find_build(request, key))


def _of_a_specification(request: SignedInRequest, given: BuildIn, spec: Specification) -> Build:
    if given.version != DRAFT:
        version = find_version(request, spec.slug, given.version or "latest")
        document = version.document
    elif actions.may_build_the_draft(request.user, spec):
        version, document = None, spec.draft.document
    else:
        raise Refused(f"You hold no draft of {spec}. Choose a version.")
    order = _order(request, given, [document])
    return actions.of_a_specification(actor=request.user, spec=spec, version=version, order=order)


def _of_a_study(request: SignedInRequest, given: BuildIn, study: Study) -> Build:
    if given.version not in (None, "latest"):
        raise ReadError("version: A study is built from each dataset’s latest version.")
    documents = [each.document for each in contents.visible(request.user, contents.datasets(study))]
    order = _order(request, given, documents)
    return actions.of_a_study(actor=request.user, study=study, order=order)


def _order(request: SignedInRequest, given: BuildIn, documents: list[Document]) -> actions.Order:
    """Validates the request with the form of the pages, which knows formats by their endings."""
    form = BuildForm.of(documents, given.model_dump(), request.FILES)
    offered = [_NAMES[ending] for ending in form.formats]
    if others := ", ".join(name for name in given.formats if name not in offered):
        raise ReadError(f"formats: This cannot be written as {others}. Use {', '.join(offered)}.")
    endings = [_ENDINGS[name] for name in dict.fromkeys(given.formats)]
    form.data = {**form.data, "endings": endings or form.fields["endings"].initial}
    require_valid(form)
    return form.order


def _product(request: SignedInRequest, key: int, product: int) -> Product:
    return get_object_or_404(find_build(request, key).products.brief(), pk=product)
