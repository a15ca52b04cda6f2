from functools import partial
from io import BytesIO
from typing import Any

from django import forms

from jobs.subprocesses import pools
from pmxspec.document import Document
from pmxspec.readers import files
from pmxspec.readers.errors import ReadError
from templates_lib.models import Template

_DESCRIPTION = forms.Textarea({"rows": 3, "cols": 60})


class CloneForm(forms.ModelForm):
    class Meta:
        model = Template
        fields = ["name", "description"]
        widgets = {"description": _DESCRIPTION}


class ImportForm(forms.Form):
    file = forms.FileField(help_text="A template’s export, or one dataset in any format.")
    name = forms.CharField(
        max_length=100, required=False, help_text="If empty, the dataset type in the file."
    )
    description = forms.CharField(required=False, widget=_DESCRIPTION)
    replace = forms.BooleanField(
        required=False, label="If a template has this name, publish the file as its next version"
    )
    partly = forms.BooleanField(required=False, label="Leave out what a template cannot hold")

    def clean_file(self) -> Document:
        file = self.cleaned_data["file"]
        content = BytesIO(file.read(files.MAX_MEGABYTES * 2**20 + 1))
        try:
            return pools.read(partial(files.read_open, content))
        except ReadError as error:
            raise forms.ValidationError(f"{file.name}: {error}") from None

    def clean(self) -> dict[str, Any]:
        given = self.cleaned_data
        if not self.errors:
            name = given["name"] = given["name"] or given["file"].info.dataset_type
            if not name:
                self.add_error("name", "The file names no dataset type, so give a name.")
            elif Template.objects.filter(name__iexact=name).exists() and not given["replace"]:
                self.add_error("name", f"There is a template {name}. Rename this, or tick below.")
        return given
