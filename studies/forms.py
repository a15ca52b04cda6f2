from typing import Any

from django import forms

from accounts.models import User
from pmxspec.document import Information, Study
from specs.forms import CellField, ProjectForm
from specs.models import Specification


class StudyForm(ProjectForm):
    name = CellField(Study, "name")
    field_order = ["name"]


class FilterForm(forms.Form):
    name = forms.CharField(required=False, widget=forms.SearchInput)
    archived = forms.BooleanField(required=False)


class SubmitForm(forms.Form):
    note = CellField(
        Information,
        "change_note",
        required=False,
        widget=forms.Textarea({"rows": 3}),
        help_text="Required, except for the first version.",
    )


class MemberForm(forms.Form):
    spec = forms.ModelChoiceField(
        Specification.objects.none(),
        to_field_name="slug",
        widget=forms.TextInput,
        error_messages={"invalid_choice": "No specification in use has this ID."},
    )

    def __init__(self, user: User, *args: Any) -> None:
        super().__init__(*args)
        specs = Specification.objects.visible_to(user).in_use()
        self.fields["spec"].queryset = specs  # type: ignore[attr-defined]
