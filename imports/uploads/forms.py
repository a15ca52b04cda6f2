"""The forms of an import: the upload, the meaning of its columns, and what to create."""

from collections import Counter
from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile

from accounts.models import User
from pmxspec.document import Information, Package, Study
from pmxspec.document.base import NOT_IN_LINE
from pmxspec.readers import house_style
from pmxspec.readers.formats import MAX_MEGABYTES
from specs.forms import CellField, ProjectForm

MAX_COMPANIONS = 20
ENCODINGS = {
    "": "Tell from the file",
    "cp1252": "Western European (Windows-1252)",
    "cp1250": "Central European (Windows-1250)",
    "cp1251": "Cyrillic (Windows-1251)",
    "mac_roman": "Macintosh",
    "cp932": "Japanese (Shift JIS)",
    "gb18030": "Chinese, simplified (GB 18030)",
    "cp950": "Chinese, traditional (Big5)",
    "cp949": "Korean",
}


class SeveralFiles(forms.FileInput):
    """A file input that lets the user choose several files."""

    allow_multiple_selected = True


class FilesField(forms.FileField):
    """A form field for several uploaded files, of which none may be empty."""

    widget = SeveralFiles

    def __init__(self, *, most: int | None = MAX_COMPANIONS, **options: Any) -> None:
        super().__init__(**options)
        self.most = most

    def clean(self, data: Any, initial: Any = None) -> list[UploadedFile]:
        if self.most and len(data or ()) > self.most:
            raise forms.ValidationError(f"Choose at most {self.most} files.")
        for empty in (each for each in data or () if not each.size):
            raise forms.ValidationError(f"{empty.name} is empty.")
        return [super(FilesField, self).clean(each, initial) for each in data or ()]


class UploadForm(forms.Form):
    """The form for uploading a specification's file, with the files that it names."""

    file = forms.FileField(help_text=f"At most {MAX_MEGABYTES} MB. The content tells the format.")
    companions = FilesField(
        label="Files that it names",
        required=False,
        help_text="For yspec: its lookup and import files, and ysdb_internal.yml if it uses that.",
    )
    encoding = forms.ChoiceField(choices=ENCODINGS.items(), required=False)

    def clean(self) -> dict[str, Any]:
        given = self.cleaned_data
        if self.errors:
            return given
        file, beside = given["file"], given["companions"]
        if sum(each.size for each in (file, *beside)) > MAX_MEGABYTES * 2**20:
            raise forms.ValidationError({"file": f"The limit is {MAX_MEGABYTES} MB in all."})
        return {
            "name": NOT_IN_LINE.sub("_", file.name),
            "content": file.read(),
            "companions": {NOT_IN_LINE.sub("_", each.name): each.read() for each in beside},
            "encoding": given["encoding"],
        }


class ColumnsForm(forms.Form):
    """The form in which the user says which field each column of a house-style table holds."""

    def __init__(self, columns: list[house_style.Column], *args: Any) -> None:
        super().__init__(*args)
        self.columns = {f"column-{number}": each for number, each in enumerate(columns)}
        for name, column in self.columns.items():
            choices = column.choices().items()
            self.fields[name] = forms.ChoiceField(
                label=column.heading, choices=choices, initial=column.guess, required=False
            )

    def rows(self) -> list[tuple[forms.BoundField, house_style.Column]]:
        return [(self[name], column) for name, column in self.columns.items()]

    def clean(self) -> dict[str, Any]:
        chosen = {c.key: self.cleaned_data.get(name, "") for name, c in self.columns.items()}
        if "name" not in chosen.values():
            raise forms.ValidationError("Say which column holds the variables’ names.")
        uses = Counter((chosen[c.key], s) for c in self.columns.values() for s in c.sheets or [""])
        for field in (field for (field, _), count in uses.items() if field and count > 1):
            raise forms.ValidationError(f"Two columns are chosen as {house_style.FIELDS[field]}.")
        return chosen


class CreationForm(ProjectForm):
    """The form that confirms an import, with the names and the project of what it creates."""

    study_name = CellField(Study, "name")
    compound = CellField(Information, "compound")
    indication = CellField(Information, "indication", required=False)
    field_order = ["study_name", "compound", "indication"]

    def __init__(self, user: User, package: Package, *args: Any) -> None:
        info = package.datasets[0].info if package.datasets else Information()
        initial = {"study_name": package.study.name, **info.model_dump()}
        super().__init__(user, *args, initial=initial)
        if not package.has_study:
            del self.fields["study_name"]
