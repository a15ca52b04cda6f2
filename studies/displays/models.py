"""Call templates, with which displays are programmed as calls of a company's own SAS macros."""

from typing import get_args

from django.core.exceptions import ValidationError
from django.db import models
from simple_history.models import HistoricalRecords

from pmxspec.builtin import templates
from pmxspec.document import Edition
from pmxspec.document.displays import Kind
from pmxspec.writers.errors import RenderError


class CallTemplate(models.Model):
    """A template of SAS code that replaces the standalone program for one kind of display."""

    kind = models.CharField(max_length=50, unique=True, choices=[(k, k) for k in get_args(Kind)])
    text = models.TextField(
        help_text="As in %demog(data={{ dataset }}, where={{ population_where }}). "
        "Help lists the values under “Tables, listings and figures”."
    )
    is_active = models.BooleanField("in use", default=True)
    history = HistoricalRecords()

    class Meta:
        ordering = ["kind"]

    def __str__(self) -> str:
        return self.kind

    def clean(self) -> None:
        """It is tried on the standard display of its kind."""
        from pmxspec.programs import call_templates

        library = templates.standard_displays()
        shell = next((s for s in library.displays if s.kind == self.kind), library.displays[0])
        try:
            call_templates.render(Edition.of(library), shell, self.text)
        except RenderError as error:
            raise ValidationError({"text": str(error)}) from None

    @classmethod
    def in_use(cls) -> dict[str, str]:
        return dict(cls.objects.filter(is_active=True).values_list("kind", "text"))
