from typing import Any

from django.conf import settings
from django.contrib import admin, messages
from django.db.models import QuerySet
from django.http import HttpRequest
from simple_history.admin import SimpleHistoryAdmin

from accounts import actions, forms
from accounts.models import Project, User


class KeptAdmin(SimpleHistoryAdmin):
    """Rows with a history that can be read. They are never deleted."""

    def has_delete_permission(self, request: HttpRequest, obj: object = None) -> bool:
        return False


@admin.register(User)
class UserAdmin(KeptAdmin):
    form = forms.UserForm
    list_display = ["username", "name", "email", "roles", "is_active", "last_login"]
    list_filter = ["is_active"]
    search_fields = ["username", "name", "email"]
    actions = ["send_password_links"]

    def save_model(self, request: Any, obj: User, form: Any, change: bool) -> None:
        actions.save_user(actor=request.user, user=obj)
        if not change and obj.is_active:
            self._tell_of_link(request, obj)

    @admin.action(description="Send a link to choose a new password")
    def send_password_links(self, request: Any, queryset: QuerySet[User]) -> None:
        for user in queryset:
            if actions.send_password_link(actor=request.user, user=user):
                self._tell_of_link(request, user)
            else:
                messages.warning(request, f"{user} is inactive or has no address: nothing sent.")

    def _tell_of_link(self, request: HttpRequest, user: User) -> None:
        if settings.EMAIL_HOST:
            messages.info(request, f"A password link is on its way to {user.email}.")
        else:
            messages.warning(
                request,
                f"No mail server is set up, so the password link for {user} is written to "
                f"{settings.EMAIL_FILE_PATH} on the server.",
            )


@admin.register(Project)
class ProjectAdmin(KeptAdmin):
    list_display = ["name", "restricted"]
    filter_horizontal = ["members"]

    def save_model(self, request: Any, obj: Project, form: Any, change: bool) -> None:
        actions.save_project(actor=request.user, project=obj, members=form.cleaned_data["members"])
