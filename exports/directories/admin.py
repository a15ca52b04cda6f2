"""The admin pages for directory layouts."""

from typing import Any

from django.contrib import admin

from accounts.admin import KeptAdmin
from exports.directories import actions
from exports.directories.models import Layout


@admin.register(Layout)
class LayoutAdmin(KeptAdmin):
    """Lets admins add and edit directory layouts, with an audit row for each change."""

    list_display = ["name", "path", "is_active"]

    def save_model(self, request: Any, obj: Layout, form: Any, change: bool) -> None:
        actions.save_layout(actor=request.user, layout=obj)
