"""The rows that admins edit, and the immutable versions that are published from them."""

import re
from functools import cached_property
from typing import Any, ClassVar, get_args

from django.contrib.postgres.fields import ArrayField
from django.core.exceptions import ValidationError
from django.core.validators import RegexValidator
from django.db import models
from django.utils import timezone
from simple_history.models import HistoricalRecords

from accounts.models import User
from audit.models import append_only
from derivations.models import Formula
from pmxspec.builtin import templates
from pmxspec.document import (
    Codelist,
    Derivation,
    Document,
    Flag,
    General,
    Information,
    Variable,
    canonical,
    cells,
)
from pmxspec.document.base import MAX_LINE, Part, Row, new_id
from pmxspec.document.variables import Protectable
from pmxspec.formulas import library

_BAR = re.compile(r"(?<!\\)\|")  # A bar inside a value is written \|.


def line(part: type[Part], field: str, *, blank: bool = True, **options: Any) -> Any:
    """A text column with the title and the choices of a field of the document."""
    choices = [(choice, choice) for choice in cells.choices(part, field) if choice]
    return models.CharField(
        part.title_of(field), max_length=MAX_LINE, blank=blank, choices=choices or None, **options
    )


def attributes(*names: str) -> Any:
    return ArrayField(
        models.CharField(max_length=20, choices=[(name, name) for name in names]),
        verbose_name="fixed attributes",
        default=list,
        blank=True,
    )


class Template(models.Model):
    GENERAL = (
        *("dataset_name", "dataset_label", "dataset_class", "subclass", "record_structure"),
        *("sort_keys", "standard", "domain", "repeating", "unit_style"),
    )

    name = models.CharField(max_length=100, unique=True, help_text="The dataset type.")
    description = models.TextField(blank=True)
    is_active = models.BooleanField("in use", default=True)
    data_model = line(
        Information, "data_model", default="", help_text="Leave it empty for pharmacometric data."
    )
    dataset_name = line(General, "dataset_name")
    dataset_label = line(General, "dataset_label")
    dataset_class = line(General, "dataset_class")
    subclass = line(General, "subclass", default="")
    standard = line(General, "standard", default="", help_text="As in SDTMIG 3.3.")
    domain = line(General, "domain", default="")
    repeating = line(General, "repeating", default="")
    record_structure = line(General, "record_structure")
    sort_keys = line(General, "sort_keys", help_text="Separated by commas.")
    unit_style = line(
        General,
        "unit_style",
        default="",
        help_text="With (unit), a label is Body Weight (kg). Left empty, it is Body Weight[kg].",
    )
    missing_data = models.TextField("missing data and imputation", blank=True)
    latest = models.ForeignKey(
        "TemplateVersion", models.PROTECT, null=True, editable=False, related_name="+"
    )
    history = HistoricalRecords(excluded_fields=["latest"])

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        others = Template.objects.exclude(pk=self.pk).exclude(name=self.name)
        twin = others.filter(name__iexact=self.name).first()
        if twin and not Template.objects.filter(pk=self.pk, name=self.name).exists():
            raise ValidationError({"name": f"This differs from {twin} in letter case only."})

    def compose(self) -> Document:
        """The document that the rows now amount to."""
        general = {name: cells.read(General, name, getattr(self, name)) for name in self.GENERAL}
        document = Document.model_validate(
            {
                "info": {"dataset_type": self.name, "data_model": self.data_model},
                "general": general,
                "missing_data": cells.read(Document, "missing_data", self.missing_data),
                **{
                    table: [row.as_row() for row in model.objects.filter(template=self)]
                    for table, model in TABLES.items()
                },
            }
        )
        return library.pinned(document, Formula.newest)


class TemplateVersion(models.Model):
    """What a template held at one time. Specifications point here, so it never changes."""

    template = models.ForeignKey(Template, models.PROTECT, related_name="versions")
    number = models.PositiveIntegerField()
    content = models.TextField()
    published_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    published_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["template", "number"], name="template_numbered_once")
        ]
        triggers = append_only()

    def __str__(self) -> str:
        return f"{self.template} version {self.number}"

    @cached_property
    def document(self) -> Document:
        return canonical.loads(self.content)


