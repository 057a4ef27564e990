"""A user changes their email, and deletes their user."""

import pytest

from harness.bus import refused

from .app import PASSWORD, WRONG, outcome
from .authenticator import Authenticator

NEW = "alice@example.net"


@pytest.fixture
def token(app):
    return app.login(audience="notes", confined=True)["access_token"]


def test_a_new_email_takes_the_password_and_is_not_verified(service, app, token):
    service.admin("SetUser", "alice", email_verified=True)
    assert outcome(app.change_email, token, NEW, WRONG) == "InvalidCredentials"
    assert app.change_email(token, "Alice@example.org")["email_verified"]

    user = app.change_email(token, NEW)
    assert (user["name"], user["email"], user["email_verified"]) == ("alice", NEW, False)
    assert service.daemon.last_audit()["detail"] == f"from Alice@example.org to {NEW}"
    assert [outcome(app.login, name) for name in (NEW, "alice@example.org")] == ["ok", "InvalidCredentials"]
    assert app.verify(token)["email"] == NEW


@pytest.mark.parametrize("email, error", [
    ("BOB@example.org", "EmailTaken"), ("", "InvalidArgument"), ("a@b\nBcc: c@d", "InvalidArgument")])
def test_a_bad_email_changes_nothing(service, app, token, email, error):
    service.add_user("bob")
    assert outcome(app.change_email, token, email) == error
    assert service.user()["email"] == "alice@example.org"


def test_a_name_that_was_the_email_follows_it_unless_an_administrator_gave_it(service, app):
    service.configure(sign_in={"registration": "open"})
    before = app.register("carol@example.org")
    service.admin("SetUser", "carol@example.org", email="Carol@Example.org")
    after = app.change_email(app.login("carol@example.org")["access_token"], "dave@example.org")
    assert (after["id"], after["name"]) == (before["id"], "dave@example.org")
    assert app.register("carol@example.org")["id"] != before["id"]

    service.admin("AddUser", "bob@example.org", email="bob@example.org", password=PASSWORD, login=False)
    token = app.login("bob@example.org")["access_token"]
    assert app.change_email(token, "boss@example.org")["name"] == "bob@example.org"


def test_deleting_takes_the_password_and_ends_every_session(service, app, token):
    service.issue()
    service.add_user("bob")
    bobs = app.login("bob")
    assert outcome(app.delete_user, token, WRONG) == "InvalidCredentials"
    app.delete_user(token)
    entry = service.daemon.last_audit()
    assert (entry["event"], entry["user"], entry["outcome"]) == ("remove-user", "alice", "ok")
    assert service.user_names() == {"bob"} and service.daemon.session_ids() == {bobs["session_id"]}
    assert outcome(app.delete_user, token) == "InvalidToken"


def test_wrong_passwords_here_count_toward_the_lockout(service, app, token):
    for call, *arguments in [(app.change_email, NEW), (app.delete_user,), (app.begin_totp,)] * 2:
        assert outcome(call, token, *arguments, WRONG) == "InvalidCredentials"
    assert outcome(app.delete_user, token) == "InvalidCredentials" and service.reason() == "locked"


def test_both_take_the_second_factor(service, app):
    phone = Authenticator(service, app)
    for call, *arguments in ((app.change_email, NEW), (app.delete_user,)):
        with refused("SecondFactorRequired"):
            call(phone.token, *arguments)
        assert outcome(call, phone.token, *arguments, totp=phone.wrong_code()) == "InvalidCredentials"
        call(phone.token, *arguments, totp=phone.code())
    assert service.user_names() == set() and service.daemon.sql("SELECT * FROM totp") == []


def test_a_session_that_ends_while_the_password_is_hashed_deletes_nothing(service, app, token):
    with service.daemon.store_locked() as store:
        app.send("DeleteUser", token, PASSWORD)
        app.send_plain("Me", token)
        assert app.receive()[0] == "ok"
        store.execute("UPDATE sessions SET revoked_at = 1")
        store.execute("COMMIT")
    assert app.receive()[0] == "InvalidToken"
    assert service.user_names() == {"alice"}
