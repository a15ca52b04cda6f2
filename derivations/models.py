"""The formulas that admins edit, and the immutable versions that are published from them."""

from functools import cached_property, lru_cache

from django.db import models
from django.utils import timezone
from simple_history.models import HistoricalRecords

from accounts.models import User
from audit.models import append_only
from pmxspec.document import cells
from pmxspec.document.formulas import LibraryFormula
from pmxspec.formulas import library

_definition = lru_cache(maxsize=512)(LibraryFormula.model_validate_json)


class Formula(models.Model):
    TYPED = ("title", "inputs", "expression", "unit", "meaning", "source")

    name = models.CharField(
        max_length=32, unique=True, help_text="As formulas call it: bsa_haycock."
    )
    title = models.CharField(max_length=200, help_text="As documents call it.")
    inputs = models.TextField(
        blank=True,
        help_text="One a line: name | unit, or “text” | meaning, if that is not the name. An input "
        "that means sex holds M or F, and one that means race holds Y for Black or else N.",
    )
    expression = models.TextField("formula")
    unit = models.CharField(max_length=100, blank=True, help_text="Of the result.")
    meaning = models.CharField(
        max_length=100,
        blank=True,
        help_text="Of the result. Authors can switch between formulas that share it.",
    )
    source = models.TextField(help_text="Where it was published.")
    examples = models.TextField(
        blank=True, help_text="Checked at every save. One a line: weight=75 height=170 -> 1.895"
    )
    is_active = models.BooleanField("in use", default=True)
    latest = models.ForeignKey(
        "FormulaVersion", models.PROTECT, null=True, editable=False, related_name="+"
    )
    history = HistoricalRecords(excluded_fields=["latest"])

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    @classmethod
    def newest(cls) -> dict[str, LibraryFormula]:
        rows = cls.objects.filter(is_active=True).values_list("name", "latest__content")
        return {name: _definition(content) for name, content in rows if content}

    def compose(self, version: int) -> LibraryFormula:
        typed = {name: cells.storable(getattr(self, name)).strip() for name in self.TYPED}
        return library.compose(name=self.name, version=version, **typed)


class FormulaVersion(models.Model):
    formula = models.ForeignKey(Formula, models.PROTECT, related_name="versions")
    number = models.PositiveIntegerField()
    content = models.TextField()
    published_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    published_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["formula", "number"], name="formula_numbered_once")
        ]
        triggers = append_only()

    def __str__(self) -> str:
        return f"{self.formula} version {self.number}"

    @cached_property
    def definition(self) -> LibraryFormula:
        return _definition(self.content)
