"""Wrong passwords lock an account's password, and nothing else of it."""

import pytest

from harness.accounts import ALICE, BOB
from harness.bus import refused
from harness.programs import needs_root

from .app import WRONG, outcome
from .service import MINUTE


@pytest.fixture(autouse=True)
def no_limit_for_origins(service):
    service.configure(limits={"failures": 0})


def guess(app, times, name="alice"):
    assert [outcome(app.login, name, WRONG) for _ in range(times)] == ["InvalidCredentials"] * times


def is_locked(service, app):
    result = outcome(app.login)
    assert result == "ok" or (result, service.reason()) == ("InvalidCredentials", "locked")
    return result != "ok"


def test_five_wrong_passwords_lock_that_user_only(service, app):
    service.add_user("bob")
    guess(app, 5)
    assert is_locked(service, app)
    assert "locked_until" in service.user()
    app.login("bob")


def test_a_success_resets_the_count(service, app):
    for _ in range(3):
        guess(app, 4)
        assert not is_locked(service, app)


def test_the_lock_lasts_15_minutes_across_restarts_however_often_it_is_tried(service, app):
    guess(app, 5)
    service.skip(14 * MINUTE)
    guess(app, 5)
    assert is_locked(service, app)
    service.skip(MINUTE)
    assert not is_locked(service, app)


def test_the_count_and_the_lock_outlive_a_crash(service, app):
    for times in (3, 2):
        guess(app, times)
        service.daemon.kill()
        service.daemon.start()
    assert is_locked(service, app)


def test_user_unlock_ends_the_lock(service, app, cli):
    guess(app, 5)
    assert is_locked(service, app)
    cli("user", "unlock", "alice")
    assert not is_locked(service, app)


def test_the_lock_blocks_no_token(service, app, pam):
    grant = app.login()
    guess(app, 5)
    assert is_locked(service, app)
    assert pam.admits(app.refresh(grant["refresh_token"])["access_token"])
    assert pam.admits(service.issue()["token"])


@needs_root
def test_guesses_count_together_whatever_their_origin_and_the_name_they_use(service, app):
    guess(service.app(ALICE), 2)
    guess(service.app(BOB), 3, "ALICE@example.org")
    assert is_locked(service, app)


def test_guessing_through_change_password_meets_the_same_lock(service, app):
    token = app.login()["access_token"]
    assert [outcome(app.change_password, token, WRONG) for _ in range(5)] == ["InvalidCredentials"] * 5
    assert is_locked(service, app)
    with refused("InvalidCredentials"):
        app.change_password(token)
    service.admin("UnlockUser", "alice")
    app.change_password(token)


def test_simultaneous_guesses_get_five_tries(service, app):
    service.at_once([(app, "Login", "alice", WRONG)] * 12)
    assert service.daemon.log.count("reason=wrong-password") == 5
    assert is_locked(service, app)
