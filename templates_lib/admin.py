from collections.abc import Callable
from copy import copy
from typing import Any

from django import forms
from django.contrib import admin
from django.contrib.postgres.fields import ArrayField
from django.db import models, transaction
from django.http import HttpRequest
from django.urls import path, reverse
from django.utils.html import format_html, format_html_join

from accounts.admin import STALE, HistoryAdmin, KeptAdmin, ReadOnlyAdmin, last_change
from pmxspec.document import diff
from templates_lib import actions, views
from templates_lib.models import (
    TABLES,
    DefaultFormula,
    Template,
    TemplateCodelist,
    TemplateFlag,
    TemplateRow,
    TemplateVariable,
    TemplateVersion,
)


def rehearse(action: Callable[[], None]) -> dict[str, str]:
    """What an action would be refused for. Nothing of it is kept."""
    try:
        with transaction.atomic():
            action()
            transaction.set_rollback(True)
    except actions.Unusable as refusal:
        return refusal.problems
    return {}


class PublishingAdmin(HistoryAdmin):
    formfield_overrides = {models.TextField: {"widget": forms.Textarea({"rows": 5, "cols": 90})}}

    def get_form(self, request: Any, obj: Any = None, change: bool = False, **kwargs: Any) -> Any:
        class RehearsedForm(forms.ModelForm):
            seen = forms.IntegerField(
                widget=forms.HiddenInput, required=False, initial=lambda: last_change(obj)
            )

            def full_clean(self) -> None:
                super().full_clean()
                if self.is_bound and not self.errors:
                    trial = copy(self.instance)
                    # Held until the request ends, so that the save goes as its rehearsal did.
                    key = trial.template_id if isinstance(trial, TemplateRow) else trial.pk
                    Template.objects.select_for_update().filter(pk=key).first()
                    if self.cleaned_data["seen"] not in (None, last_change(obj)):
                        self.add_error(None, STALE)
                    own = f".{trial.key}" if isinstance(trial, TemplateRow) else "general"
                    refused = rehearse(lambda: actions.save(actor=request.user, changed=trial))
                    for place, message in refused.items():
                        above, _, field = place.rpartition(".")
                        beside = above.endswith(own) and field in self.fields
                        self.add_error(field if beside else None, message)

        return super().get_form(request, obj, change, **{**kwargs, "form": RehearsedForm})

    def save_model(self, request: Any, obj: Any, form: Any, change: bool) -> None:
        actions.save(actor=request.user, changed=obj)


@admin.register(Template)
class TemplateAdmin(PublishingAdmin, KeptAdmin):
    list_display = ["name", "description", "is_active", "latest", "contents", "tools"]
    change_list_template = "admin/templates_lib/templates.html"

    def get_urls(self) -> list[Any]:
        guarded = self.admin_site.admin_view
        return [
            path("import/", guarded(views.load), name="template-import"),
            path("<int:key>/clone/", guarded(views.clone), name="template-clone"),
            path("<int:key>/v<int:number>/export/", guarded(views.export), name="template-export"),
            *super().get_urls(),
        ]

    @admin.display(description="Tools")
    def tools(self, template: Template) -> str:
        number = template.latest.number if template.latest else 1
        return format_html(
            '<a href="{}">Clone</a> · <a href="{}">Export</a> · '
            '<a href="{}?template__id__exact={}">Versions</a>',
            reverse("admin:template-clone", args=[template.pk]),
            reverse("admin:template-export", args=[template.pk, number]),
            reverse("admin:templates_lib_templateversion_changelist"),
            template.pk,
        )

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return ["contents", "tools"] if obj else []

    @admin.display(description="Edit its")
    def contents(self, template: Template) -> str:
        return format_html_join(
            " · ",
            '<a href="{}?template__id__exact={}">{}</a>',
            (
                (
                    reverse(f"admin:templates_lib_{model._meta.model_name}_changelist"),
                    template.pk,
                    model._meta.verbose_name_plural,
                )
                for model in TABLES.values()
            ),
        )


class RowAdmin(PublishingAdmin):
    list_filter = ["template"]
    list_select_related = ["template"]

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        if isinstance(db_field, ArrayField):
            return forms.MultipleChoiceField(
                label="Fixed attributes",
                help_text="Authors cannot change these.",
                choices=db_field.base_field.choices or (),
                widget=forms.CheckboxSelectMultiple,
                required=False,
            )
        return super().formfield_for_dbfield(db_field, request, **kwargs)

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return ["template", "key"] if obj else []

    def get_deleted_objects(self, objs: Any, request: Any) -> Any:
        listed, counts, rights, _ = super().get_deleted_objects(objs, request)
        problems = rehearse(lambda: actions.delete(actor=request.user, row=objs[0]))
        return listed, counts, rights, list(problems.values())

    def delete_model(self, request: Any, obj: TemplateRow) -> None:
        actions.delete(actor=request.user, row=obj)


@admin.register(TemplateVariable)
class VariableAdmin(RowAdmin):
    list_display = ["name", "label", "type", "unit", "required", "group", "position", "template"]
    list_filter = ["template", "required"]
    search_fields = ["name", "label"]


@admin.register(TemplateCodelist)
class CodelistAdmin(RowAdmin):
    list_display = ["name", "key", "template"]


@admin.register(DefaultFormula)
class FormulaAdmin(RowAdmin):
    list_display = ["variable", "algorithm", "formula", "template"]
    search_fields = ["variable", "algorithm", "formula"]


@admin.register(TemplateFlag)
class FlagAdmin(RowAdmin):
    list_display = ["comment", "number", "required", "template"]


@admin.register(TemplateVersion)
class VersionAdmin(ReadOnlyAdmin):
    list_display = ["__str__", "published_at", "published_by", "file"]
    list_filter = ["template"]
    list_select_related = ["template", "published_by"]
    fields = ["template", "number", "published_at", "published_by", "file", "changes"]

    @admin.display(description="File")
    def file(self, version: TemplateVersion) -> str:
        address = reverse("admin:template-export", args=[version.template_id, version.number])
        return format_html('<a href="{}">Export</a>', address)

    @admin.display(description="Changes")
    def changes(self, version: TemplateVersion) -> str:
        previous = version.template.versions.filter(number=version.number - 1).first()
        if not previous:
            return "This is the first version."
        found = diff.compare(previous.document, version.document)
        return format_html_join("", "<p>{}</p>", ((change,) for change in found))
