"""What one caller's excess may cost the others."""

import pytest

from harness import wire
from harness.accounts import ALICE, BOB
from harness.bus import BusError
from harness.programs import needs_root


@pytest.fixture
def strict_daemon(unstarted_daemon):
    unstarted_daemon.config.write_text("[limits]\nrecorded_refusals = 3\n")
    unstarted_daemon.start()
    return unstarted_daemon


def refuse(daemon, uid, times):
    """Gives the events that this added to the trail."""
    before = len(daemon.admin("ListAudit"))
    for _ in range(times):
        assert wire.ask(daemon.socket, wire.request("eyJ9.e30.AA"), uid) == wire.REFUSED
    return [entry["event"] for entry in reversed(daemon.admin("ListAudit"))][before:]


@needs_root
def test_a_local_users_flood_of_refusals_is_one_entry_and_hides_nobody_elses(strict_daemon):
    assert refuse(strict_daemon, ALICE, 50) == ["authenticate"] * 3 + ["flood"]
    assert refuse(strict_daemon, BOB, 1) == ["authenticate"]
    assert refuse(strict_daemon, 0, 10) == ["authenticate"] * 10


@needs_root
def test_a_flooding_user_still_gets_in_and_that_is_recorded(strict_daemon, pam):
    token = strict_daemon.issue()["token"]
    refuse(strict_daemon, ALICE, 10)
    assert pam.admits(token, service="i3lock", uid=ALICE)
    assert strict_daemon.last_audit()["outcome"] == "ok"


def test_a_huge_call_is_refused_and_not_kept_waiting(daemon):
    with pytest.raises(BusError, match="too long"):
        daemon.admin("RevokeUserSessions", "a" * 1_000_000)
    daemon.issue()
    assert daemon.admin("RevokeUserSessions", "alice")["revoked"] == 1
