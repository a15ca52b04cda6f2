"""The search index, which is filled from the latest versions."""

from django.contrib.postgres.fields import ArrayField
from django.contrib.postgres.indexes import GinIndex, OpClass
from django.db import models
from django.db.models.functions import Upper

from pmxspec.document.variables import list_codes
from specs.models.specifications import Specification


def _letter_groups(text: Upper | str) -> models.Func:
    """Every two and three letters in a row, as pg_trgm would give if every Postgres had it."""
    groups = ArrayField(models.TextField())
    return models.Func(text, function="specs_letter_groups", output_field=groups)


class Definition(models.Model):
    """A variable, derivation or flag as search finds it: once, however many have it."""

    class Table(models.TextChoices):
        VARIABLES = "variables"
        DERIVATIONS = "derivations"
        FLAGS = "flags"

    digest = models.CharField(max_length=32, primary_key=True)
    table = models.CharField(max_length=20, choices=Table)
    name = models.TextField()
    label = models.TextField()
    type = models.CharField(max_length=4)
    unit = models.TextField()
    codes = models.JSONField(default=list, help_text="Pairs of a value and its meaning.")
    text = models.TextField()
    words = models.TextField(help_text="All that is searched, case-folded.")

    class Meta:
        indexes = [
            models.Index(fields=["name", "-table", "digest"], name="definition_in_order"),
            models.Index(OpClass(Upper("name"), "text_pattern_ops"), name="definition_by_name"),
            GinIndex(_letter_groups(Upper("label")), name="definition_by_label", fastupdate=False),
            GinIndex(_letter_groups("words"), name="definition_by_words", fastupdate=False),
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def listed_codes(self) -> str:
        return list_codes(dict(self.codes))


class Occurrence(models.Model):
    """A definition in the latest version of a specification."""

    definition = models.ForeignKey(
        Definition, models.CASCADE, related_name="occurrences", db_index=False
    )
    specification = models.ForeignKey(Specification, models.CASCADE, related_name="occurrences")
    row = models.CharField(max_length=64)

    class Meta:
        indexes = [models.Index(fields=["definition", "-id"], name="occurrence_newest_first")]

    def __str__(self) -> str:
        return f"{self.definition} in {self.specification}"
