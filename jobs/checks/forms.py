"""The forms that start a check, or repeat one with other roles."""

from typing import Any

from django import forms
from django.conf import settings

from imports.uploads.forms import ENCODINGS
from jobs.checks.models import Check
from pmxspec.checks.checking import Options
from pmxspec.data.pharmacometric import roles
from pmxspec.data.pharmacometric.tools import TOOLS
from pmxspec.readers.errors import ReadError

_DETECT, _NONE = "Detect automatically", " none"
"""No column's name starts with a blank."""
_TOOLS = {"nonmem": "NONMEM", "nlmixr2": "nlmixr2", "saemix": "saemix"}
_ROLES = {
    "id": "Subject",
    "time": "Time",
    "dv": "Observation",
    "amt": "Amount of a dose",
    "evid": "Event type",
    "mdv": "Missing observation",
    "cmt": "Compartment",
    "exclusion": "Exclusion flag",
    "subject": "Subject as text",
    "since_dose": "Time since the dose",
    "date": "Date",
    "analyte": "Analyte",
    "occasion": "Occasion",
    "rate": "Infusion rate",
    "duration": "Infusion duration",
    "addl": "Additional doses",
    "ii": "Dosing interval",
    "ss": "Steady state",
    "administration": "Administration type",
    "cens": "Censoring",
    "limit": "Censoring limit",
    "row": "Row number",
    "pcmt": "Prediction compartment",
    "call": "Forced call",
    "cont": "Continuation",
    "l2": "Level-two group",
}
_MAIN_ROLES = 8


class CheckForm(forms.Form):
    """The dataset and options of a check."""

    file = forms.FileField(label="Dataset")
    subjects = forms.FileField(
        label="The study’s ADSL or DM",
        required=False,
        help_text="If given, the subjects and their values are checked against it.",
    )
    sheet = forms.CharField(required=False, help_text="For a workbook that has several.")
    tool = forms.ChoiceField(
        label="Made for",
        choices={"": _DETECT} | {key: _TOOLS.get(key, key.title()) for key in TOOLS},
        required=False,
    )
    roles = forms.CharField(required=False, widget=forms.HiddenInput)
    """For programs, as `time=HOUR exclusion=FLAG`. People pick them in `RolesForm`."""
    baseline = forms.CharField(
        label="More baseline covariates", required=False, help_text="As in ALB, SMOKER."
    )
    names = forms.CharField(label="Columns of a file without a header", required=False)
    encoding = forms.ChoiceField(choices=ENCODINGS.items(), required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["file"].widget.attrs["data-max-mb"] = limit = settings.MAX_DATASET_MB
        self.fields["file"].help_text = (
            f"XPT, sas7bdat, Dataset-JSON, Parquet, R, xlsx or CSV, of at most {limit} MB. "
            "It is deleted once it has been checked."
        )

    def clean_roles(self) -> dict[str, str]:
        try:
            return roles.chosen(_words(self.cleaned_data["roles"]))
        except ReadError as error:
            raise forms.ValidationError(str(error)) from None

    def chosen_roles(self) -> dict[str, str]:
        return self.cleaned_data["roles"]

    def clean(self) -> dict[str, Any]:
        if self.errors:
            return self.cleaned_data
        given = self.cleaned_data
        options = Options(
            roles=self.chosen_roles(),
            baseline=_words(given["baseline"]),
            names=_words(given["names"]),
            encoding=given["encoding"],
            sheet=given["sheet"],
            tool=given["tool"],
        )
        return {"file": given["file"], "subjects": given["subjects"], "options": options}


class RolesForm(CheckForm):
    """The form that repeats a check, with roles that are picked from the columns in its report.

    The data was deleted when the check ended, so the file has to be sent again.
    """

    def __init__(self, *args: Any, earlier: Check) -> None:
        report, options = earlier.report(), Options(**earlier.options)
        initial = vars(options) | {
            "baseline": ", ".join(options.baseline),
            "names": ", ".join(options.names),
        }
        super().__init__(*args, initial=initial)
        self.fields[
            "file"
        ].help_text = (
            f"Choose {earlier.file_name} again, since it was deleted once it had been checked."
        )
        self.fields["subjects"].required = bool(earlier.subjects_sha256)
        del self.fields["roles"]
        self.suggested = list(report.suggested_roles.values())
        columns = {name: name for name in report.column_names}
        for role, title in _ROLES.items():
            name, found = options.roles.get(role), report.roles.get(role)
            suggested = report.suggested_roles.get(role, "")
            detect = f"{_DETECT} ({found})" if found and name is None else _DETECT
            self.fields[f"role_{role}"] = forms.ChoiceField(
                label=f"{title} ({role})",
                choices={"": detect, _NONE: "No column", **columns},
                initial=suggested if name is None else found or name.upper() or _NONE,
                required=False,
            )

    def main_roles(self) -> list[forms.BoundField]:
        return [self[f"role_{role}"] for role in _ROLES][:_MAIN_ROLES]

    def other_roles(self) -> list[forms.BoundField]:
        return [self[f"role_{role}"] for role in _ROLES][_MAIN_ROLES:]

    def uses_other_roles(self) -> bool:
        return any(each.value() for each in self.other_roles())

    def visible_fields(self) -> list[forms.BoundField]:
        """Those that are not laid out as roles."""
        return [each for each in super().visible_fields() if not each.name.startswith("role_")]

    def chosen_roles(self) -> dict[str, str]:
        picked = {role: self.cleaned_data[f"role_{role}"] for role in _ROLES}
        return {role: "" if name == _NONE else name for role, name in picked.items() if name}


def _words(text: str) -> list[str]:
    return text.replace(",", " ").split()
