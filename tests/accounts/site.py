"""What people do on the pages of their accounts."""

import io
import re

import docx
from django.test import Client

from accounts.models import User
from pmxspec.formats import FORMATS
from reviews.editions import edition_of
from tests.users import PASSWORD

USERS = "/admin/accounts/user/"
CHANGES = "/accounts/changes/"
CHOSEN = "quiet-otter-41"


def person(username, *roles, **facts):
    facts = {"name": username.title(), "email": f"{username}@example.com"} | facts
    return User.objects.create_user(
        username=username, roles=list(roles), password=PASSWORD, **facts
    )


def browser_of(user):
    user.refresh_from_db()
    client = Client()
    client.force_login(user, backend="django.contrib.auth.backends.ModelBackend")
    return client


def change(admin, user, **changes):
    user.refresh_from_db()
    page = f"{USERS}{user.pk}/change/"
    return browser_of(admin).post(page, user.facts | changes, follow=True).text


def add(admin, username, *roles, **facts):
    facts = {"name": username.title(), "email": f"{username}@example.com"} | facts
    facts |= {"username": username, "roles": roles, "is_active": True}
    return browser_of(admin).post(f"{USERS}add/", facts, follow=True).text


def act(admin, action, user):
    chosen = {"action": action, "_selected_action": user.pk}
    return browser_of(admin).post(USERS, chosen, follow=True).text


def link_in(message):
    return re.search(r"/accounts/\S+", message.body)[0]


def set_password(message, password=CHOSEN):
    client = Client()
    given = {"new_password1": password, "new_password2": password}
    assert client.post(client.get(link_in(message)).url, given).status_code == 302


def forget_password(user):
    user.refresh_from_db()
    Client().post("/accounts/password/forgotten/", {"email": user.email})


def confirm(user, way, password="", at=CHANGES, client=None, new=""):
    client = client or browser_of(user)
    seen = re.search(r'name="seen" value="(\d+)"', client.get(at).text)[1]
    given = {"way": way, "password": password, "new_password": new, "new_password_again": new}
    return client.post(at, given | {"seen": seen}, follow=True).text


def confirm_for(admin, user):
    given = {"seen": user.changes.unconfirmed().last().pk, "asked": "on"}
    return browser_of(admin).post(f"{CHANGES}{user.pk}/", given, follow=True).text


def try_to_sign(user, spec, password=PASSWORD):
    """The signature, or None if it was refused for any reason but the password."""
    client, version = browser_of(user), spec.latest
    given = {"username": user.username, "password": password, "sha256": version.sha256}
    page = client.post(f"/specs/{spec}/v{version.number}/sign/", given, follow=True).text
    assert "not your user name" not in page
    return version.signatures.last()


def documents_of(version):
    """The text of the Word document, and of the Define-XML."""
    word, define = (FORMATS[key].render(edition_of(version)) for key in ("docx", "define-xml"))
    texts = docx.Document(io.BytesIO(word)).element.body.xpath(".//w:t/text()")
    return "\n".join(texts), define.decode()
