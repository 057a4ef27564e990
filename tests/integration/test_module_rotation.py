"""A refresh token on its way through the module's stages."""

import re

from harness.pam import AUTH_ERR, PERM_DENIED, SESSION_ERR, SUCCESS


def successor_in(report):
    return re.search(r"atr_[\w-]{43}", repr(report.prompts))[0]


def test_the_successor_comes_in_the_account_stage_and_the_token_is_spent_in_the_next(daemon, pam):
    token = daemon.issue(kind="refresh")["token"]
    with pam.start(options="debug") as login:
        assert "atr_" not in repr(login.call("authenticate", token))
        report = login.call("account")
        assert report.result == SUCCESS and "atr_" not in repr(report.log)
        assert daemon.holds_live(token)
        assert login.call("open_session").result == SUCCESS
    assert not daemon.holds_live(token) and daemon.holds_live(successor_in(report))


def test_a_session_that_is_revoked_after_auth_gets_no_successor(daemon, pam):
    issued = daemon.issue(kind="refresh")
    with pam.start() as login:
        assert login.call("authenticate", issued["token"]).result == SUCCESS
        daemon.admin("RevokeSession", issued["session_id"])
        report = login.call("account")
        assert (report.result, report.prompts) == (PERM_DENIED, [])
        assert login.call("open_session").result == SESSION_ERR


def test_a_daemon_that_is_away_when_the_token_is_to_be_spent_leaves_it_unspent(daemon, pam):
    token = daemon.issue(kind="refresh")["token"]
    with pam.start() as login:
        login.call("authenticate", token)
        assert login.call("account").result == SUCCESS
        daemon.stop()
        assert login.call("open_session").result == SESSION_ERR
    daemon.start()
    assert pam.admits(token)


def test_another_try_on_the_same_handle_forgets_the_refresh_token(daemon, pam):
    token = daemon.issue(kind="refresh")["token"]
    with pam.start() as login:
        assert login.call("authenticate", token).result == SUCCESS
        assert login.call("authenticate", "a password").result == AUTH_ERR
        assert login.call("authenticate", daemon.issue()["token"]).result == SUCCESS
        assert login.call("account").prompts == []
        assert login.call("open_session").result == SUCCESS
    assert daemon.holds_live(token)


def test_a_service_that_cannot_hand_over_a_successor_refuses_the_token_unspent(daemon, pam):
    token = daemon.issue(kind="refresh")["token"]
    assert not pam.admits(token, service="gdm-password")
    assert daemon.last_audit()["reason"] == "cannot-rotate"
    assert pam.admits(token)
