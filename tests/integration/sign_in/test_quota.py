"""What a session and a user may add to the store."""

import re

import pytest

from harness.accounts import ALICE
from harness.bus import BusError, refused
from harness.pam import SUCCESS
from harness.programs import needs_root

from .app import outcome
from .service import DAY, HOUR


@pytest.fixture(autouse=True)
def small_quotas(service):
    service.configure(limits={"refreshes_per_session": 4, "refreshes_per_user": 10, "refreshes_window": "1d",
                              "refresh_failures": 1}, tokens={"refresh_grace": "5min"})


def chain(app, grant, length):
    tokens = [grant.get("refresh_token") or grant["token"]]
    for _ in range(length):
        tokens.append(app.refresh(tokens[-1])["refresh_token"])
    return tokens


def rows(service):
    return service.daemon.sql("SELECT count(*) FROM tokens")[0][0]


def test_past_its_limit_a_session_adds_no_row_and_its_token_works_after_the_wait(service, app):
    token = chain(app, app.login(), 4)[-1]
    before = rows(service)
    service.daemon.restart()
    for _ in range(3):
        with pytest.raises(BusError, match="RateLimited.*4 times in 1 d .*refreshes_per_session") as caught:
            app.refresh(token)
    assert rows(service) == before and service.reason() == "refresh-limit"

    wait = int(re.search(r"\[retry_after=(\d+)\]$", caught.value.message)[1])
    assert 6 * HOUR - 60 < wait <= 6 * HOUR
    service.skip(wait)
    assert outcome(app.refresh, app.refresh(token)["refresh_token"]) == "RateLimited"


def test_at_the_limit_the_oldest_spent_token_still_gives_reuse_away(service, app):
    tokens = chain(app, app.login(), 4)
    assert outcome(app.refresh, tokens[-1]) == "RateLimited"
    assert outcome(app.refresh, tokens[0]) == "InvalidToken"
    assert service.reason() == "token-reused" and service.daemon.session_ids() == set()


def test_the_retry_of_the_last_refresh_is_not_refused(app):
    retried = app.refresh(chain(app, app.login(), 4)[-2])
    assert outcome(app.refresh, retried["refresh_token"]) == "RateLimited"


def test_a_user_gets_no_more_by_signing_in_again_and_takes_nothing_from_another(service, app):
    for _ in range(2):
        chain(app, app.login(), 4)
    app.login()
    for call, *arguments in ((app.login,), (app.refresh, service.issue(kind="refresh")["token"])):
        with refused("RateLimited", "refreshes_per_user"):
            call(*arguments)
    service.add_user("bob")
    chain(app, app.login("bob"), 4)
    service.admin("UnlockUser", "alice")
    app.login()


def test_tokens_that_use_up_the_users_quota_do_not_stop_a_password_change(service, app):
    token = app.login()["access_token"]
    stolen = [chain(app, service.issue(kind="refresh"), 3)[-1] for _ in range(3)]
    assert outcome(app.refresh, stolen[0]) == "RateLimited"
    app.change_password(token)


def test_an_idle_session_saves_up_no_more_than_one_allowance(service, app):
    grant = app.login()
    service.skip(5 * DAY)
    assert outcome(app.refresh, chain(app, grant, 4)[-1]) == "RateLimited"


def test_logins_that_never_settle_their_successors_count_too(service, pam):
    token = service.issue(kind="refresh")["token"]
    for _ in range(4):
        with pam.start() as login:
            login.call("authenticate", token)
            assert login.call("account").result == SUCCESS
    assert not pam.admits(token) and service.reason() == "refresh-limit"
    assert service.daemon.holds_live(token) and pam.admits(service.issue()["token"])


def test_zero_is_no_limit_even_for_one_that_was_reached(service, app):
    token = chain(app, app.login(), 4)[-1]
    service.configure(limits={"refreshes_per_session": 0, "refreshes_per_user": 0})
    assert len(set(chain(app, {"token": token}, 12))) == 13


@needs_root
@pytest.mark.parametrize("terms", [{}, {"uses": 1000}])
def test_a_user_cannot_fill_the_trail_with_unlocks_or_empty_revocations(service, app, pam, terms):
    service.configure(limits={"recorded_refusals": 3})
    token, issued = app.login()["access_token"], service.issue(**terms)
    before = len(service.admin("ListAudit"))
    for _ in range(6):
        assert pam.admits(issued["token"], service="i3lock", uid=ALICE)
    for _ in range(6):
        app.revoke_sessions(token, True)
        app.client.admin("RevokeToken", issued["token"])
    assert [entry["event"] for entry in reversed(service.admin("ListAudit"))][before:] == [
        "authenticate"] * 3 + ["flood", "revoke"]
