"""No single person can produce another's signature."""

import io

import pytest
from django.core.management import CommandError, call_command
from django.test import Client

from accounts import actions, changes, second_factor
from accounts.models import AccountChange, User
from audit import trail
from pmxspec.writers import report
from reviews.actions import signatures
from reviews.editions import edition_of
from tests.accounts.site import (
    CHANGES,
    CHOSEN,
    act,
    add,
    browser_of,
    change,
    confirm,
    confirm_for,
    documents_of,
    forget_password,
    link_in,
    person,
    set_password,
    try_to_sign,
)
from tests.fixtures.specs import submitted
from tests.users import PASSWORD


@pytest.fixture
def with_mail(settings):
    """Django's test outbox stands in for the server."""
    settings.EMAIL_HOST = "mail.invalid"


@pytest.fixture
def second_admin(db):
    return person("sue", "admin")


@pytest.fixture
def changepassword(monkeypatch):
    monkeypatch.setattr("getpass.getpass", lambda prompt: CHOSEN)
    return lambda user: call_command("changepassword", user.username, stdout=io.StringIO())


def take_over(admin, user, mail):
    """Returns the mail that was sent."""
    change(admin, user, email="mallory@example.com")
    act(admin, "send_password_links", user)
    sent = mail()
    set_password(sent["mallory"])
    return sent


def invite(admin, username, mail, *roles):
    add(admin, username, *roles)
    set_password(mail()[username], PASSWORD)
    return User.objects.get(username=username)


@pytest.mark.parametrize(
    "changed", [{"name": "Abe New"}, {"username": "abe"}, {"email": "abe@example.org"}]
)
def test_signing_waits_for_the_owner_after_a_change(admin, approver, spec, changed):
    assert "cannot sign until" in change(admin, approver, **changed)
    assert not try_to_sign(approver, spec)
    client = browser_of(approver)
    for page in ("/", spec.get_absolute_url()):
        assert "See what changed" in (text := client.get(page).text)
        assert 'type="password"' not in text
    assert next(iter(changed.values())) in client.get(CHANGES).text
    assert "must be" in confirm(approver, "unconfirmed")
    assert "changes are confirmed" in confirm(approver, "password", PASSWORD)
    assert try_to_sign(approver, spec).remarks == []
    assert not AccountChange.objects.exclude(earlier_password="").exists()


def test_a_change_of_roles_holds_nothing(admin, approver, spec):
    change(admin, approver, roles=["approver", "programmer"])
    assert try_to_sign(approver, spec).remarks == []


def test_an_admin_cannot_sign_by_a_new_address_and_a_link(with_mail, admin, approver, spec, mail):
    sent = take_over(admin, approver, mail)
    change(admin, approver, email="approver@example.com")
    assert "not the password" in confirm(approver, "password", CHOSEN)
    assert "must be" in confirm(approver, "unconfirmed")
    assert "not the sign-on" in confirm(approver, "sign-on")
    assert "has expired" in confirm(approver, "link", at=f"{CHANGES}?token=1")
    confirm_for(admin, approver)
    assert "on its way to approver@example.com" in confirm(approver, "mail")
    assert "a moment ago" in confirm(approver, "mail")
    assert "token=" not in mail()["mallory"].body
    assert not try_to_sign(approver, spec, CHOSEN)

    assert "to mallory@example.com, by Adam Admin" in sent["approver"].body
    link = link_in(sent["approver"])
    assert "Choose a new password" in confirm(approver, "link", at=link)
    assert "Nothing waits" in confirm(approver, "link", at=link, new=PASSWORD)
    assert try_to_sign(approver, spec).remarks == []


def test_a_link_for_confirming_serves_one_account_once(with_mail, admin, approver, author, mail):
    for user in (approver, author):
        change(admin, user, name=f"New {user}")
    link = link_in(mail()["approver"])
    assert "for another account" in confirm(author, "link", at=link)
    assert Client().get(link).url.startswith("/accounts/sign-in/")
    confirm(approver, "link", at=link)
    change(admin, approver, name="Newer")
    assert "other changes" in confirm(approver, "link", at=link)


