"""The admin pages for call templates."""

from typing import Any

from django.contrib import admin

from accounts.admin import KeptAdmin
from studies.displays import actions
from studies.displays.models import CallTemplate


@admin.register(CallTemplate)
class CallTemplateAdmin(KeptAdmin):
    """Lets admins add and edit call templates, with an audit row for each change."""

    list_display = ["kind", "is_active"]

    def save_model(self, request: Any, obj: CallTemplate, form: Any, change: bool) -> None:
        actions.save_call_template(actor=request.user, template=obj)
