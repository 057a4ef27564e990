"""The daemon's wall clock is set back and forward."""

import time

import pytest

from drivers import daemon
from drivers.cli import authtok, issue, refusal_reasons
from drivers.processes import wait_until
from trials.mishaps import SCOPE, admits, fake_clock, logging, password_works

HOUR = 3600
YEAR = 365 * 24 * HOUR


@pytest.fixture
def set_off():
    with fake_clock() as setter:
        yield setter


@pytest.mark.parametrize("kind", ["login", "access"])
def test_what_a_step_forward_expired_stays_dead_and_new_tokens_live_their_time(kind, set_off, account):
    old = issue(account, SCOPE, "--kind", kind, "--ttl", "10min")
    assert admits(account, old.token)
    set_off(2 * HOUR)
    with logging("reason=token-expired"):
        assert not admits(account, old.token)
    assert password_works(account)

    set_off(0)
    assert not admits(account, old.token)
    daemon.restart()
    assert not admits(account, old.token)
    assert refusal_reasons(account) == ["token-expired"] * 3

    new = issue(account, SCOPE, "--kind", kind, "--ttl", "10min")
    assert abs(new.expires_at - time.time() - 600) < 60
    set_off(500)
    assert admits(account, new.token)
    set_off(700)
    assert not admits(account, new.token)


def test_steps_back_neither_prolong_nor_end_nor_revive_a_token(set_off, account, chance, sized):
    lasting, revoked = issue(account, SCOPE), issue(account, SCOPE)
    authtok("revoke", revoked.session_id)

    steps, off = [chance.randrange(HOUR, YEAR) for _ in range(sized(1, 10))], 0
    for number, step in enumerate(steps):
        brief = issue(account, SCOPE, "--ttl", "1s")
        set_off(off := off - step)
        if number % 2:
            daemon.restart()
        wait_until(lambda: not admits(account, brief.token), "the token to expire")
        assert admits(account, lasting.token) and not admits(account, revoked.token)
        assert abs(issue(account, SCOPE).expires_at - (time.time() + off + HOUR)) < 60
    assert password_works(account)
    print(f"set back by {steps} seconds")
