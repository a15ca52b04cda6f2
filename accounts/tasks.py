from django.conf import settings
from django.contrib.auth.tokens import default_token_generator
from django.core.mail import send_mail
from django.urls import reverse
from django.utils.http import urlsafe_base64_encode
from django_tasks import task

from accounts.models import User


@task()
def mail_password_link(user_id: int) -> None:
    """The link is made here, so that it never rests in the task table."""
    user = User.objects.get(pk=user_id)
    key = urlsafe_base64_encode(str(user.pk).encode())
    path = reverse("accounts:password-set", args=[key, default_token_generator.make_token(user)])
    body = (
        f"Dear {user.name},\n\nYour pmxspec user name is {user.username}. Choose your password "
        f"at this address, which works once and for three days:\n\n{settings.SITE_URL}{path}\n"
    )
    send_mail("Choose your pmxspec password", body, None, [user.email])


@task()
def mail_address_changed(earlier: str, username: str, actor: str) -> None:
    body = f"{actor} changed the address of the pmxspec user {username}. It was this one.\n"
    send_mail("Your pmxspec address was changed", body, None, [earlier])
