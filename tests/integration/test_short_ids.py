"""The last 8 characters of a session's ID name it too."""

from harness.accounts import ALICE, BOB
from harness.bus import refused
from harness.programs import needs_root


def session_with_id(daemon, new, user="alice"):
    old = daemon.issue(user)["session_id"]
    daemon.sql(f"UPDATE sessions SET id = '{new}' WHERE id = '{old}'")
    daemon.sql(f"UPDATE tokens SET session_id = '{new}' WHERE session_id = '{old}'")
    return new


def test_a_short_id_revokes_its_session_in_any_case_and_twice(daemon):
    kept, session = daemon.issue(), daemon.issue()
    assert session["short_id"] == session["session_id"][-8:]
    assert daemon.admin("ListSessions", user="alice")[1]["short_id"] == session["short_id"]
    with refused("SessionNotFound"):
        daemon.admin("RevokeSession", session["short_id"][1:])
    assert daemon.admin("RevokeSession", session["short_id"].upper())["revoked"] == 1
    assert daemon.admin("RevokeSession", session["short_id"])["revoked"] == 0
    assert daemon.session_ids() == {kept["session_id"]}


def test_a_prefix_goes_before_a_short_id(daemon):
    ends_so = session_with_id(daemon, "00000000-0000-7000-8000-0000abcdef12")
    session_with_id(daemon, "abcdef12-0000-7000-8000-000000000000")
    daemon.admin("RevokeSession", "abcdef12")
    assert daemon.session_ids() == {ends_so}


def test_a_short_id_that_two_sessions_share_revokes_neither(daemon, cli):
    both = [session_with_id(daemon, f"0000000{n}-0000-7000-8000-0000abcdef12") for n in range(2)]
    assert "more than one session" in cli("revoke", "abcdef12", status=2).stderr
    assert daemon.session_ids() == set(both)
    cli("revoke", both[0])
    cli("revoke", "abcdef12")
    assert daemon.session_ids() == set()


@needs_root
def test_a_short_id_does_not_reach_another_users_session(daemon, cli):
    daemon.issue("alice")
    bobs = daemon.issue("bob")["short_id"]
    assert "org.authtok.manage-sessions" in cli("revoke", bobs, uid=ALICE, status=1).stderr
    assert cli.json("revoke", bobs, uid=BOB)["revoked"] == 1