def test_only_the_changes_that_were_shown_are_confirmed(admin, approver, spec):
    change(admin, approver, name="Abe New")
    seen = approver.changes.get().pk
    change(admin, approver, email="mallory@example.com")
    given = {"way": "password", "password": PASSWORD, "seen": seen}
    assert "changed again" in browser_of(approver).post(CHANGES, given, follow=True).text
    assert not try_to_sign(approver, spec)


def test_forgotten_password_after_a_new_address_is_no_way_round(
    with_mail, admin, approver, spec, mail
):
    change(admin, approver, email="mallory@example.com")
    forget_password(approver)
    set_password(mail()["mallory"])
    assert not try_to_sign(approver, spec, CHOSEN)
    assert "mailed to mallory@example.com" in browser_of(approver).get(CHANGES).text


def test_following_a_link_to_ones_own_address_confirms_it(with_mail, admin, approver, spec, mail):
    act(admin, "send_password_links", approver)
    assert not try_to_sign(approver, spec)
    set_password(mail()["approver"], "another-one-77")
    forget_password(approver)
    set_password(mail()["approver"])
    assert try_to_sign(approver, spec, CHOSEN).remarks == []


@pytest.mark.parametrize("way", ["admin's link", "forgotten", "mail set up since", "command"])
def test_a_password_set_through_the_server_never_signs_silently(
    admin, approver, spec, mail, changepassword, settings, way
):
    if way == "command":
        changepassword(approver)
    else:
        if way == "admin's link":
            act(admin, "send_password_links", approver)
            confirm(approver, "password", PASSWORD)  # The link still lies on the server.
        else:
            forget_password(approver)
        saved = mail()["approver"]
        settings.EMAIL_HOST = "mail.invalid" if way == "mail set up since" else ""
        set_password(saved)
    confirm_for(admin, approver)
    assert "not the password" in confirm(approver, "password", CHOSEN)
    assert not try_to_sign(approver, spec, CHOSEN)
    assert trail.about(approver).filter(summary__endswith="on the server").exists()
    for weak in ("", CHOSEN, "12345678"):  # Whoever set the present one must not keep it.
        assert "Choose a" in confirm(approver, "password", PASSWORD, new=weak)
    assert not try_to_sign(approver, spec, CHOSEN)
    confirm(approver, "password", PASSWORD, new="only-mine-58")
    assert try_to_sign(approver, spec, "only-mine-58").remarks == []


def test_one_admin_without_mail_stays_usable_and_the_signature_is_marked(
    admin, author, approver, spec, mail
):
    sent = take_over(admin, approver, mail)
    assert "token=" not in sent["approver"].body
    assert "IDENTITY NOT CONFIRMED" in browser_of(approver).get(CHANGES).text
    confirm(approver, "unconfirmed")
    assert "will say: IDENTITY NOT" in browser_of(approver).get(spec.get_absolute_url()).text
    [remark] = try_to_sign(approver, spec, CHOSEN).remarks
    assert f"by Adam Admin (account {admin.pk}) and an unidentified person" in remark
    assert trail.about(spec).get(action="signed").details["remarks"] == [remark]
    assert trail.about(approver).filter(action="change unconfirmed").count() == 3
    assert all(remark in text for text in documents_of(spec.latest))
    assert report.compose(edition_of(spec.latest)).cover.values["The signature says"] == remark
    assert "on this version says: IDENTITY" in browser_of(author).get(spec.get_absolute_url()).text

    change(admin, approver, name="Abe New")
    confirm(approver, "password", CHOSEN, new="only-mine-58")
    assert "NOT CONFIRMED" in str(try_to_sign(approver, submitted(author), "only-mine-58"))
    confirm(approver, "password", PASSWORD, new=PASSWORD)
    assert try_to_sign(approver, submitted(author)).remarks == []


