"""The administration's page of failed jobs."""

from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils import timezone

from jobs.checks.models import KEPT_FOR, Failure


@admin.register(Failure)
class FailureAdmin(admin.ModelAdmin):
    """The admins' list of why jobs failed, though the jobs themselves may be private."""

    list_display = ["job", "owner", "created_at", "message"]
    list_display_links = None
    list_select_related = ["owner"]
    fields = ["job", "owner", "created_at", "message"]
    actions = None

    def get_queryset(self, request: HttpRequest) -> QuerySet[Failure]:
        return super().get_queryset(request).filter(created_at__gte=timezone.now() - KEPT_FOR)

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        return super().changelist_view(request, {"title": "Why checks and builds failed"})

    def has_add_permission(self, *_: Any, **__: Any) -> bool:
        return False

    has_change_permission = has_delete_permission = has_add_permission
