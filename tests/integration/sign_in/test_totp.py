"""The second factor, over the bus and at the module's prompts."""

import base64
import json
import socket
from urllib.parse import parse_qsl, unquote, urlsplit

import pytest

from harness.accounts import ALICE
from harness.bus import refused
from harness.pam import AUTH_ERR, SUCCESS
from harness.programs import needs_root

from .app import NEW_PASSWORD, PASSWORD, WRONG, outcome
from .authenticator import Authenticator, oathtool
from .service import MINUTE


@pytest.fixture
def phone(service, app):
    service.configure(limits={"failures": 0})
    return Authenticator(service, app)


def guess(app, phone, times, **options):
    assert [outcome(app.login, totp=phone.wrong_code(), **options) for _ in range(times)] == [
        "InvalidCredentials"] * times


def is_locked(service):
    return "locked_until" in service.user()


def reset(service, app, new=NEW_PASSWORD):
    app.reset(service.admin("MakeResetCode", "alice")["code"], new)


def at_prompt(pam, *answers, **keywords):
    """Whether it lets in, and after how many prompts."""
    report = pam.authenticate(*answers, options="password", **keywords)
    assert report.result in (SUCCESS, AUTH_ERR), report.log
    return report.result == SUCCESS, len(report.prompts)


@pytest.mark.parametrize("login, begin, issuer", [
    ({}, {}, socket.gethostname()), ({"audience": "https://notes"}, {}, "https-//notes"),
    ({"audience": "notes"}, {"issuer": "Jörg & Söhne?"}, "Jörg & Söhne?")])
def test_the_uri_is_what_authenticator_apps_read(app, login, begin, issuer):
    begun = app.begin_totp(app.login(**login)["access_token"], **begin)
    uri = urlsplit(begun["uri"])
    assert (uri.scheme, uri.netloc) == ("otpauth", "totp")
    assert [unquote(part) for part in uri.path[1:].split(":")] == [issuer, "alice"]
    assert dict(parse_qsl(uri.query)) == {"secret": begun["secret"], "issuer": issuer}
    assert len(base64.b32decode(begun["secret"])) == 20


def test_it_takes_the_password_and_is_off_until_its_latest_seed_is_confirmed(service, app):
    token = app.login()["access_token"]
    with refused("InvalidArgument", "start again"):
        app.confirm_totp(token, "123456")
    assert outcome(app.begin_totp, token, WRONG) == "InvalidCredentials"
    abandoned, uri = (app.begin_totp(token)["uri"] for _ in range(2))
    assert outcome(app.confirm_totp, token, oathtool(abandoned)[0]) == "InvalidCredentials"
    assert not app.me(token)["has_totp"] and outcome(app.login) == "ok"

    code = oathtool(uri)[0]
    assert len(set(app.confirm_totp(token, code))) == 10
    assert app.me(token)["has_totp"] and app.me(token)["recovery_codes_left"] == 10
    assert service.daemon.last_audit()["event"] == "enable-totp"
    with refused("InvalidCredentials", "used already"):
        app.login(totp=code)
    app.login(totp=oathtool(uri, "--now=30 seconds")[0])


def test_only_a_right_password_is_asked_for_a_code(service, app, phone):
    assert [outcome(app.login, **options) for options in (
        {}, {"totp": ""}, {"password": WRONG}, {"name": "nobody"})] == [
        "SecondFactorRequired"] * 2 + ["InvalidCredentials"] * 2
    code = phone.code()
    with refused("InvalidCredentials", "wrong name or password"):
        app.login(password=WRONG, totp=code)
    grant = app.login(totp=f" {code[:3]} {code[3:]}\n")
    assert app.verify(grant["access_token"])["second_factor"] and service.session(grant)["second_factor"]


def test_a_code_means_nothing_for_a_user_who_has_no_second_factor(app):
    assert not app.verify(app.login(totp="123456")["access_token"])["second_factor"]


def test_being_asked_for_a_code_is_no_failure(service, app, phone):
    service.configure(limits={"failures": 2})
    assert {outcome(app.login) for _ in range(8)} == {"SecondFactorRequired"}
    assert service.admin("GetMetrics")["password_login"]["refused"] == 0
    assert not service.admin("GetStatus").get("failing_origins")
    guess(app, phone, 2)
    assert outcome(app.login, totp=phone.code()) == "RateLimited"


@pytest.mark.parametrize("kind", ["from the app", "for recovery"])
def test_of_twenty_sign_ins_with_one_code_exactly_one_wins(service, app, phone, kind):
    code = phone.code() if kind == "from the app" else phone.recovery_codes[0]
    with service.daemon.frozen():
        for _ in range(20):
            app.send("Login", "alice", PASSWORD, totp=code)
    assert sorted(app.receive()[0] for _ in range(20)) == ["InvalidCredentials"] * 19 + ["ok"]


def test_a_used_code_does_not_lock_the_user(service, app, phone):
    code = phone.code()
    assert [outcome(app.login, totp=code) for _ in range(7)] == ["ok"] + ["InvalidCredentials"] * 6
    assert service.reason() == "code-used" and not is_locked(service)


