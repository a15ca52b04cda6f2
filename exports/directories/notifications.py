"""Sends the mail about a directory request."""

from collections.abc import Iterable

from django.conf import settings
from django.urls import reverse

from accounts import mail
from accounts.models import User
from exports.directories.models import DirectoryRequest


def tell(users: Iterable[User], request: DirectoryRequest, text: str) -> None:
    body = f"{text.strip()}\n\n{settings.SITE_URL}{reverse('directories:list')}\n"
    mail.send(to=users, subject=f"Directory {request.status}: {request}", body=body)
