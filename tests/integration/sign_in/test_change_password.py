"""ChangePassword."""

from harness.bus import refused

from .app import NEW_PASSWORD, PASSWORD, WRONG, outcome


def test_a_change_ends_every_session_of_the_user_and_opens_a_new_one(service, app):
    service.add_user("bob")
    bobs, old = app.login("bob"), [app.login(), app.login(audience="notes"), service.issue()]
    new = app.change_password(old[0]["access_token"])
    assert not any(map(app.is_live, old))
    assert service.daemon.session_ids() == {new["session_id"], bobs["session_id"]}
    assert app.is_live(app.refresh(new["refresh_token"]))


def test_after_a_change_only_the_new_password_signs_in(app):
    app.change_password(app.login()["access_token"])
    with refused("InvalidCredentials"):
        app.login(password=PASSWORD)
    app.login(password=NEW_PASSWORD)


def test_a_change_needs_the_current_password(app):
    grant = app.login()
    with refused("InvalidCredentials"):
        app.change_password(grant["access_token"], current=WRONG)
    assert outcome(app.login, password=NEW_PASSWORD) == "InvalidCredentials"
    app.change_password(grant["access_token"])


def test_an_issued_token_sets_no_first_password(service, app):
    with refused("InvalidCredentials"):
        app.change_password(service.issue("bob", kind="access")["token"], current="")
    assert not service.user("bob")["has_password"]
    app.change_password(service.issue("alice", kind="access")["token"])


def test_a_weak_password_is_rejected_and_ends_nothing(app):
    grant = app.login()
    with refused("PasswordRejected", "shorter than 8"):
        app.change_password(grant["access_token"], new="x7#kq")
    assert app.is_live(grant)
    app.change_password(grant["access_token"])


def test_the_last_five_passwords_are_refused_and_the_sixth_is_free_again(app):
    passwords = [PASSWORD, *(f"{NEW_PASSWORD}-{number}" for number in range(5))]
    token = app.login()["access_token"]
    for current, new in zip(passwords, passwords[1:]):
        token = app.change_password(token, current, new)["access_token"]

    for used in passwords[1:]:
        with refused("PasswordRejected", "last 5"):
            app.change_password(token, passwords[-1], used)
    app.change_password(token, passwords[-1], passwords[0])


def test_taking_a_password_away_does_not_free_it(service, app):
    service.daemon.admin("SetUser", "alice", password="")
    with refused("PasswordRejected", "last 5"):
        service.daemon.admin("SetUser", "alice", password=PASSWORD)
    service.daemon.admin("SetUser", "alice", password=NEW_PASSWORD)


def test_a_change_that_cannot_open_the_new_session_changes_nothing(service, app):
    grant, before = app.login(), service.stored_hash()
    service.daemon.sql("CREATE TRIGGER full BEFORE INSERT ON sessions BEGIN SELECT raise(ABORT, 'full'); END")
    with refused("Unavailable"):
        app.change_password(grant["access_token"])
    assert service.stored_hash() == before
    assert app.is_live(grant)

    service.daemon.sql("DROP TRIGGER full")
    app.change_password(grant["access_token"])