def test_a_recovery_code_works_however_it_is_typed_and_only_for_its_user(service, app, phone):
    service.add_user("bob")
    bobs = Authenticator(service, app, "bob").recovery_codes[0]
    assert outcome(app.login, totp=bobs) == "InvalidCredentials"
    app.login(totp=phone.recovery_codes[0].lower().replace("-", " "))
    assert app.me(phone.token)["recovery_codes_left"] == 9
    assert service.admin("ListAudit", event="recovery-code")[0]["detail"].endswith(": 9")
    app.login("bob", totp=bobs)


def test_a_sign_in_that_is_refused_for_its_scope_spends_no_code(service, app, phone, pam):
    code = phone.recovery_codes[0]
    assert outcome(app.login, scope="sudo", totp=code) == "NotAuthorized"
    assert at_prompt(pam, PASSWORD, code, service="sudo") == (False, 2) and service.reason() == "out-of-scope"
    app.login(totp=code)


def test_wrong_codes_and_wrong_passwords_make_one_lockout(service, app, phone):
    assert [outcome(app.login, password=WRONG) for _ in range(2)] == ["InvalidCredentials"] * 2
    guess(app, phone, 2)
    assert service.reason() == "wrong-code" and not is_locked(service)
    assert outcome(app.disable_totp, phone.token, phone.wrong_code()) == "InvalidCredentials"
    for options in ({}, {"totp": phone.code()}, {"totp": phone.recovery_codes[0]}):
        with refused("InvalidCredentials", "wrong name or password"):
            app.login(**options)
    with refused("InvalidCredentials", "locked"):
        app.disable_totp(phone.token, phone.code())

    service.skip(15 * MINUTE)
    guess(app, phone, 4)
    app.login(totp=phone.recovery_codes[0])
    guess(app, phone, 4)
    assert not is_locked(service)


def test_no_use_of_the_right_password_clears_the_count(service, app, phone, pam):
    guess(app, phone, 4)
    assert outcome(app.login) == "SecondFactorRequired"
    assert outcome(app.delete_user, phone.token) == "SecondFactorRequired"
    assert at_prompt(pam, PASSWORD, "") == (False, 2)
    assert outcome(app.change_password, phone.token, new="short") == "PasswordRejected"
    app.change_password(phone.token)
    assert not is_locked(service)
    guess(app, phone, 1, password=NEW_PASSWORD)
    assert is_locked(service)


def test_a_reset_takes_back_wrong_passwords_but_no_wrong_code(service, app, phone):
    assert {outcome(app.login, password=WRONG) for _ in range(5)} == {"InvalidCredentials"}
    reset(service, app)
    assert outcome(app.login, password=NEW_PASSWORD) == "SecondFactorRequired"

    guess(app, phone, 4, password=NEW_PASSWORD)
    reset(service, app, WRONG)
    guess(app, phone, 1, password=WRONG)
    reset(service, app, "plum kettle 41 gravel")
    assert is_locked(service)
    service.admin("UnlockUser", "alice")
    app.login(password="plum kettle 41 gravel", totp=phone.code())


def test_only_a_session_that_gave_a_code_can_change_the_password(service, app):
    earlier, issued = app.login()["access_token"], service.issue(kind="access")["token"]
    phone = Authenticator(service, app)
    for token in (earlier, issued):
        with refused("SecondFactorRequired", "sign in again"):
            app.change_password(token)
    assert app.verify(app.change_password(phone.token)["access_token"])["second_factor"]
    assert outcome(app.login, password=NEW_PASSWORD) == "SecondFactorRequired"


def test_the_password_alone_neither_replaces_nor_removes_it(service, app, phone):
    with refused("InvalidArgument", "already"):
        app.begin_totp(phone.token)
    assert [outcome(app.disable_totp, phone.token, code) for code in ("", PASSWORD)] == [
        "InvalidArgument", "InvalidCredentials"]
    with refused("NotAuthorized", "issued"):
        app.disable_totp(service.issue(kind="access")["token"], phone.code())
    assert not app.disable_totp(phone.token, phone.code())["has_totp"]
    assert outcome(app.disable_totp, phone.token, phone.recovery_codes[0]) == "InvalidArgument"

    Authenticator(service, app)
    assert outcome(app.login, totp=phone.recovery_codes[0]) == "InvalidCredentials"
    assert not app.verify(phone.token)["second_factor"]


def test_an_administrator_removes_it_and_its_lock(service, app, phone):
    guess(app, phone, 5)
    assert not service.admin("SetUser", "alice", no_totp=True)["has_totp"]
    assert service.admin("ListAudit", event="disable-totp")[0]["user"] == "alice"
    assert not any(service.daemon.sql(f"SELECT * FROM {table}") for table in ("totp", "recovery_codes"))
    app.login()


