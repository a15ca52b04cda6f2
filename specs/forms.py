import re
from typing import Any

from django import forms
from django.db.models import Func, QuerySet, TextField, Value
from django.db.models.functions import Lower
from django.forms.renderers import Jinja2

from accounts.models import Project, User
from pmxspec.document import Information, cells
from pmxspec.document.base import Part
from pmxspec.document.study_details import STUDY_DETAILS
from specs.models import Definition, Specification, Status
from specs.search.queries import MAX_WORDS
from templates_lib.models import Template


class CellField(forms.CharField):
    """Reads its text as the editor's cell of the same name would."""

    def __init__(self, part: type[Part], name: str, **options: Any) -> None:
        super().__init__(label=part.title_of(name), **options)
        self.part, self.name = part, name

    def to_python(self, value: Any) -> str:
        try:
            return str(cells.read(self.part, self.name, super().to_python(value) or ""))
        except cells.BadCell as problem:
            raise forms.ValidationError(str(problem)) from None


class ProjectForm(forms.Form):
    project = forms.ModelChoiceField(
        Project.objects.none(),
        required=False,
        label="Project, for access",
        empty_label="Everybody on this site",
        help_text="A restricted project is seen by its members only.",
    )

    def __init__(self, user: User, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        projects = Project.objects.visible_to(user)
        self.fields["project"].queryset = projects  # type: ignore[attr-defined]
        if not projects:
            del self.fields["project"]


class CopyForm(ProjectForm):
    compound = CellField(Information, "compound")
    indication = CellField(Information, "indication")
    field_order = ["compound", "indication"]


class TemplateField(forms.ModelChoiceField):
    def label_from_instance(self, obj: Any) -> str:
        return f"{obj.name}: {obj.description}" if obj.description else obj.name


class NewForm(CopyForm):
    source = TemplateField(
        Template.objects.filter(is_active=True, latest__isnull=False),
        widget=forms.RadioSelect,
        label="Template",
    )
    field_order = ["source", "compound", "indication"]


class RestoreForm(forms.Form):
    note = CellField(Information, "change_note", required=False, max_length=2000)


class ReasonForm(forms.Form):
    reason = forms.CharField(widget=forms.Textarea({"rows": 4}))


class SearchForm(forms.Form):
    q = forms.CharField(
        label="Words", required=False, max_length=200, widget=forms.SearchInput({"autofocus": True})
    )
    table = forms.ChoiceField(
        label="Among", choices=[("", "Everything"), *Definition.Table.choices], required=False
    )

    def clean_q(self) -> str:
        if len(self.cleaned_data["q"].split()) > MAX_WORDS:
            raise forms.ValidationError(f"Search for at most {MAX_WORDS} words.")
        return self.cleaned_data["q"]


class StudyForm(forms.Form):
    study = forms.CharField(required=False, widget=forms.SearchInput)


class DraftForm(forms.Form):
    """Which draft the page shows, and at which revision."""

    draft = forms.UUIDField()
    revision = forms.IntegerField()


class UploadForm(forms.Form):
    draft = forms.UUIDField()
    file = forms.FileField()


class FilterForm(forms.Form):
    LOOKUPS = {
        "id": "slug",
        "compound": "compound",
        "type": "dataset_type",
        "indication": "indication",
        "study": "study_names",
        "creator": "created_by__name",
        "modifier": "modified_by__name",
    }
    COLUMNS: dict[str, tuple[str, Lower | str]] = {
        "id": ("ID", Lower("slug")),
        "compound": ("Compound", Lower("compound")),
        "type": ("Type", Lower("dataset_type")),
        "indication": ("Indication", Lower("indication")),
        "study": ("Studies", "studies"),
        "status": ("Status", "status"),
        "creator": ("Created by", Lower("created_by__name")),
        "modifier": ("Modified by", Lower("modified_by__name")),
        "modified": ("Modified", "modified_at"),
    }
    DEFAULT_SORT = "-modified"
    default_renderer = Jinja2()  # Nine widgets take Django's templates several milliseconds.

    id = forms.CharField(label="ID", required=False)
    compound = forms.CharField(required=False)
    type = forms.CharField(required=False)
    indication = forms.CharField(required=False)
    study = forms.CharField(required=False)
    creator = forms.CharField(label="Created by", required=False)
    modifier = forms.CharField(label="Modified by", required=False)
    status = forms.ChoiceField(
        choices=[("", "Any"), *Status.choices, ("archived", "Archived")], required=False
    )
    sort = forms.CharField(required=False, widget=forms.HiddenInput)

    @property
    def sorting(self) -> str:
        wanted = self.cleaned_data.get("sort", "")
        return wanted if wanted.removeprefix("-") in self.COLUMNS else self.DEFAULT_SORT

    def narrow(self, specs: QuerySet[Specification]) -> QuerySet[Specification]:
        if not self.is_valid():
            return specs.none().order_by("id")
        wanted = self.cleaned_data
        names = Func("studies", Value("\n"), function="array_to_string", output_field=TextField())
        wanted["id"] = re.sub(r"[:\s]+", "-", wanted["id"])  # As PmWebSpec wrote its IDs.
        conditions = {f"{c}__icontains": wanted[k] for k, c in self.LOOKUPS.items() if wanted[k]}
        conditions["archived"] = wanted["status"] == "archived"
        if wanted["status"] in Status.values:
            conditions["status"] = wanted["status"]
        if wanted["type"].casefold() != STUDY_DETAILS.casefold():  # They are found by their study.
            specs = specs.exclude(dataset_type=STUDY_DETAILS)
        key, sign = self.COLUMNS[self.sorting.removeprefix("-")][1], self.sorting.startswith("-")
        ordered = specs.alias(study_names=names).filter(**conditions).order_by(key, "id")
        return ordered.reverse() if sign else ordered