def test_guessing_the_earlier_password_is_throttled_whatever_else_is_reset(admin, approver, mail):
    take_over(admin, approver, mail)
    for _ in range(5):
        assert "not the password" in confirm(approver, "password", "guess")
        Client().post("/accounts/sign-in/", {"username": "approver", "password": CHOSEN})
    act(admin, "unlock", approver)
    assert "Too many wrong passwords" in confirm(approver, "password", PASSWORD)


def test_a_password_does_not_make_up_for_a_removed_second_factor(
    admin, second_admin, approver, spec
):
    second_factor.turn_on(actor=approver, secret="A" * 32, step=0)
    act(admin, "drop_second_factor", approver)
    confirm(approver, "password", PASSWORD)
    assert not try_to_sign(approver, spec)
    confirm_for(second_admin, approver)
    assert try_to_sign(approver, spec).remarks == []


def test_an_independent_admin_confirms(admin, second_admin, approver, spec):
    change(admin, approver, name="Abe New")
    assert "Accounts to decide on" not in browser_of(admin).get("/").text
    assert "Abe New" in browser_of(second_admin).get("/").text
    assert "ask Sue." in browser_of(approver).get(CHANGES).text
    assert "You made this change" in confirm_for(admin, approver)
    assert browser_of(approver).get(f"{CHANGES}{approver.pk}/").status_code == 403
    assert not try_to_sign(approver, spec)
    confirm_for(second_admin, approver)
    assert trail.about(approver).get(action="change confirmed").actor == second_admin
    assert try_to_sign(approver, spec).remarks == []


@pytest.mark.parametrize(
    "puppet", ["added", "promoted", "taken over", "added by a puppet", "same address", "earlier"]
)
def test_an_admin_in_the_changers_hands_confirms_nothing(
    with_mail, admin, approver, programmer, spec, mail, puppet
):
    match puppet:
        case "added":
            other = invite(admin, "sue", mail, "admin")
        case "added by a puppet":
            other = invite(invite(admin, "sue", mail, "admin"), "tom", mail, "admin")
        case "taken over":
            take_over(admin, other := person("sue", "admin"), mail)
        case "same address":
            other = person("sue", "admin", email="Admin+2@example.com")
        case _:
            change(admin, other := programmer, roles=["admin"])
    if puppet == "earlier":  # The first release left only the audit row.
        AccountChange.objects.all().delete()
        changes.catch_up()
    for changer, confirmer in ((admin, other), (other, admin)):
        change(changer, approver, name=f"Renamed by {changer}")
        assert "not independent of" in confirm_for(confirmer, approver)
        assert not try_to_sign(approver, spec)
        confirm(approver, "password", PASSWORD)


def test_the_operator_can_confirm_an_appointment_and_nothing_else(
    with_mail, admin, approver, spec, mail
):
    other = invite(admin, "sue", mail, "admin")
    change(admin, approver, name="Abe New")
    for name, refusal in {"approver": "not an active admin", "nobody": "no user"}.items():
        with pytest.raises(CommandError, match=refusal):
            call_command("confirm_admin", name)
    call_command("confirm_admin", "sue", stdout=io.StringIO())
    changes.catch_up()
    assert "a command on the server" in trail.about(other).first().summary
    confirm_for(other, approver)
    assert try_to_sign(approver, spec)


def test_a_change_by_nobody_known_takes_two_admins(
    admin, second_admin, approver, spec, changepassword
):
    changepassword(approver)
    assert "must be" in confirm(approver, "unconfirmed")
    for _ in range(2):
        confirm_for(admin, approver)
    assert not try_to_sign(approver, spec, CHOSEN)
    confirm_for(second_admin, approver)
    [remark] = try_to_sign(approver, spec, CHOSEN).remarks
    assert remark.startswith(f"Adam Admin (account {admin.pk}) and Sue (account ")


