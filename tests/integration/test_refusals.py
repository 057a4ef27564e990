"""Each reason for which the PAM door refuses a token, as the audit trail names it."""

import json
import time

import jwt
import pytest
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

from harness import wire
from harness.accounts import ALICE, BOB
from harness.bus import refused
from harness.programs import needs_root


@pytest.fixture(params=["login", "access"])
def kind(request):
    return request.param


@pytest.fixture
def refusal(daemon, pam):
    def reason(token, **keywords):
        assert not pam.admits(token, **keywords)
        return daemon.last_audit()["reason"]
    return reason


@pytest.mark.parametrize("reason, method, member", [
    ("session-revoked", "RevokeSession", "session_id"),
    ("user-disabled", "DisableUser", "user"),
    ("unknown-token", "RemoveUser", "user"),
])
def test_a_token_that_was_taken_back_is_refused(daemon, pam, refusal, kind, reason, method, member):
    session = daemon.issue(kind=kind)
    assert pam.admits(session["token"])
    daemon.admin(method, session[member])
    assert refusal(session["token"]) == reason


def test_an_expired_token_is_refused_at_both_doors(daemon, pam, refusal):
    lasting, *brief = daemon.issue(ttl=600), daemon.issue(ttl=1), daemon.issue(ttl=1, kind="access")
    time.sleep(1.01)
    for session in brief:
        assert refusal(session["token"]) == "token-expired"
        with refused("TokenExpired"):
            daemon.verify(session["token"])
    assert pam.admits(lasting["token"])
    assert daemon.session_ids() == {lasting["session_id"]}


@pytest.mark.parametrize("reason, wrong", [
    ("wrong-user", {"user": "bob"}),
    ("wrong-user", {"user": "Alice"}),
    ("out-of-scope", {"service": "sudo"}),
    ("address-not-allowed", {"rhost": "198.51.100.1"}),
    ("address-not-allowed", {"rhost": "example.org"}),
    ("address-not-allowed", {"rhost": None}),
], ids=str)
def test_a_login_outside_the_terms_is_refused_and_costs_no_use(daemon, pam, refusal, kind, reason, wrong):
    token = daemon.issue(kind=kind, uses=1, **{"from": "192.0.2.0/24"})["token"]
    right = {"user": "alice", "service": "sshd", "rhost": "192.0.2.7"}
    assert refusal(token, **{**right, **wrong}) == reason
    assert pam.admits(token, **right)
    assert daemon.last_audit()["origin"] == "192.0.2.7"
    assert refusal(token, **right) == "used-up"


@pytest.mark.parametrize("new_uid, mark", [(None, False), (61003, False), (ALICE, True)],
                         ids=["gone", "another uid", "the same uid"])
def test_a_token_dies_with_its_unix_account(daemon, pam, refusal, accounts, new_uid, mark):
    token = daemon.issue()["token"]
    assert pam.admits(token)
    accounts.remove("alice", leave_mark=mark)
    if new_uid:
        accounts.add("alice", new_uid)
    assert refusal(token) == "account-changed"


@pytest.mark.parametrize("reason, config", [
    ("system-account", "[accounts]\nfirst_uid = 62000\n"),
    ("wrong-issuer", "[tokens]\nissuer = another\n"),
    ("out-of-scope", "[scopes]\nssh = dropbear\n"),
])
def test_a_change_of_config_applies_to_tokens_already_issued(daemon, pam, refusal, reason, config):
    token = daemon.issue(kind="access")["token"]
    daemon.restart(config)
    assert refusal(token) == reason
    daemon.restart("")
    assert pam.admits(token)


def test_a_user_who_is_not_bound_is_refused(daemon, pam, refusal):
    token = daemon.issue()["token"]
    assert pam.admits(token)
    daemon.sql("UPDATE users SET uid = -1")
    assert refusal(token) == "not-bound"


def test_a_jwt_that_the_daemon_did_not_sign_is_refused(daemon, pam, refusal):
    token = daemon.issue(kind="access")["token"]
    claims = jwt.decode(token, options={"verify_signature": False})
    ours, key = {"kid": json.loads(daemon.keys.read_text())["keys"][0]["kid"]}, Ed25519PrivateKey.generate()
    assert refusal(jwt.encode(claims, key, "EdDSA", ours)) == "bad-signature"
    assert refusal(jwt.encode(claims, None, "none", ours)) == "bad-signature"
    assert refusal(jwt.encode(claims, key, "EdDSA", {"kid": "another"})) == "unknown-key"
    assert refusal("eyJ.not.json") == "malformed-token"
    assert pam.admits(token)


def test_an_account_that_expired_in_shadow_is_refused(daemon):
    token, today = daemon.issue(uses=1)["token"], int(time.time() // 86400)
    assert wire.ask(daemon.socket, wire.request(token, expiry=today)) == wire.REFUSED
    assert daemon.last_audit()["reason"] == "account-expired"
    assert wire.ask(daemon.socket, wire.request(token, expiry=today + 2)) == wire.ACCEPTED


@needs_root
def test_a_locker_checks_only_its_own_uid_and_needs_the_desktop_scope(daemon, pam, refusal):
    token = daemon.issue(scope="desktop")["token"]
    assert refusal(token, service="i3lock", uid=BOB) == "foreign-uid"
    assert refusal(daemon.issue(scope="ssh")["token"], service="sshd", uid=ALICE) == "out-of-scope"
    assert pam.admits(token, service="i3lock", uid=ALICE)


@needs_root
def test_only_root_with_no_user_behind_it_is_believed_about_the_address(daemon):
    token = daemon.issue(**{"from": "192.0.2.7"})["token"]
    for uid, real_uid in (ALICE, ALICE), (ALICE, 0), (0, ALICE):
        assert wire.ask(daemon.socket, wire.request(token, rhost="192.0.2.7", real_uid=real_uid),
                        uid) == wire.REFUSED
        assert daemon.last_audit().items() >= {"reason": "address-not-allowed",
                                               "origin": f"uid:{ALICE}"}.items()
    assert wire.ask(daemon.socket, wire.request(token, rhost="192.0.2.7")) == wire.ACCEPTED