def test_the_seed_is_sealed_under_a_key_that_only_the_key_file_has(service, app):
    assert "sealing_key" not in json.loads(service.daemon.keys.read_text())
    phone = Authenticator(service, app)
    secret = dict(parse_qsl(urlsplit(phone.uri).query))["secret"]
    key = json.loads(service.daemon.keys.read_text())["sealing_key"]
    stored = b"".join(path.read_bytes() for path in service.daemon.state.glob("store.db*"))
    assert b"alice" in stored
    assert not any(hidden in stored for hidden in (
        secret.encode(), base64.b32decode(secret), key.encode(), phone.recovery_codes[0].encode()))

    service.admin("RotateKeys", drop_old=True)
    service.daemon.restart()
    app.login(totp=phone.code())

    service.daemon.stop()
    service.daemon.keys.unlink()
    service.daemon.start()
    with refused("Unavailable", "recovery code"):
        app.login(totp=phone.code())
    app.login(totp=phone.recovery_codes[0])


def test_one_users_sealed_seed_is_of_no_use_in_anothers_row(service, app, phone):
    service.add_user("bob")
    bobs = Authenticator(service, app, "bob")
    bobs_id = service.user("bob")["id"]
    service.daemon.sql(f"UPDATE totp SET seed = (SELECT seed FROM totp WHERE user_id = '{bobs_id}')")
    assert outcome(app.login, totp=bobs.code()) == "Unavailable"
    app.login("bob", totp=bobs.code())


def test_a_scope_that_requires_it_opens_only_for_a_sign_in_that_gave_a_code(service, app, pam):
    service.admin("SetUser", "alice", allow="sudo")
    earlier = app.login(scope="ssh sudo")["access_token"]
    service.configure(sign_in={"require_totp": "sudo, console"})

    assert not pam.admits(earlier, service="sudo") and service.reason() == "no-second-factor"
    assert at_prompt(pam, PASSWORD, service="sudo") == (False, 1) and service.reason() == "no-second-factor"
    for scope in ("sudo", "sudo-i"):
        with refused("NotAuthorized", "totp enable"):
            app.login(scope=scope)
    assert app.login()["scope"] == "ssh desktop"
    assert pam.admits(earlier) and pam.admits(service.issue(scope="sudo")["token"], service="sudo")

    phone = Authenticator(service, app)
    later = app.refresh(app.login(scope="sudo", totp=phone.code())["refresh_token"])["access_token"]
    assert pam.admits(later, service="sudo") and not pam.admits(earlier, service="sudo")
    assert at_prompt(pam, PASSWORD, phone.code(), service="sudo") == (True, 2)
    service.admin("SetUser", "alice", no_totp=True)
    assert not pam.admits(later, service="sudo")


def test_the_module_asks_for_the_code_only_after_a_right_password(service, phone, pam):
    assert at_prompt(pam, WRONG) == (False, 1)
    assert at_prompt(pam, PASSWORD, phone.wrong_code()) == (False, 2) and service.reason() == "wrong-code"
    code = phone.code()
    assert [at_prompt(pam, PASSWORD, code) for _ in range(2)] == [(True, 2), (False, 2)]
    assert at_prompt(pam, PASSWORD, phone.recovery_codes[0]) == (True, 2)
    assert pam.admits(service.issue()["token"], options="password")


def test_a_code_may_follow_the_password_at_one_prompt(service, phone, pam):
    assert at_prompt(pam, PASSWORD + phone.wrong_code()) == (False, 1) and service.reason() == "wrong-code"
    assert at_prompt(pam, WRONG + phone.code()) == (False, 1) and service.reason() == "wrong-password"
    bare = [code.replace("-", "") for code in phone.recovery_codes[1:]]
    for code in (phone.code(), phone.recovery_codes[0], min(bare, key=lambda code: code[-6:].isdigit())):
        assert at_prompt(pam, PASSWORD + code) == (True, 1)


@needs_root
def test_a_locker_that_repeats_the_password_makes_no_guess_and_is_explained(service, phone, pam):
    locker = {"service": "i3lock", "uid": ALICE}
    assert {at_prompt(pam, PASSWORD, PASSWORD, **locker) for _ in range(6)} == {(False, 2)}
    assert "right after the password" in service.daemon.last_audit()["detail"]
    assert at_prompt(pam, PASSWORD + phone.code(), **locker) == (True, 1)


def test_a_password_that_ends_in_six_digits_is_not_taken_apart(service, app, pam):
    digits = PASSWORD + "830571"
    assert at_prompt(pam, digits) == (False, 1)
    service.admin("SetUser", "alice", password=digits)
    assert at_prompt(pam, digits) == (True, 1)
    phone = Authenticator(service, app, password=digits)
    assert at_prompt(pam, digits, phone.code()) == (True, 2)
    assert at_prompt(pam, digits + phone.code()) == (True, 1)


def test_a_weak_hash_is_replaced_by_one_of_the_password_without_its_code(service, app, phone, pam):
    before = service.stored_hash()
    service.configure(passwords={"hash_passes": 2})
    assert at_prompt(pam, PASSWORD + phone.code()) == (True, 1)
    assert service.stored_hash() != before
    app.login(totp=phone.code())
