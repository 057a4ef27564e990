"""Past its limit, an origin buys one try with a hashcash stamp."""

import time
from dataclasses import replace

import pytest

from harness.accounts import BOB
from harness.bus import refused
from harness.programs import needs_root

from .app import WRONG, outcome
from .hashcash import limit_met_by

TIGHT = {"failures": 1, "calls": 1, "calls_window": "1h", "challenge_bits": 8}


@pytest.fixture(autouse=True)
def tight_limits(service):
    service.configure(limits=TIGHT)


def exhaust(app, **options):
    assert outcome(app.login, "nobody", **options) == "InvalidCredentials"
    return limit_met_by(app.login, **options)


def test_a_stamp_buys_one_try(app):
    stamp = exhaust(app).stamp()
    assert [outcome(app.login, stamp=stamp) for _ in range(2)] == ["ok", "RateLimited"]
    assert outcome(app.login) == "RateLimited"


def test_a_wrong_guess_spends_the_stamp_too(app):
    stamp = exhaust(app).stamp()
    assert outcome(app.login, password=WRONG, stamp=stamp) == "InvalidCredentials"
    assert outcome(app.login, stamp=stamp) == "RateLimited"


def test_a_challenge_solved_twice_buys_one_try(app):
    limit = exhaust(app)
    again = replace(limit, challenge=f"{limit.challenge}:again")
    assert [outcome(app.login, stamp=each.stamp()) for each in (again, limit)] == ["ok", "RateLimited"]


def test_a_stamp_needs_the_work_and_a_challenge_that_the_daemon_made(app):
    limit = exhaust(app)
    invented = replace(limit, challenge=limit.challenge[:12] + limit.challenge[12:20].swapcase()[::-1] +
                       limit.challenge[20:])
    for stamp in (limit.stamp(solved=False), invented.stamp(), limit.challenge[:-1], ""):
        assert outcome(app.login, stamp=stamp) == "RateLimited"
    app.login(stamp=limit.stamp())


@needs_root
def test_a_stamp_is_bound_to_its_uid(service, app):
    stamp = exhaust(app).stamp()
    exhaust(service.app(BOB))
    assert outcome(service.app(BOB).login, stamp=stamp) == "RateLimited"
    app.login(stamp=stamp)


def test_a_stamp_is_bound_to_its_address(service):
    app = service.app()
    stamp = exhaust(app, address="192.0.2.7").stamp()
    exhaust(app, address="192.0.2.8")
    assert outcome(app.login, address="192.0.2.8", stamp=stamp) == "RateLimited"
    app.login(address="192.0.2.7", stamp=stamp)


def test_a_challenge_expires(service, app):
    service.configure(limits={**TIGHT, "challenge_lifetime": "2s"})
    stale = exhaust(app).stamp()
    time.sleep(2)
    assert outcome(app.login, stamp=stale) == "RateLimited"
    app.login(stamp=limit_met_by(app.login).stamp())


def test_pay_challenge_buys_one_call_of_a_method_without_options(app):
    token = app.login()["access_token"]
    app.me(token)
    stamp = limit_met_by(app.me, token).stamp()
    app.pay(stamp)
    with refused("InvalidArgument"):
        app.pay(stamp)
    assert [outcome(app.me, token) for _ in range(2)] == ["ok", "RateLimited"]


@pytest.mark.parametrize("setting, bits", [(None, 20), (0, 0)])
def test_the_challenge_has_20_bits_unless_it_is_turned_off(service, app, setting, bits):
    service.configure(limits={**TIGHT, "challenge_bits": setting})
    limit = exhaust(app)
    assert (limit.bits, bool(limit.challenge)) == (bits, bits > 0)
