"""What the holder of an access token can see and end: Me, Logout, and the session methods."""

import uuid

import pytest

from harness.accounts import ALICE
from harness.bus import refused

from .app import outcome
from .jws import encode


def test_me_gives_the_profile(service, app):
    service.configure(roles={"editor": "notes.write"})
    service.admin("SetUser", "alice", roles="editor")
    user = app.me(app.login()["access_token"])
    assert (user["id"], user["name"], user["email"], user["uid"], user["roles"], user["permissions"]) == (
        service.user()["id"], "alice", "alice@example.org", ALICE, ["editor"], ["notes.write"])


@pytest.mark.parametrize("kind", ["access_token", "refresh_token"])
def test_logout_with_either_token_ends_that_session_only(app, kind):
    grant, other = app.login(), app.login()
    app.logout(grant[kind])
    assert (app.is_live(grant), app.is_live(other)) == (False, True)


def test_an_expired_access_token_still_logs_out(service, app):
    grant = app.login()
    service.skip(2 * grant["expires_in"])
    app.logout(grant["access_token"])
    assert service.daemon.session_ids() == set()


def test_logout_is_silent_about_unknown_tokens(app):
    grant, ended = app.login(), app.login()
    for token in (ended["refresh_token"], ended["refresh_token"], "atr_" + encode(bytes(32)), "a.b.c", "",
                  grant["access_token"][:-4]):
        assert app.logout(token) is None
    assert app.is_live(grant)


def test_the_list_has_the_users_live_sessions_with_the_current_one_marked(service, app):
    service.add_user("bob")
    app.login("bob")
    app.logout(app.login()["access_token"])
    other, current, issued = app.login(), app.login(), service.issue()
    assert {session["session_id"]: (session["current"], session["signed_in"])
            for session in app.sessions(current["access_token"])} == {
        other["session_id"]: (False, True), current["session_id"]: (True, True),
        issued["session_id"]: (False, False)}


def test_revoking_one_session_leaves_the_rest(app):
    grants = [app.login() for _ in range(3)]
    app.revoke_session(grants[0]["access_token"], grants[1]["session_id"])
    assert [app.is_live(grant) for grant in grants] == [True, False, True]


def test_another_users_session_is_not_found_just_as_an_unknown_one(service, app):
    service.add_user("bob")
    alices, bobs = app.login(), app.login("bob")
    for session_id in (bobs["session_id"], str(uuid.uuid4()), alices["session_id"][:-1], ""):
        with refused("SessionNotFound", "no such session"):
            app.revoke_session(alices["access_token"], session_id)
    assert app.is_live(bobs) and app.is_live(alices)
    app.revoke_session(bobs["access_token"], bobs["session_id"])
    assert not app.is_live(bobs)


@pytest.mark.parametrize("keep_current", [False, True])
def test_revoking_all_sessions_spares_other_users_and_the_current_one_on_request(service, app, keep_current):
    service.add_user("bob")
    grants = [app.login(), app.login(), service.issue(), app.login("bob")]
    app.revoke_sessions(grants[0]["access_token"], keep_current)
    assert [app.is_live(grant) for grant in grants] == [keep_current, False, False, True]


@pytest.mark.parametrize("method", ["me", "sessions", "revoke_session", "revoke_sessions", "change_password"])
def test_only_a_live_access_token_stands_for_the_user(app, method):
    ended, grant = app.login(), app.login()
    app.logout(ended["access_token"])
    rest = {"revoke_session": [grant["session_id"]], "revoke_sessions": [False]}.get(method, [])
    tokens = [ended["access_token"], grant["refresh_token"], app.login(kind="login")["token"], "",
              grant["access_token"]]
    assert [outcome(getattr(app, method), token, *rest) for token in tokens] == ["InvalidToken"] * 4 + ["ok"]
