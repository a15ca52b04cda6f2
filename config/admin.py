from typing import Any

from django.contrib import admin
from django.contrib.admin.apps import AdminConfig
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect


class Site(admin.AdminSite):
    site_header = "pmxspec administration"
    site_title = "pmxspec"
    index_title = "Administration"

    def login(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        """There is one sign-in page, and signing in again would not make anybody an admin."""
        if request.user.is_authenticated:
            raise PermissionDenied("You may not administer this site: that needs the role admin.")
        return redirect("accounts:sign-in")


class SiteConfig(AdminConfig):
    default_site = "config.admin.Site"

    def ready(self) -> None:
        from django.contrib.auth.models import Group
        from django_tasks_db.models import DBTaskResult

        super().ready()
        admin.site.unregister([Group, DBTaskResult])
        # Bulk deletion would go round the actions that write the audit trail.
        admin.site.disable_action("delete_selected")
