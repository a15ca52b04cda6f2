"""The admin pages for loading and removing releases of controlled terminology."""

import hashlib
from datetime import date
from functools import partial
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.db.models import Count, QuerySet
from django.http import HttpRequest

from jobs.subprocesses import pools
from pmxspec.readers import terminology
from pmxspec.readers.errors import ReadError
from pmxspec.readers.reading import Note
from templates_lib.terminology import actions, in_subprocess
from templates_lib.terminology.models import Release


class ReleaseForm(forms.ModelForm):
    """The form for uploading a release, which reads the file as it is validated."""

    file = forms.FileField(help_text="As NCI publishes it: text, ODM XML or Excel.")

    class Meta:
        model = Release
        fields = ["file", "publishing_set", "version"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.notes: tuple[Note, ...] = ()
        for name in self.fields.keys() - {"file"}:
            self.fields[name].required = False
            self.fields[name].help_text = "Needed only if neither the file nor its name says it."

    def clean(self) -> dict[str, Any]:
        given = self.cleaned_data
        if self.errors:
            return given
        content = given["file"].read(terminology.MAX_MEGABYTES * 2**20 + 1)
        try:
            read, self.notes = pools.read(partial(in_subprocess.read, given["file"].name, content))
            day = date.fromisoformat(read.version) if read.version else None
        except (ReadError, ValueError) as error:
            raise forms.ValidationError({"file": str(error)}) from None
        for name, stated in {"publishing_set": read.publishing_set, "version": day}.items():
            given[name] = given[name] or stated
            if not given[name]:
                self.add_error(name, "The file does not say, so you must.")
            elif stated and stated != given[name]:
                self.add_error(name, f"The file or its name says {stated}.")
        key = {name: given.get(name) for name in ("publishing_set", "version")}
        if loaded := Release.objects.filter(**key).first():
            raise forms.ValidationError(f"{loaded} is loaded already.")
        return given | {"codelists": read.codelists, "sha256": hashlib.sha256(content).hexdigest()}


@admin.register(Release)
class ReleaseAdmin(admin.ModelAdmin):
    """Lets admins load, view and remove releases, but not change them."""

    list_display = ["__str__", "size", "loaded_by", "loaded_at"]
    list_select_related = ["loaded_by"]
    actions = None

    def get_queryset(self, request: HttpRequest) -> QuerySet[Release]:
        return super().get_queryset(request).annotate(size=Count("codelists"))

    @admin.display(description="Codelists")
    def size(self, release: Any) -> int:
        return release.size

    def has_change_permission(self, request: HttpRequest, obj: object = None) -> bool:
        return False

    def get_form(self, request: Any, obj: Any = None, change: bool = False, **kwargs: Any) -> Any:
        return super().get_form(request, obj, change, **kwargs) if obj else ReleaseForm

    def save_model(self, request: Any, obj: Release, form: Any, change: bool) -> None:
        given = dict(form.cleaned_data)
        obj.pk = actions.load(actor=request.user, file_name=given.pop("file").name, **given).pk
        for note in form.notes:
            messages.warning(request, str(note))

    def get_deleted_objects(self, objs: Any, request: Any) -> Any:
        return [str(each) for each in objs], {}, set(), []

    def delete_model(self, request: Any, obj: Release) -> None:
        actions.remove(actor=request.user, release=obj)
