"""Refresh: rotation, reuse, the forgiven retry, and deadlines."""

from jeepney import MatchRule
from jeepney.bus_messages import message_bus

from harness.accounts import ALICE, BOB
from harness.bus import refused
from harness.programs import PATIENCE, needs_root

from .app import AUTH
from .jws import encode
from .service import DAY, HOUR, MINUTE

STRICT = {"refresh_grace": 0}
# So long that no load on the machine makes a retry late.
LENIENT = {"refresh_grace": "5min"}


def test_a_refresh_replaces_both_tokens_within_the_session(service, app):
    old = app.login()
    assert app.is_live(old)
    new = app.refresh(old["refresh_token"])
    assert new["session_id"] == old["session_id"]
    assert not app.is_live(old)
    with refused("InvalidToken"):
        app.me(old["access_token"])
    assert service.reason() == "token-replaced"
    assert app.is_live(new)


def test_a_hundred_refreshes_in_a_row_work(app):
    grants = [app.login()]
    for _ in range(100):
        grants.append(app.refresh(grants[-1]["refresh_token"]))
    assert len({grant["refresh_token"] for grant in grants}) == 101
    assert [app.is_live(grant) for grant in grants[-2:]] == [False, True]


def test_a_rotation_outlives_a_crash(service, app):
    old = app.login()
    new = app.refresh(old["refresh_token"])
    service.daemon.kill()
    service.daemon.start()
    assert (app.is_live(old), app.is_live(new)) == (False, True)


def test_a_rotation_that_cannot_be_finished_spends_nothing(service, app):
    service.configure(tokens=STRICT)
    grant = app.login()
    service.daemon.sql("CREATE TRIGGER full BEFORE INSERT ON tokens BEGIN SELECT raise(ABORT, 'full'); END")
    with refused("Unavailable"):
        app.refresh(grant["refresh_token"])
    service.daemon.sql("DROP TRIGGER full")
    assert app.is_live(grant)
    assert app.is_live(app.refresh(grant["refresh_token"]))


def test_a_spent_token_that_comes_back_revokes_its_session_and_no_other(service, app):
    service.configure(tokens=STRICT)
    stolen, other = app.login(), app.login()
    successor = app.refresh(stolen["refresh_token"])
    with refused("InvalidToken"):
        app.refresh(stolen["refresh_token"])
    assert not app.is_live(successor)
    assert service.daemon.session_ids() == {other["session_id"]}
    app.refresh(other["refresh_token"])


@needs_root
def test_reuse_is_audited_with_both_origins_and_signalled(service, app):
    service.configure(tokens=STRICT)
    grant = app.login()
    listener, rule = app.client.connection, MatchRule(type="signal", interface=AUTH, member="TokenReused")
    listener.send_and_get_reply(message_bus.AddMatch(rule), timeout=PATIENCE)

    with listener.filter(rule, bufsize=8) as signals:
        service.app(ALICE).refresh(grant["refresh_token"])
        with refused("InvalidToken"):
            service.app(BOB).refresh(grant["refresh_token"])
        assert listener.recv_until_filtered(signals, timeout=PATIENCE).body == (grant["session_id"],)
        assert app.client.daemon_answers() and not signals

    entry = service.daemon.last_audit()
    assert (entry["reason"], entry["user"], entry["session_id"], entry["origin"]) == (
        "token-reused", "alice", grant["session_id"], f"uid:{BOB}")
    assert f"uid:{ALICE}" in entry["detail"]


def test_a_retry_is_forgiven_and_leaves_one_live_successor(service, app):
    service.configure(tokens=LENIENT)
    token = app.login()["refresh_token"]
    lost, retried = app.refresh(token), app.refresh(token)
    assert (app.is_live(lost), app.is_live(retried)) == (False, True)
    assert app.is_live(app.refresh(retried["refresh_token"]))


def test_a_second_retry_is_reuse(service, app):
    service.configure(tokens=LENIENT)
    token = app.login()["refresh_token"]
    app.refresh(token)
    retried = app.refresh(token)
    with refused("InvalidToken"):
        app.refresh(token)
    assert not app.is_live(retried)


def test_the_successor_that_a_retry_replaced_is_reuse(service, app):
    service.configure(tokens=LENIENT)
    token = app.login()["refresh_token"]
    replaced, retried = app.refresh(token), app.refresh(token)
    assert app.is_live(retried)
    with refused("InvalidToken"):
        app.refresh(replaced["refresh_token"])
    assert not app.is_live(retried)


def test_a_retry_after_the_successor_was_used_is_reuse(service, app):
    service.configure(tokens=LENIENT)
    token = app.login()["refresh_token"]
    latest = app.refresh(app.refresh(token)["refresh_token"])
    assert app.is_live(latest)
    with refused("InvalidToken"):
        app.refresh(token)
    assert not app.is_live(latest)


def test_by_default_a_retry_after_10_seconds_is_reuse(service, app):
    early, late = app.login()["refresh_token"], app.login()["refresh_token"]
    app.refresh(early)
    assert app.is_live(app.refresh(early))

    successor = app.refresh(late)
    service.skip(11)
    with refused("InvalidToken"):
        app.refresh(late)
    assert not app.is_live(successor)


def test_of_20_simultaneous_refreshes_under_grace_0_one_succeeds(service, app):
    service.configure(tokens=STRICT)
    replies = service.at_once([(app, "Refresh", app.login()["refresh_token"])] * 20)
    assert sorted(outcome for outcome, _ in replies) == ["InvalidToken"] * 19 + ["ok"]
    assert service.daemon.session_ids() == set()


def test_a_token_that_was_never_issued_revokes_nothing(service, app):
    grant = app.login()
    for token in ("atr_" + encode(bytes(32)), grant["refresh_token"][:-1], ""):
        with refused("InvalidToken"):
            app.refresh(token)
    assert app.is_live(app.refresh(grant["refresh_token"]))


def test_no_other_kind_of_token_refreshes(app):
    grant = app.login()
    for token in (grant["access_token"], app.login(kind="login")["token"]):
        with refused("InvalidToken", "another kind"):
            app.refresh(token)
    app.refresh(grant["refresh_token"])


def test_a_refresh_token_lasts_7_days_from_the_last_rotation(service, app):
    grant = app.login()
    for _ in range(2):
        service.skip(7 * DAY - HOUR)
        grant = app.refresh(grant["refresh_token"])
    service.skip(7 * DAY)
    with refused("TokenExpired"):
        app.refresh(grant["refresh_token"])


def assert_ends_after_an_hour(service, app, token):
    for minutes_left in (35, 10):
        service.skip(25 * MINUTE)
        grant = app.refresh(token)
        token = grant["refresh_token"]
        assert grant["expires_in"] <= grant["refresh_expires_in"] <= minutes_left * MINUTE

    service.skip(10 * MINUTE)
    with refused("TokenExpired"):
        app.refresh(token)
    with refused("TokenExpired"):
        app.verify(grant["access_token"])


def test_a_deadline_that_the_caller_asked_for_holds_across_refreshes(service, app):
    assert_ends_after_an_hour(service, app, app.login(ttl=HOUR)["refresh_token"])


def test_a_deadline_that_an_administrator_gave_holds_across_refreshes(service, app):
    assert_ends_after_an_hour(service, app, service.issue(kind="refresh", ttl=HOUR)["token"])


def test_the_configured_deadline_holds_across_refreshes_whatever_was_asked_for(service, app):
    service.configure(sign_in={"deadline": "1h"})
    assert_ends_after_an_hour(service, app, app.login(ttl=DAY)["refresh_token"])
