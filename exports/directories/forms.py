"""The form for requesting a directory."""

from typing import Any

from django import forms

from exports.directories import paths
from exports.directories.models import Layout


def _plain_name(value: str) -> None:
    try:
        paths.check_name(value)
    except paths.BadPath as problem:
        raise forms.ValidationError(str(problem)) from None


class RequestForm(forms.Form):
    """The form for requesting a directory: a field for each blank of the layout, and a note."""

    def __init__(self, layout: Layout, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.blanks = layout.blanks
        for name in self.blanks:
            self.fields[name] = forms.CharField(validators=[_plain_name])
        # No blank can have this name, which has a capital.
        self.fields["Note"] = forms.CharField(
            label="Note for the admins", required=False, widget=forms.Textarea({"rows": 3})
        )

    def arguments(self) -> dict[str, Any]:
        given = self.cleaned_data
        return {"values": {name: given[name] for name in self.blanks}, "note": given["Note"]}
