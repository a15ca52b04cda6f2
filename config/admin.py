from django.contrib import admin
from django.contrib.admin.apps import AdminConfig


class Site(admin.AdminSite):
    site_header = "pmxspec administration"
    site_title = "pmxspec"
    index_title = "Administration"


class SiteConfig(AdminConfig):
    default_site = "config.admin.Site"

    def ready(self) -> None:
        from django.contrib.auth.models import Group
        from django_tasks_db.models import DBTaskResult

        super().ready()
        admin.site.unregister([Group, DBTaskResult])
        # Bulk deletion would go round the actions that write the audit trail.
        admin.site.disable_action("delete_selected")
