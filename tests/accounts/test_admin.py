import re
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import connection

from accounts import actions
from accounts.models import Project, User
from audit import trail
from tests.users import PASSWORD

USERS = "/admin/accounts/user/"


def values(user, **changes):
    names = ("username", "name", "email", "roles", "is_active")
    return {name: getattr(user, name) for name in names} | changes


def test_a_new_user_is_invited(as_user, admin, run_tasks, mailoutbox, settings):
    new = values(admin, username="li", name="李", email="li@example.com", password="chosen")
    client = as_user(admin)
    assert 'type="password"' not in client.get(f"{USERS}add/").text
    response = client.post(f"{USERS}add/", new, follow=True)
    assert str(settings.EMAIL_FILE_PATH) in response.text
    assert not User.objects.get(username="li").has_usable_password()
    run_tasks()
    assert [(m.to, m.subject) for m in mailoutbox] == [
        (["li@example.com"], "Your invitation to pmxspec")
    ]
    client.logout()
    link = re.search(r"/accounts/\S+", mailoutbox[0].body)[0]
    client.post(client.get(link).url, {"new_password1": PASSWORD, "new_password2": PASSWORD})
    client.post("/accounts/sign-in/", {"username": "li", "password": PASSWORD})
    done = [event.action for event in trail.about(User.objects.get(username="li"))]
    assert done == ["signed in", "password changed", "password link sent", "user saved"]


def test_a_new_address_is_audited_and_the_old_one_told(
    as_user, admin, author, run_tasks, mailoutbox
):
    changed = values(author, email="new@example.com")
    for _ in range(2):
        as_user(admin).post(f"{USERS}{author.pk}/change/", changed)
    assert trail.about(author).get().details == {"earlier": values(author), "new": changed}
    run_tasks()
    assert [mail.to for mail in mailoutbox] == [["author@example.com"]]


@pytest.mark.parametrize("change", [{"roles": ["author"]}, {"is_active": False}])
def test_the_last_admin_stays(as_user, admin, change):
    response = as_user(admin).post(f"{USERS}{admin.pk}/change/", values(admin, **change))
    assert "last active admin" in response.text
    with pytest.raises(ValidationError, match="last active admin"):
        actions.save_user(actor=admin, user=User(pk=admin.pk, **values(admin, **change)))
    assert User.objects.get().is_staff


def test_two_admins_cannot_demote_each_other(transactional_db, admin, author):
    author.roles = ["admin"]
    author.save()
    together = Barrier(2)

    def demote(actor, other):
        together.wait()
        try:
            actions.save_user(actor=actor, user=User(pk=other.pk, **values(other, roles=[])))
        finally:
            connection.close()

    with ThreadPoolExecutor() as pool:
        runs = [pool.submit(demote, admin, author), pool.submit(demote, author, admin)]
    assert {type(run.exception()) for run in runs} == {type(None), ValidationError}
    assert User.objects.filter(roles=["admin"]).count() == 1


def test_no_deleting_reverting_or_seeing_a_password(as_user, admin, author):
    client, page = as_user(admin), f"{USERS}{author.pk}/"
    old = f"{page}history/{author.history.get().pk}/"
    for address in (USERS, f"{page}change/", f"{page}history/", old):
        response = client.get(address)
        assert response.status_code == 200
        assert author.password not in response.text
    assert client.post(old, values(author)).status_code == 403
    assert client.post(f"{page}delete/", {"post": "yes"}).status_code == 403


def test_project_members_are_audited(as_user, admin, author, approver):
    client, projects = as_user(admin), "/admin/accounts/project/"
    client.post(f"{projects}add/", {"name": "P", "members": [author.pk]})
    project = Project.objects.get()
    changed = {"name": "P", "restricted": True, "members": [approver.pk]}
    client.post(f"{projects}{project.pk}/change/", changed)
    assert trail.about(project).first().details == {
        "earlier": {"name": "P", "restricted": False, "members": ["author"]},
        "new": {"name": "P", "restricted": True, "members": ["approver"]},
    }
    assert client.get(f"{projects}{project.pk}/history/").status_code == 200


@pytest.mark.parametrize("action", [actions.save_user, actions.unlock, actions.send_password_link])
def test_actions_need_an_admin(author, action):
    with pytest.raises(PermissionDenied):
        action(actor=author, user=author)


def test_no_change_without_its_audit_row(admin, author, monkeypatch):
    monkeypatch.setattr(trail, "record", lambda *args, **kwargs: 1 / 0)
    author.name = "Changed"
    with pytest.raises(ZeroDivisionError):
        actions.save_user(actor=admin, user=author)
    assert not User.objects.filter(name="Changed").exists()
