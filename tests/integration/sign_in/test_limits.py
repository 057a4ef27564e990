"""The sliding windows that each origin has."""

import time

import pytest

from harness.accounts import ALICE, BOB
from harness.bus import Client, refused
from harness.programs import needs_root, wait_for

from .app import WRONG, App, outcome
from .hashcash import limit_met_by
from .jws import encode
from .service import MINUTE

UNKNOWN_TOKEN = "atr_" + encode(bytes(32))


def fail_logins(app, times, **options):
    """Under names that no user has, so that no lockout follows."""
    assert [outcome(app.login, f"nobody{number}", WRONG, **options) for number in range(times)] == [
        "InvalidCredentials"] * times


def test_after_10_failures_even_the_right_password_waits_up_to_15_minutes(app):
    fail_logins(app, 9)
    app.login()
    fail_logins(app, 1)
    assert 14 * MINUTE < limit_met_by(app.login).retry_after <= 15 * MINUTE


def test_after_60_refused_refreshes_only_a_good_token_passes(app):
    grant = app.login()
    assert [outcome(app.refresh, UNKNOWN_TOKEN) for _ in range(60)] == ["InvalidToken"] * 60
    assert 14 * MINUTE < limit_met_by(app.refresh, UNKNOWN_TOKEN).retry_after <= 15 * MINUTE
    app.refresh(grant["refresh_token"])
    app.login()


def test_after_200_refused_tokens_in_a_minute_a_good_token_still_verifies_and_logs_out(service, app):
    token = app.login()["access_token"]
    for _ in range(100):
        app.logout(UNKNOWN_TOKEN)
        assert outcome(app.verify, UNKNOWN_TOKEN) == "InvalidToken"
    assert limit_met_by(app.me, UNKNOWN_TOKEN).retry_after <= MINUTE
    for call in (app.verify, app.logout, app.sessions, app.reset):
        assert outcome(call, UNKNOWN_TOKEN) == "RateLimited"

    app.verify(token)
    app.logout(token)
    assert service.daemon.session_ids() == set()


def test_calls_without_a_token_count_against_the_origin(service, app):
    service.configure(limits={"calls": 2}, sign_in={"registration": "open"})
    assert [outcome(app.register, f"{name}@example.org") for name in ("carol", "dave", "erin")] == [
        "ok", "ok", "RateLimited"]
    app.me(app.login()["access_token"])


def test_good_sign_ins_refreshes_and_verifies_are_free_and_so_is_expiry(service, app):
    service.configure(limits={"failures": 1, "refresh_failures": 1, "calls": 1})
    expired = app.login()["access_token"]
    service.skip(20 * MINUTE)
    for _ in range(4):
        app.verify(app.refresh(app.login()["refresh_token"])["access_token"])
        assert outcome(app.verify, expired) == "TokenExpired"

    for call, error in ((app.login, "InvalidCredentials"), (app.refresh, "InvalidToken"),
                        (app.verify, "InvalidToken")):
        assert [outcome(call, UNKNOWN_TOKEN) for _ in range(2)] == [error, "RateLimited"]


def test_waiting_as_long_as_the_error_says_is_enough_however_often_one_asked(service, app):
    service.configure(limits={"failures": 1, "failures_window": "2s"})
    # On a stalled machine the window may pass between two calls.
    wait_for(lambda: outcome(app.login, "nobody") == "RateLimited", "the limit")
    time.sleep(limit_met_by(app.login).retry_after)
    assert outcome(app.login) == "ok"


def test_simultaneous_guesses_get_no_more_tries(service, app):
    replies = service.at_once([(app, "Login", "nobody", WRONG)] * 20)
    assert sorted(outcome for outcome, _ in replies) == ["InvalidCredentials"] * 10 + ["RateLimited"] * 10


def test_a_limited_guess_does_not_count_towards_the_lockout(service, app):
    fail_logins(app, 10)
    assert [outcome(app.login, password=WRONG) for _ in range(6)] == ["RateLimited"] * 6
    service.app().login(address="192.0.2.7")


@needs_root
def test_one_uid_does_not_use_up_anothers_allowance(service):
    fail_logins(service.app(BOB), 10)
    assert outcome(service.app(BOB).login) == "RateLimited"
    fail_logins(service.app(ALICE), 9)
    service.app(ALICE).login()


@needs_root
def test_reconnecting_gives_no_new_allowance(service, bus):
    outcomes = []
    for _ in range(11):
        client = Client(bus.address, BOB)
        with client.connection:
            outcomes.append(outcome(App(client).login, "nobody"))
    assert outcomes == ["InvalidCredentials"] * 10 + ["RateLimited"]


@needs_root
def test_naming_an_address_takes_authorization(service, app):
    with refused("NotAuthorized"):
        app.login(address="192.0.2.7")
    service.app().login(address="192.0.2.7")


@pytest.mark.parametrize("address, same, other", [
    ("192.0.2.7", "::ffff:192.0.2.7", "192.0.2.8"), ("2001:db8::1", "2001:DB8::ffff:2", "2001:db8:0:1::1")])
def test_each_forwarded_address_or_ipv6_network_has_its_own_allowance(service, address, same, other):
    app = service.app()
    fail_logins(app, 10, address=address)
    assert [outcome(app.login, address=origin) for origin in (address, same, other)] == [
        "RateLimited", "RateLimited", "ok"]
    app.login()
