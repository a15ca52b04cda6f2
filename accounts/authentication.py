"""Checking passwords, and the trail that it leaves."""

from typing import Any

from django.contrib.auth import authenticate
from django.contrib.auth.signals import user_logged_in, user_login_failed
from django.dispatch import receiver
from django.http import HttpRequest

from accounts.models import User
from accounts.rights import SignedInRequest
from audit import trail


def throttled_name(request: HttpRequest, credentials: dict[str, str] | None) -> str:
    """Failures count against a user name however it is capitalised."""
    return (credentials or request.POST).get("username", "").lower()


def reauthenticate(request: SignedInRequest, *, username: str, password: str) -> bool:
    """True only for the signed-in user's own name and password. Failures are throttled."""
    if username.lower() != request.user.username.lower():
        trail.record(request.user, "password refused", request.user, "Gave another user name")
        return False
    return authenticate(request, username=username, password=password) == request.user


@receiver(user_logged_in)
def _record_sign_in(user: User, **_: Any) -> None:
    trail.record(user, "signed in", user, "Signed in")


@receiver(user_login_failed)
def _record_failure(credentials: dict[str, str], **_: Any) -> None:
    # An unknown name is not recorded: it may be a password typed into the wrong box.
    if user := User.objects.filter(username__iexact=credentials.get("username", "")).first():
        trail.record(None, "password refused", user, "A password was refused")
