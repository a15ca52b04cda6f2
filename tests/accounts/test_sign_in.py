import re

import pytest
from axes.models import AccessAttempt

from accounts import authentication
from audit.models import Event
from tests.users import PASSWORD

NEW = {"new_password1": "quiet-otter-41", "new_password2": "quiet-otter-41"}


def sign_in(client, username, password=PASSWORD, at="/accounts/sign-in/"):
    return client.post(at, {"username": username, "password": password})


def recorded():
    return list(Event.objects.order_by("id").values_list("action", flat=True))


def test_signing_in_and_out_is_audited_but_is_not_history(client, author):
    assert sign_in(client, "AUTHOR").url == "/"
    client.post("/accounts/sign-out/")
    assert client.post("/accounts/sign-out/").url == "/accounts/sign-in/"
    assert recorded() == ["signed in", "signed out"]
    assert author.history.count() == 1


def test_a_password_in_the_name_box_is_stored_nowhere(client, db):
    sign_in(client, "quiet-otter-41", "wrong-box")
    assert recorded() == ["password refused"]
    stored = str([*Event.objects.values(), *AccessAttempt.objects.values()]).lower()
    assert "otter" not in stored
    assert "wrong-box" not in stored


def test_lock_out_and_unlock(client, as_user, author, admin):
    for name in ("author", "Author", "AUTHOR", "author", "author"):
        sign_in(client, name, "wrong")
    assert "up to 15 minutes" in sign_in(client, "author").text
    assert recorded().count("locked out") == 1
    users = "/admin/accounts/user/"
    assert as_user(admin).get(users).text.count("Locked out") == 1
    client.post(users, {"action": "unlock", "_selected_action": [author.pk, admin.pk]})
    assert recorded().count("unlocked") == 1
    assert sign_in(client, "author").status_code == 302


def test_an_admin_returns_to_the_page_that_they_asked_for(client, admin):
    page = client.get("/admin/accounts/user/", follow=True).redirect_chain[-1][0]
    assert sign_in(client, "admin", at=page).url == "/admin/accounts/user/"
    page = client.get("/admin/login/").url
    assert page == "/admin/"
    client.logout()
    page = client.get("/admin/", follow=True).redirect_chain[-1][0]
    assert sign_in(client, "admin", at=page).url == "/admin/"


def test_others_are_told_why_the_admin_is_closed(as_user, author):
    response = as_user(author).get("/admin/", follow=True)
    assert response.status_code == 403
    assert "needs the role admin" in response.text


def test_changing_a_password_needs_the_old_one(as_user, author):
    client = as_user(author)
    assert client.post("/accounts/password/", NEW | {"old_password": "x"}).status_code == 200
    assert client.post("/accounts/password/", NEW | {"old_password": PASSWORD}).status_code == 302
    assert client.get("/accounts/password/").status_code == 200
    assert recorded() == ["signed in", "password refused", "password changed"]
    author.refresh_from_db()
    assert author.check_password("quiet-otter-41")


def test_a_forgotten_password_gives_one_link_that_works_once(client, author, run_tasks, mailoutbox):
    for address in ("Author@example.com", "author@example.com", "nobody@example.com"):
        answer = client.post("/accounts/password/forgotten/", {"email": address}, follow=True)
        assert "If that address belongs to a user" in answer.text
    run_tasks()
    [mail] = mailoutbox
    link = re.search(r"/accounts/\S+", mail.body)[0]
    client.post(client.get(link).url, NEW)
    assert "has been used" in client.get(link).text
    assert sign_in(client, "author", "quiet-otter-41").status_code == 302


@pytest.fixture
def reauthenticate(rf, approver, author):
    def attempt(username, password):
        request = rf.post("/")  # It has no session, so starting one would fail.
        request.user = approver
        return authentication.reauthenticate(request, username=username, password=password)

    return attempt


@pytest.mark.parametrize("wrong", [("approver", "x"), ("author", PASSWORD), ("", "")])
def test_failed_reauthentication_counts_against_the_signed_in_user(reauthenticate, wrong):
    assert not reauthenticate(*wrong)
    assert reauthenticate("Approver", PASSWORD)
    for _ in range(5):
        assert "locked out" not in recorded()
        assert not reauthenticate(*wrong)
    assert not reauthenticate("approver", PASSWORD)
    assert recorded().count("password refused") == 7
    assert {event.subject_name for event in Event.objects.all()} == {"Abe Approver"}


def test_an_unknown_host_is_explained(client, db):
    response = client.get("/accounts/sign-in/", headers={"host": "other.example"})
    assert response.status_code == 400
    assert "PMXSPEC_SITE_URL" in response.text
