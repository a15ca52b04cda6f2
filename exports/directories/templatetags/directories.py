"""A template tag that lists the directory requests that wait for an admin."""

from django import template
from django.db.models import QuerySet

from accounts.models import User
from exports.directories.models import DirectoryRequest

register = template.Library()


@register.simple_tag
def directories_to_decide(user: User) -> QuerySet[DirectoryRequest]:
    undecided = [DirectoryRequest.Status.REQUESTED, DirectoryRequest.Status.FAILED]
    rows = DirectoryRequest.objects.filter(status__in=undecided).select_related("requested_by")
    return rows if user.is_staff else rows.none()
