"""Login: what it gives, and what it keeps to itself."""

import re
from pathlib import Path

import pytest

from harness.accounts import ALICE, BOB
from harness.bus import BusError, refused
from harness.programs import needs_root

from .app import PASSWORD, WRONG, outcome
from .jws import claims_of
from .service import DAY, HOUR, MINUTE


@pytest.mark.parametrize("name", ["alice", "alice@example.org", " Alice@Example.ORG "])
def test_a_name_or_email_gets_tokens_for_15_minutes_and_for_7_days(service, app, name):
    grant = app.login(name)
    assert (grant["expires_in"], grant["refresh_expires_in"]) == (15 * MINUTE, 7 * DAY)
    assert re.fullmatch(r"atr_[\w-]{43}", grant["refresh_token"])

    claims = claims_of(grant["access_token"])
    assert set(claims) == {"iss", "sub", "aud", "sid", "jti", "iat", "exp", "scope"}
    assert (claims["sub"], claims["sid"]) == (service.user()["id"], grant["session_id"])
    assert claims["exp"] - claims["iat"] == 15 * MINUTE


def test_an_exact_name_comes_before_another_users_email(service, app):
    service.admin("AddUser", "carol@example.org", password=PASSWORD, login=False)
    service.admin("SetUser", "alice", email="carol@example.org")
    assert app.login("carol@example.org")["name"] == "carol@example.org"
    assert app.login("Carol@example.org")["name"] == "alice"


@needs_root
def test_each_login_opens_a_session_that_records_its_origin_and_label(service):
    grants = [service.app(ALICE).login(label="laptop"), service.app(BOB).login(label="kiosk"),
              service.app().login(label="web", address="192.0.2.7")]
    assert [(session["origin"], session["label"]) for session in map(service.session, grants)] == [
        (f"uid:{ALICE}", "laptop"), (f"uid:{BOB}", "kiosk"), ("192.0.2.7", "web")]


def test_only_the_audit_trail_tells_the_ways_to_fail_apart(service, app):
    service.configure(passwords={"lockout_failures": 2})
    service.admin("AddUser", "bob")
    for name in ("disabled", "locked"):
        service.add_user(name, login=False)
        app.login(name)
    service.admin("DisableUser", "disabled")
    assert [outcome(app.login, "locked", WRONG) for _ in range(2)] == ["InvalidCredentials"] * 2

    errors = set()
    for name, password, reason in [("alice", WRONG, "wrong-password"), ("Alice", PASSWORD, "unknown-user"),
                                   ("bob", "", "no-password"), ("disabled", PASSWORD, "user-disabled"),
                                   ("locked", PASSWORD, "locked")]:
        with pytest.raises(BusError) as caught:
            app.login(name, password)
        errors.add(caught.value.args)
        assert service.reason() == reason
    assert errors == {("org.authtok.Error.InvalidCredentials", "wrong name or password")}
    app.login()


def test_a_password_typed_as_the_name_is_not_recorded(service, app):
    with refused("InvalidCredentials"):
        app.login(PASSWORD, "alice")
    assert service.reason() == "unknown-user"
    assert PASSWORD not in repr(service.admin("ListAudit")) + service.daemon.log


def test_an_unknown_user_costs_a_whole_hash(service, app):
    """Shown by the memory that Argon2id fills, since time depends on the machine's load."""
    def peak_mib():
        status = Path(f"/proc/{service.daemon.process.pid}/status").read_text()
        return int(re.search(r"VmHWM:\s*(\d+)", status)[1]) / 1024

    service.configure(passwords={"hash_memory_mib": 64})
    before = peak_mib()
    with refused("InvalidCredentials"):
        app.login("nobody-here")
    assert peak_mib() - before > 56


def test_a_sixth_sign_in_evicts_the_oldest_of_that_user_only(service, app):
    service.add_user("bob")
    bobs = app.login("bob")
    grants = [app.login() for _ in range(5)]
    assert all(map(app.is_live, grants))

    grants.append(app.login())
    assert [app.is_live(grant) for grant in grants] == [False] + [True] * 5
    with refused("InvalidToken"):
        app.refresh(grants[0]["refresh_token"])
    assert service.reason() == "session-evicted"
    assert app.is_live(bobs)


def test_a_cap_of_one_gives_single_session_login_and_spares_issued_tokens(service, app):
    service.configure(sign_in={"max_sessions": 1})
    issued = [service.issue(kind=kind) for kind in ("login", "access", "refresh")]
    first, second = app.login(), app.login()
    assert (app.is_live(first), app.is_live(second)) == (False, True)
    assert all(map(app.is_live, issued))


def test_simultaneous_logins_do_not_exceed_the_cap(service, app):
    replies = service.at_once([(app, "Login", "alice", PASSWORD)] * 9)
    assert [outcome for outcome, _ in replies] == ["ok"] * 9
    assert sum(app.is_live(grant) for _, grant in replies) == 5


def test_the_kind_login_gives_one_typable_token_that_opens_a_console(app, pam):
    grant = app.login(kind="login")
    assert re.fullmatch(r"atk(-[0-9A-Z]{4}){7}", grant["token"])
    assert grant["expires_in"] == HOUR
    assert not {"access_token", "refresh_token"} & set(grant)
    assert pam.admits(grant["token"].lower(), service="login")


@needs_root
def test_a_user_gets_a_token_for_their_own_screen_locker(service, pam):
    token = service.app(ALICE).login(kind="login", scope="desktop")["token"]
    assert not pam.admits(token, service="sshd")
    assert pam.admits(token, service="i3lock", uid=ALICE)


def test_a_weaker_hash_is_replaced_at_the_next_good_login(service, app):
    weak = service.stored_hash()
    service.configure(passwords={"hash_memory_mib": 2, "hash_passes": 2})
    with refused("InvalidCredentials"):
        app.login(password=WRONG)
    assert service.stored_hash() == weak

    app.login()
    assert "$m=2048,t=2," in service.stored_hash()
    app.login()


def test_a_stronger_hash_is_kept(service, app):
    service.configure(passwords={"hash_passes": 2})
    service.add_user("bob")
    strong = service.stored_hash("bob")
    service.configure()
    app.login("bob")
    assert service.stored_hash("bob") == strong


@pytest.mark.parametrize("wrong", [
    {"name": "a" * 256}, {"password": "p" * 1025}, {"label": "l" * 257}, {"kind": "forever"}, {"ttl": -1},
    {"uses": 0}, {"audience": ""}, {"audience": "host:0123"}, {"audience": "notes", "kind": "login"},
    {"address": "example.org"}, {"colour": "red"}], ids=lambda wrong: "-".join(wrong))
def test_a_malformed_login_is_refused_and_opens_no_session(service, app, wrong):
    with refused("InvalidArgument"):
        app.login(**wrong)
    assert service.daemon.session_ids() == set()
    app.login(label="l" * 256)
