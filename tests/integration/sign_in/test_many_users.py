"""One visitor of an application does not shut out the others, though none of these calls has an address."""

import pytest

from harness.programs import needs_root

from .app import NEW_PASSWORD, PASSWORD, WRONG, outcome
from .hashcash import limit_met_by


@pytest.fixture
def bob(service, app):
    service.add_user("bob")
    return app.login("bob")["access_token"]


@needs_root
def test_after_200_stale_tokens_every_good_call_passes(service, app, bob):
    stale = app.login()["access_token"]
    app.logout(stale)
    assert [outcome(app.me, stale) for _ in range(201)] == ["InvalidToken"] * 200 + ["RateLimited"]

    service.admin("SetUser", "alice", password=NEW_PASSWORD)
    assert app.me(app.login(password=NEW_PASSWORD)["access_token"])["name"] == "alice"
    app.sessions(bob)
    app.revoke_session(bob, app.login("bob")["session_id"])
    app.client.admin("RevokeToken", app.login("bob")["access_token"])
    app.revoke_sessions(bob, True)
    app.change_email(bob, "bob@example.net")
    app.begin_totp(bob)
    app.delete_user(app.change_password(bob)["access_token"], NEW_PASSWORD)
    app.reset(service.admin("MakeResetCode", "alice")["code"], WRONG)
    app.client.admin("ListKeys")


def test_300_users_each_have_their_own_200_calls(service, app, bob):
    service.configure(sign_in={"max_sessions": 1})
    hashed = service.stored_hash()
    service.daemon.sql("WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n LIMIT 300) "
                       "INSERT INTO users (id, name, email, email_key, roles, disabled, created_at, uid, "
                       "deletion_mark, password_hash) "
                       f"SELECT i, 'user' || i, '', '', '', 0, 0, -1, '', '{hashed}' FROM n")
    assert [outcome(app.me, bob) for _ in range(201)] == ["ok"] * 200 + ["RateLimited"]
    names = [f"user{number}" for number in range(1, 301)]
    assert [app.me(app.login(name)["access_token"])["name"] for name in names] == names


def test_a_user_past_their_limit_can_still_end_sessions_and_change_the_password(service, app, bob):
    service.configure(limits={"calls": 2})
    stolen = app.login("bob")
    assert [outcome(app.revoke_session, stolen["access_token"], "none") for _ in range(3)] == [
        "SessionNotFound"] * 2 + ["RateLimited"]
    assert limit_met_by(app.me, bob).retry_after > 0
    app.revoke_session(bob, stolen["session_id"])
    app.login("bob")
    assert [outcome(app.revoke_sessions, bob, True) for _ in range(2)] == ["ok", "RateLimited"]
    app.delete_user(app.change_password(bob)["access_token"], NEW_PASSWORD)


def test_wrong_passwords_stop_only_the_password_change_of_their_own_user(service, app, bob):
    service.configure(passwords={"lockout_failures": 0})
    alice = app.login()["access_token"]
    assert [outcome(app.change_password, alice, WRONG) for _ in range(11)] == [
        "InvalidCredentials"] * 10 + ["RateLimited"]
    assert [outcome(app.login, "nobody") for _ in range(11)] == ["InvalidCredentials"] * 10 + ["RateLimited"]
    app.change_password(bob)


def test_one_user_fills_only_an_eighth_of_the_hash_queue(service, app, bob):
    service.configure(passwords={"hash_threads": 1, "hash_queue": 16})
    alice = app.login()["access_token"]
    with service.daemon.store_locked():
        for _ in range(12):
            app.send_plain("ChangePassword", alice, WRONG, NEW_PASSWORD)
        app.send_plain("ChangePassword", bob, PASSWORD, NEW_PASSWORD)
        assert [app.receive()[0] for _ in range(9)] == ["Unavailable"] * 9
    assert [app.receive()[0] for _ in range(4)].count("ok") == 1


def test_in_a_full_queue_whoever_has_most_waiting_gives_way(service, app, bob):
    service.configure(passwords={"hash_threads": 1, "hash_queue": 24})
    for name in "abcde":
        service.add_user(name, login=False)
    tokens = [app.login(name)["access_token"] for name in "abcde"]
    with service.daemon.store_locked():
        for token in tokens * 3:
            app.send_plain("ChangePassword", token, PASSWORD, "short")
        app.send_plain("ChangePassword", bob, PASSWORD, NEW_PASSWORD)
        assert [app.receive()[0] for _ in range(3)] == ["Unavailable"] * 3
    assert [app.receive()[0] for _ in range(13)].count("ok") == 1


def test_the_addresses_of_one_ipv6_network_share_half_of_the_queue(service):
    service.configure(passwords={"hash_threads": 1, "hash_queue": 4})
    app = service.app()
    with service.daemon.store_locked():
        for number in range(1, 6):
            app.send("Login", "alice", WRONG, address=f"2001:db8::{number}")
        app.send("Login", "alice", PASSWORD, address="192.0.2.7")
        assert [app.receive()[0] for _ in range(2)] == ["Unavailable"] * 2
    assert [app.receive()[0] for _ in range(4)].count("ok") == 1


@needs_root
def test_calls_that_wait_for_a_hash_leave_room_for_the_applications_others(service, app, bob):
    service.configure(passwords={"hash_queue": 256})
    app.me(bob)
    with service.daemon.store_locked():
        for _ in range(70):
            app.send("Login", "bob", PASSWORD)
        app.send_plain("Me", bob)
        replies = [app.receive()]
    replies += [app.receive() for _ in range(70)]
    assert sum(kind == "ok" and "has_password" in result for kind, result in replies) == 1
