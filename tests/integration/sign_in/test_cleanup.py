"""What is dead leaves the store, and stays dead."""

from harness.programs import wait_for

from .app import outcome
from .service import DAY, HOUR

# Several of the daemon's batches.
MANY = 300


def count(service, rows):
    return service.daemon.sql(f"SELECT count(*) FROM {rows}")[0][0]


def stored_sessions(service):
    return {session_id for session_id, in service.daemon.sql("SELECT id FROM sessions")}


def test_a_start_clears_the_expired_blacklist_and_keeps_what_detects_reuse(service, app):
    first = grant = app.login()
    for _ in range(MANY):
        grant = app.refresh(grant["refresh_token"])
    assert count(service, "tokens") == 2 * MANY + 2

    service.skip(HOUR)
    wait_for(lambda: count(service, "tokens") == MANY + 2, "the replaced access tokens to go")
    assert outcome(app.verify, first["access_token"]) in ("InvalidToken", "TokenExpired")
    grant = app.refresh(grant["refresh_token"])
    assert outcome(app.refresh, first["refresh_token"]) == "InvalidToken"
    assert not app.is_live(grant)


def test_a_start_clears_sessions_that_died_over_a_day_ago(service, app):
    for _ in range(MANY):
        old = service.issue(ttl=HOUR)
    recent, live = service.issue(ttl=DAY + HOUR), app.login()

    service.skip(DAY + 2 * HOUR)
    wait_for(lambda: len(stored_sessions(service)) <= 2, "the dead sessions to go")
    assert stored_sessions(service) == {recent["session_id"], live["session_id"]}
    assert [outcome(app.verify, each["token"]) for each in (old, recent)] == ["InvalidToken", "TokenExpired"]
    app.refresh(live["refresh_token"])


def test_a_start_clears_audit_entries_older_than_90_days(service):
    for _ in range(MANY):
        service.issue()
    service.daemon.stop()
    service.daemon.sql(f"UPDATE audit SET time = time - {DAY * 10 ** 6} * iif(id <= {MANY - 10}, 91, 89)")
    kept = count(service, f"audit WHERE id > {MANY - 10}")

    service.daemon.start()
    wait_for(lambda: count(service, f"audit WHERE id <= {MANY - 10}") == 0, "the old entries to go")
    assert count(service, "audit") == kept > 0


def test_a_running_daemon_cleans_up_again_and_again(service, app):
    service.configure(tokens={"access_lifetime": "1s", "clock_skew": 0},
                      cleanup={"blacklist_interval": "1s", "interval": "1s", "keep_sessions": 0})
    live = app.login()
    for spent in (1, 2):
        live, ended = app.refresh(live["refresh_token"]), app.login()
        app.logout(ended["refresh_token"])
        wait_for(lambda: stored_sessions(service) == {live["session_id"]}, "the ended session to go")
        wait_for(lambda: count(service, "tokens") == spent + 2, "the replaced access token to go")
        assert outcome(app.refresh, ended["refresh_token"]) == "InvalidToken"
