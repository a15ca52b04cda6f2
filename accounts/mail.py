from collections.abc import Iterable

from accounts import tasks
from accounts.models import User


def send(*, to: Iterable[User], subject: str, body: str) -> None:
    """Queue one plain-text mail per user. If the caller rolls back, nothing is sent."""
    for user in dict.fromkeys(to):
        if user.receives_mail:
            tasks.mail_user.enqueue(user.pk, subject, body)
