"""The pages of an import: upload, say which column is which, preview, and only then import.

A draft's download as a workbook, which can be edited and imported again, is here too.
"""

from functools import partial
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST, require_safe

from accounts.rights import Right, SignedInRequest, requires
from derivations import published
from exports import stored
from imports.uploads import actions
from imports.uploads.forms import ColumnsForm, CreationForm, UploadForm
from imports.uploads.models import Upload
from jobs.subprocesses import pools
from pmxspec.document import canonical, diff
from pmxspec.formats import FORMATS, revision
from pmxspec.readers import workbook
from pmxspec.readers.errors import ColumnsNeeded, ReadError
from pmxspec.readers.reading import Reading
from specs import findings
from specs.actions import locks
from specs.actions.guards import require_changeable
from specs.models import Draft, Specification
from specs.views import browsing
from specs.views.finding import find_spec, refusals_shown


@requires(Right.WRITE)
def new(request: SignedInRequest, slug: str = "") -> HttpResponse:
    onto = find_spec(request, slug) if slug else None
    form = UploadForm(request.POST, request.FILES) if request.method == "POST" else UploadForm()
    if form.is_valid():
        try:
            with refusals_shown(request):
                upload = actions.receive(actor=request.user, onto=onto, **form.cleaned_data)
                return redirect("uploads:preview", upload.pk)
        except ReadError as error:
            form.add_error("file", f"{form.cleaned_data['name']}: {error}")
    return render(request, "uploads/new.html", {"form": form, "spec": onto})


@require_safe
@never_cache
@requires(Right.WRITE)
def draft_workbook(request: SignedInRequest, slug: str) -> HttpResponse:
    spec = find_spec(request, slug)
    with refusals_shown(request):
        file = stored.render(published.edition(_draft(spec).content), FORMATS["xlsx"])
        return browsing.download(file.content, file.name, FORMATS["xlsx"].media_type)
    return redirect(spec)


@never_cache
@requires(Right.WRITE)
def columns(request: SignedInRequest, key: UUID) -> HttpResponse:
    upload = _find(request, key)
    try:
        found = pools.read(upload.received.survey)
    except ReadError as error:
        return _unusable(request, upload, error)
    if not found:
        return redirect("uploads:preview", key)
    form = ColumnsForm(found, request.POST or None)
    if form.is_valid():
        Upload.objects.filter(pk=key).update(columns=form.cleaned_data)
        return redirect("uploads:preview", key)
    return render(request, "uploads/columns.html", {"upload": upload, "form": form})


@never_cache
@requires(Right.WRITE)
def preview(request: SignedInRequest, key: UUID) -> HttpResponse:
    upload = _find(request, key)
    try:
        reading = actions.read(upload)
        if reading.format == workbook.HOUSE_STYLE and not upload.columns:
            return redirect("uploads:columns", key)
        if upload.onto:
            return _changes(request, upload, reading, upload.onto)
    except ColumnsNeeded:
        return redirect("uploads:columns", key)
    except ReadError as error:
        return _unusable(request, upload, error)
    return _creation(request, upload, reading)


@require_POST
@requires(Right.WRITE)
def discard(request: SignedInRequest, key: UUID) -> HttpResponse:
    upload = _find(request, key)
    upload.delete()
    return redirect(upload.onto or "uploads:new")


def _unusable(request: SignedInRequest, upload: Upload, error: ReadError) -> HttpResponse:
    return render(request, "uploads/preview.html", {"upload": upload, "error": error})


def _creation(request: SignedInRequest, upload: Upload, reading: Reading) -> HttpResponse:
    form = CreationForm(request.user, reading.package, request.POST or None)
    if form.is_valid():
        with refusals_shown(request):
            made = actions.create(actor=request.user, upload=upload, **form.cleaned_data)
            messages.success(request, f"{upload} is imported. The audit trail keeps the notes.")
            return redirect(made)
    datasets = [
        {
            "document": document,
            "levels": sum(len(variable.value_levels) for variable in document.variables),
            "errors": sum(not each.path.startswith("info.") for each in findings.errors(document)),
        }
        for document in reading.package.datasets
    ]
    context = {"form": form, "datasets": datasets, "notes": reading.notes}
    return _page(request, "uploads/creation.html", upload, reading, context)


def _changes(
    request: SignedInRequest, upload: Upload, reading: Reading, spec: Specification
) -> HttpResponse:
    draft = _draft(spec)
    typed = {variable.name.upper() for variable in draft.document.variables}
    marked = reading.with_blank_types_marked(typed)
    revised = pools.read(partial(revision.revised, draft.document, marked))
    with refusals_shown(request):
        require_changeable(spec)
        if request.method == "POST":
            seen = request.POST.get("seen", "")
            actions.apply(actor=request.user, upload=upload, document=revised.document, seen=seen)
            messages.success(request, f"{upload} is applied to the draft. Undo takes it back.")
            return redirect("specs:edit", spec.slug)
    context = {
        "changes": diff.compare(draft.document, revised.document),
        "titles": ["The draft now", "With the file"],
        "notes": revised.notes,
        "seen": canonical.digest(draft.content),
    }
    return _page(request, "uploads/changes.html", upload, reading, context)


def _page(
    request: SignedInRequest, name: str, upload: Upload, reading: Reading, context: dict[str, Any]
) -> HttpResponse:
    return render(request, name, {"upload": upload, "reading": reading, **context})


def _draft(spec: Specification) -> Draft:
    """The draft as it is, or as it would start."""
    return spec.open_draft or locks.next_draft(spec.versions.latest("number"))


def _find(request: SignedInRequest, key: UUID) -> Upload:
    upload = get_object_or_404(Upload, pk=key, owner=request.user)
    if upload.onto:
        find_spec(request, upload.onto.slug)
    return upload
