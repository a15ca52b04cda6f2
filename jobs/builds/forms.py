"""The form that starts a build, on a page or through the API."""

from collections import Counter
from collections.abc import Sequence
from typing import Any, Self

from django import forms
from django.conf import settings
from django.core.files import File

from imports.uploads.forms import ENCODINGS, FilesField
from jobs.builds.actions import Order
from jobs.builds.models import FORMATS, RESULTS
from pmxspec.building import runner, simulated
from pmxspec.building.sources import is_source
from pmxspec.document import Document

DRAFT = "draft"


def needed_sources(documents: Sequence[Document]) -> list[str]:
    """Names the sources that the documents read, and that none of them builds."""
    needed = {name for each in documents for name in runner.needed_by(each)}
    if shells := [shell for each in documents for shell in each.displays]:
        needed = {name.strip().upper() for s in shells for name in (s.subjects, s.dataset)}
    return sorted(needed - {each.general.dataset_name.upper() for each in documents})


class BuildForm(forms.Form):
    """The sources and options of a build."""

    version = forms.ChoiceField()
    sources = FilesField(label="Sources", most=None, required=False)
    simulated = forms.BooleanField(label="Use the simulated study instead", required=False)
    endings = forms.MultipleChoiceField(
        label="Write",
        choices=FORMATS.items(),
        initial=[".xpt", ".csv"],
        widget=forms.CheckboxSelectMultiple,
    )
    encoding = forms.ChoiceField(choices=ENCODINGS.items(), required=False)

    needed: Sequence[str] = ()
    """The names of the sources to upload."""

    def __init__(
        self, *args: Any, versions: dict[str, str], can_simulate: bool, of_displays: bool
    ) -> None:
        super().__init__(*args)
        self.formats = RESULTS if of_displays else FORMATS
        if of_displays:
            self.fields["endings"] = forms.MultipleChoiceField(
                label="Write",
                choices=RESULTS.items(),
                initial=[".rtf", ".csv"],
                widget=forms.CheckboxSelectMultiple,
            )
        self.fields["version"] = forms.ChoiceField(choices=versions.items())
        if not versions:
            del self.fields["version"]
        if not can_simulate:
            del self.fields["simulated"]
        self.fields["sources"].widget.attrs["data-max-mb"] = limit = settings.MAX_DATASET_MB
        self.fields["sources"].help_text = (
            f"Files named like their source, such as dm.xpt, or ZIP files of them; {limit} MB in "
            "all. To pool studies, give a ZIP file for each. They are deleted after the build."
        )

    @classmethod
    def of(
        cls, documents: Sequence[Document], *args: Any, versions: dict[str, str] | None = None
    ) -> Self:
        """Makes the form with the formats and sources that suit these documents."""
        needed = needed_sources(documents)
        form = cls(
            *args,
            versions=versions or {},
            can_simulate=bool(needed) and simulated.SOURCES.issuperset(needed),
            of_displays=any(each.is_display_set for each in documents),
        )
        form.needed = needed
        return form

    def clean_sources(self) -> list[File]:
        files = self.cleaned_data["sources"]
        for name, count in Counter(file.name.lower() for file in files).items():
            if count > 1:
                raise forms.ValidationError(f"Two files are called {name}.")
            if not (is_source(name) or name.endswith(".zip")):
                raise forms.ValidationError(
                    f"{name} is not XPT, sas7bdat, Dataset-JSON, Parquet, xlsx, CSV, R data or ZIP."
                )
        return files

    def clean(self) -> dict[str, Any]:
        given = self.cleaned_data
        if self.data.get("simulated") and "simulated" not in self.fields:
            lacking = ", ".join(name for name in self.needed if name not in simulated.SOURCES)
            reason = f"The simulated study has no {lacking}." if lacking else "No source is named."
            self.add_error("sources", f"{reason} Choose the files instead.")
        elif "sources" in given and bool(given["sources"]) == given.get("simulated", False):
            either = ", or else the simulated study" * ("simulated" in self.fields)
            self.add_error("sources", f"Choose the files{either}.")
        return given

    @property
    def order(self) -> Order:
        return Order(*(self.cleaned_data[name] for name in ("sources", "endings", "encoding")))