def test_holding_up_the_other_admin_does_not_open_the_last_resort(
    admin, second_admin, approver, mail
):
    act(admin, "send_password_links", second_admin)
    take_over(admin, approver, mail)
    assert "must be" in confirm(approver, "unconfirmed")


def test_an_invited_user_signs_at_once_and_the_signature_says_who_set_them_up(admin, spec, mail):
    add(admin, "noor", "approver", email="typo@example.com")
    noor = User.objects.get(username="noor")
    change(admin, noor, email="noor@example.com")
    act(admin, "send_password_links", noor)
    set_password(mail()["noor"])
    assert try_to_sign(noor, spec, CHOSEN).remarks == [
        f"Account set up by Adam Admin (account {admin.pk}), with no independent confirmation."
    ]


def test_an_admin_who_approves_their_work_through_a_puppet_is_shown_or_stopped(
    with_mail, admin, mail
):
    change(admin, admin, roles=["admin", "author"])
    admin.refresh_from_db()
    puppet = invite(admin, "noor", mail, "approver")
    assert "had a hand in the signer’s account" in str(try_to_sign(puppet, submitted(admin)))
    other, spec = person("sue", "admin"), submitted(admin)
    assert "Ask Sue." in signatures.obstacle(puppet, spec, spec.latest)
    confirm_for(other, puppet)
    assert try_to_sign(puppet, spec).remarks == []


def test_an_admin_who_writes_through_a_puppet_is_shown(admin, mail):
    change(admin, admin, roles=["admin", "approver"])
    spec = submitted(invite(admin, "ada", mail, "author"))
    assert "from an account that the signer set up" in str(try_to_sign(admin, spec))


def test_an_admin_who_may_have_written_as_another_is_shown(admin, author, changepassword):
    change(admin, admin, roles=["admin", "approver"])
    changepassword(author)
    assert "any admin may have entered" in str(try_to_sign(admin, submitted(author)))


def test_a_change_between_the_password_and_the_signature_is_seen(admin, approver, spec):
    renamed = User.objects.get(pk=approver.pk)
    renamed.name = "Abe New"
    actions.save_user(actor=admin, user=renamed)
    with pytest.raises(signatures.Refused, match="account was changed"):
        signatures.sign(actor=approver, version=spec.latest, sha256=spec.latest.sha256)


def test_a_password_change_offers_to_revoke_tokens(author, token_of):
    assert "revoke_tokens" not in browser_of(author).get("/accounts/password/").text
    headers, old = token_of(author), PASSWORD
    assert "Revoke my API token too" in browser_of(author).get("/accounts/password/").text
    for new, ticked, status in ((CHOSEN, {}, 200), (PASSWORD, {"revoke_tokens": "on"}, 401)):
        given = {"old_password": old, "new_password1": new, "new_password2": new, **ticked}
        assert browser_of(author).post("/accounts/password/", given).status_code == 302
        assert Client().get("/api/v1/me", headers=headers).status_code == status
        old = new


@pytest.mark.parametrize("way", ["link", "command"])
def test_a_reset_revokes_tokens(with_mail, author, token_of, mail, changepassword, way):
    headers = token_of(author)
    forget_password(author)
    assert Client().get("/api/v1/me", headers=headers).status_code == 200
    set_password(mail()["author"]) if way == "link" else changepassword(author)
    assert Client().get("/api/v1/me", headers=headers).status_code == 401
    assert trail.about(author).filter(action="token revoked").count() == 1


@pytest.mark.parametrize(
    ("page", "field"),
    [("/accounts/password/", "old_password"), ("/accounts/two-factor/", "password")],
)
def test_wrong_old_passwords_are_throttled(author, page, field):
    client, rest = browser_of(author), {"new_password1": CHOSEN, "new_password2": CHOSEN, "code": 1}
    for _ in range(5):
        client.post(page, {field: "guess", **rest})
    assert client.post(page, {field: PASSWORD, **rest}).status_code == 429
    author.refresh_from_db()
    assert author.check_password(PASSWORD)
    assert trail.about(author).filter(action="locked out").count() == 1
