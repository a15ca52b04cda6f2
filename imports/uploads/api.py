"""The API route that imports a file."""

from django.db import transaction
from ninja import Field, File, Form, Router, Schema, Status, UploadedFile
from pydantic import Json

from accounts.api import Words, find_project
from accounts.rights import SignedInRequest
from imports.uploads import actions
from imports.uploads.forms import UploadForm
from pmxspec.document import Package
from pmxspec.document.base import Line
from pmxspec.readers.errors import ReadError
from pmxspec.readers.reading import Note
from pmxspec.readers.tables import plain
from studies.models import Study

router = Router(tags=["Imports"])


class ImportIn(Schema):
    """The form fields that are sent with a file to import."""

    compound: Line = Field(min_length=1)
    indication: Line = ""
    study_name: Line = ""
    project: Words = ""
    encoding: Words = ""
    columns: Json[dict[Words, Words]] | None = Field(
        None, description='For a table in your own layout: {"Column": "name", "Meaning": "label"}'
    )
    preview: bool = Field(False, description="Read the file, and create nothing.")


class ImportOut(Schema):
    """The result of an import, or of its preview."""

    format: str
    notes: list[Note] = Field(description="All that was not understood, left out or changed.")
    package: Package | None = Field(None, description="In a preview, what would be created.")
    study: str | None = None
    specifications: list[str] = []


@router.post("/imports", response={200: ImportOut, 201: ImportOut})
@transaction.atomic
def import_file(
    request: SignedInRequest,
    given: Form[ImportIn],
    file: File[UploadedFile],
    companions: File[list[UploadedFile] | None] = None,
) -> Status[dict[str, object]]:
    """Creates a draft for each dataset, and a study if the file describes one."""
    form = UploadForm({"encoding": given.encoding}, request.FILES)
    if not form.is_valid():
        raise ReadError(" ".join(f"{name}: {said[0]}" for name, said in form.errors.items()))
    upload = actions.receive(actor=request.user, **form.cleaned_data)
    upload.columns = {plain(heading): field for heading, field in (given.columns or {}).items()}
    reading = actions.read(upload)
    answer: dict[str, object] = {"format": reading.format, "notes": reading.notes}
    if given.preview:
        upload.delete()
        return Status(200, answer | {"package": reading.package})
    made = actions.create(
        actor=request.user,
        upload=upload,
        compound=given.compound.strip(),
        indication=given.indication.strip(),
        study_name=given.study_name.strip(),
        project=find_project(request.user, given.project),
    )
    if not isinstance(made, Study):
        return Status(201, answer | {"specifications": [made.slug]})
    slugs = list(made.members.values_list("specification__slug", flat=True))
    return Status(201, answer | {"study": str(made.pk), "specifications": slugs})
