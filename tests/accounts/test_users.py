import re

from accounts.models import Project, User
from audit import trail
from audit.models import Event
from tests.fixtures.users import PASSWORD

NEW = {
    "username": "nia",
    "name": "Nia",
    "email": "nia@example.com",
    "roles": ["author"],
    "is_active": "on",
}


def sign_in(client, username, password):
    return client.post("/accounts/sign-in/", {"username": username, "password": password})


def test_a_new_user_chooses_their_own_password(as_user, admin, run_tasks, mailoutbox):
    client = as_user(admin)
    assert 'type="password"' not in client.get("/admin/accounts/user/add/").text
    client.post("/admin/accounts/user/add/", {**NEW, "password": "chosen by the admin"})
    assert not User.objects.get(username="nia").has_usable_password()

    run_tasks()
    client.logout()
    link = re.search(r"/accounts/\S+", mailoutbox[0].body)[0]
    client.post(client.get(link).url, {"new_password1": PASSWORD, "new_password2": PASSWORD})
    assert sign_in(client, "NIA", PASSWORD).status_code == 302
    assert "has been used" in client.get(link).text
    actions = trail.about(User.objects.get(username="nia")).values_list("action", flat=True)
    assert list(actions) == ["signed in", "password changed", "password link sent", "user saved"]


def test_a_change_keeps_earlier_values_and_tells_the_old_address(
    as_user, admin, author, run_tasks, mailoutbox
):
    as_user(admin).post(f"/admin/accounts/user/{author.pk}/change/", NEW)
    run_tasks()
    assert trail.about(author)[0].details["earlier"]["name"] == "Ada Author"
    assert mailoutbox[0].to == ["author@example.com"]


def test_the_last_admin_stays(as_user, admin):
    page = as_user(admin).post(f"/admin/accounts/user/{admin.pk}/change/", NEW)
    assert "last active admin" in page.text


def test_changing_a_password_needs_the_old_one(as_user, author):
    new = {"new_password1": "another long one", "new_password2": "another long one"}
    client = as_user(author)
    assert client.post("/accounts/password/", {**new, "old_password": "x"}).status_code == 200
    assert client.post("/accounts/password/", {**new, "old_password": PASSWORD}).status_code == 302
    assert User.objects.get().check_password("another long one")


def test_a_forgotten_password_is_reset_by_mail(client, author, run_tasks, mailoutbox):
    for email in ("AUTHOR@example.com", "nobody@example.com"):
        assert client.post("/accounts/password/forgotten/", {"email": email}).status_code == 302
    run_tasks()
    assert [mail.to for mail in mailoutbox] == [["author@example.com"]]


def test_wrong_passwords_lock_the_name_and_unknown_names_stay_out_of_the_trail(client, author):
    sign_in(client, "a-password-in-the-wrong-box", "x")
    assert "wrong-box" not in str(list(Event.objects.values()))
    for name in ("author", "Author", "AUTHOR", "author", "author"):
        sign_in(client, name, "wrong")
    assert sign_in(client, "author", PASSWORD).status_code == 429


def test_project_members_are_audited(as_user, admin, author):
    form = {"name": "Secret", "restricted": "on", "members": [author.pk]}
    as_user(admin).post("/admin/accounts/project/add/", form)
    assert trail.about(Project.objects.get())[0].details["new"]["members"] == ["author"]