class TemplateRow(models.Model):
    """One row of a table of the document. Its columns are named as that row's fields are."""

    row_type: ClassVar[type[Row]]

    template = models.ForeignKey(Template, models.PROTECT, related_name="+")
    key = models.CharField(
        max_length=64,
        default=new_id,
        validators=[RegexValidator(r"\A[A-Za-z0-9_-]+\Z", "Use letters, digits, - and _.")],
        help_text="Identifies the row from version to version.",
    )
    position = models.PositiveIntegerField(default=10_000, help_text="Lower numbers come first.")
    history = HistoricalRecords(inherit=True)

    objects: ClassVar[models.Manager[Any]] = models.Manager()

    class Meta:
        abstract = True
        ordering = ["template", "position", "id"]
        constraints = [models.UniqueConstraint(fields=["template", "key"], name="%(class)s_key")]

    def __str__(self) -> str:
        return f"{self.template}: {getattr(self, self.shared_fields()[0])}"

    @classmethod
    def shared_fields(cls) -> list[str]:
        names = (field.name for field in cls._meta.fields if field.name not in ("id", "key"))
        return [name for name in names if name in cls.row_type.model_fields]

    @classmethod
    def columns_of(cls, row: Any) -> dict[str, Any]:
        return {"key": row.id, **row.model_dump(mode="json", include=set(cls.shared_fields()))}

    def as_row(self) -> dict[str, Any]:
        values = {"id": self.key, **{name: getattr(self, name) for name in self.shared_fields()}}
        # Browsers send CR LF.
        return {k: v.replace("\r\n", "\n") if isinstance(v, str) else v for k, v in values.items()}


class TemplateVariable(TemplateRow):
    row_type = Variable

    name = line(Variable, "name", blank=False)
    label = line(Variable, "label", blank=False)
    type = line(Variable, "type", blank=False, default="Num")
    unit = line(Variable, "unit")
    rounding = line(Variable, "rounding")
    missing = line(Variable, "missing")
    notes = models.TextField(blank=True, help_text="Printed in the signed documents.")
    guidance = models.TextField(
        blank=True, default="", help_text="Shown to the author as a hint, and never exported."
    )
    source = models.TextField(blank=True)
    required = models.BooleanField(default=False, help_text="Starts every specification.")
    protected = attributes(*get_args(Protectable))
    twin = line(Variable, "twin", help_text="The name of a variable that is added with this one.")
    group = line(Variable, "group", help_text="Variables of one group are added together.")
    codelist = line(Variable, "codelist", help_text="The key of a codelist, or “flags”.")
    data_type = line(Variable, "data_type")
    length = models.PositiveSmallIntegerField(null=True, blank=True)
    significant_digits = models.PositiveSmallIntegerField(null=True, blank=True)
    display_format = line(Variable, "display_format")
    mandatory = models.BooleanField(Variable.title_of("mandatory"), default=False)
    minimum = line(Variable, "minimum", default="")
    maximum = line(Variable, "maximum", default="")
    role = line(Variable, "role")
    meaning = line(
        Variable, "meaning", default="", help_text="As formulas name their inputs: weight."
    )
    origin = line(Variable, "origin")
    origin_source = line(Variable, "origin_source")
    predecessor = line(Variable, "predecessor")
    assigned_value = line(Variable, "assigned_value")
    comment = models.TextField(blank=True)

    class Meta(TemplateRow.Meta):
        verbose_name = "variable"

    def as_row(self) -> dict[str, Any]:
        return {**super().as_row(), "must_exist": self.required}


class TemplateCodelist(TemplateRow):
    row_type = Codelist

    name = line(Codelist, "name", blank=False)
    nci_code = line(Codelist, "nci_code")
    dictionary = line(Codelist, "dictionary", default="", help_text="In place of terms: MedDRA.")
    terms = models.TextField(
        blank=True, help_text="One a line: text value | number | meaning | NCI code"
    )

    class Meta(TemplateRow.Meta):
        verbose_name = "codelist"

    @classmethod
    def columns_of(cls, row: Any) -> dict[str, Any]:
        parts = ([t.text, t.number, t.decode, t.nci_code] for t in row.terms)
        lines = (" | ".join(part.replace("|", r"\|") for part in each) for each in parts)
        return {**super().columns_of(row), "terms": "\n".join(lines)}

    def as_row(self) -> dict[str, Any]:
        lines = [_BAR.split(text, 3) for text in self.terms.splitlines() if text.strip()]
        terms = [
            templates.term(place, [part.strip().replace(r"\|", "|") for part in parts])
            for place, parts in enumerate(lines, 1)
        ]
        return {**super().as_row(), "terms": terms}


class DefaultFormula(TemplateRow):
    row_type = Derivation

    variable = line(Derivation, "variable", blank=False)
    algorithm = models.TextField(
        blank=True, help_text="In prose. Needed unless there is a formula."
    )
    formula = models.TextField(blank=True, default="")


class TemplateFlag(TemplateRow):
    row_type = Flag

    number = models.SmallIntegerField()
    comment = line(Flag, "comment", blank=False)
    description = models.TextField(blank=True)
    condition = models.TextField(blank=True, default="", help_text="A formula.")
    required = models.BooleanField(default=False, help_text="Starts every specification.")
    protected = attributes("number", "comment", "description", "condition")

    class Meta(TemplateRow.Meta):
        verbose_name = "flag"


TABLES: dict[str, type[TemplateRow]] = {
    "variables": TemplateVariable,
    "codelists": TemplateCodelist,
    "derivations": DefaultFormula,
    "flags": TemplateFlag,
}
