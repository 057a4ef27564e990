"""What a uid alone may do. This bus has no polkit, so anything more is refused."""

import pytest

from harness.accounts import ALICE, BOB
from harness.bus import refused
from harness.programs import needs_root

pytestmark = needs_root


@pytest.mark.parametrize("method, strings, options", [
    ("Issue", ["alice"], {}), ("AddUser", ["app"], {"login": False}), ("ListUsers", [], {}),
    ("GetUser", ["bob"], {}), ("DisableUser", ["alice"], {}), ("EnableUser", ["alice"], {}),
    ("RemoveUser", ["alice"], {}), ("ListAudit", [], {}), ("ListSessions", [], {"all_users": True}),
    ("ListSessions", [], {"user": "bob"}), ("RevokeUserSessions", ["bob"], {}),
])
def test_an_ordinary_user_cannot_administer(daemon, bus, method, strings, options):
    sessions = {daemon.issue(name)["session_id"] for name in ("alice", "bob")}
    with refused("NotAuthorized"):
        bus.client(ALICE).admin(method, *strings, **options)
    assert daemon.session_ids() == sessions
    daemon.admin(method, *strings, **options)


def test_a_user_lists_and_revokes_their_own_sessions_only(daemon, cli):
    alices, bobs = (daemon.issue(name)["session_id"] for name in ("alice", "bob"))
    assert [session["session_id"] for session in cli.json("sessions", uid=ALICE)] == [alices]
    assert "not authorized" in cli("revoke", bobs, uid=ALICE, status=1).stderr
    cli("revoke", "--all", uid=ALICE)
    assert daemon.session_ids() == {bobs}
    cli("revoke", bobs, uid=BOB)
    assert daemon.session_ids() == set()


def test_a_refusal_does_not_tell_whether_the_user_exists(daemon, cli):
    daemon.issue("bob")
    known, unknown = (cli("user", "show", name, uid=ALICE, status=1).stderr for name in ("bob", "carol"))
    assert known == unknown
    cli("user", "show", "bob", uid=BOB)


def test_the_next_owner_of_a_uid_does_not_inherit_sessions(daemon, bus, accounts):
    daemon.issue()
    assert len(bus.client(ALICE).admin("ListSessions")) == 1
    accounts.remove("alice")
    accounts.add("alice", ALICE)
    assert bus.client(ALICE).admin("ListSessions") == []


def test_whoever_holds_a_token_may_verify_and_revoke_it(daemon, bus):
    token = daemon.issue("alice")["token"]
    assert bus.client(BOB).auth("Verify", token)["name"] == "alice"
    assert bus.client(BOB).admin("RevokeToken", token)["revoked"] == 1
