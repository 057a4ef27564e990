"""authtok user."""

import pytest

from harness.accounts import ALICE


def test_add_binds_the_unix_account_and_keeps_the_profile(cli, daemon):
    added = cli.json("user", "add", "alice", "--email", " A@example.org ", "--role", "ops", "--role", "dev")
    assert (added["uid"], added["email"], added["roles"]) == (ALICE, "A@example.org", ["ops", "dev"])
    assert cli.json("user", "list") == [added]
    daemon.issue()
    assert cli.json("user", "show", "alice").items() >= {**added, "binding": "ok", "sessions": 1}.items()
    assert "Roles: ops,dev\n" in cli("user", "show", "alice").stdout


def test_only_no_login_adds_a_user_without_an_account(cli, daemon):
    assert "no Unix account" in cli("user", "add", "app", status=1).stderr
    assert cli("user", "add", "app", "--no-login").stdout == "Added app.\n"
    assert cli.json("user", "show", "app")["binding"] == "not-bound"


def test_issue_never_binds_a_user_who_exists(cli, daemon):
    cli("user", "add", "alice", "--no-login")
    assert "not bound" in cli("issue", "alice", status=1).stderr
    cli("user", "remove", "alice")
    cli("issue", "alice")


def test_names_are_compared_exactly_and_emails_without_case(cli, daemon):
    add = "user", "add", "--no-login"
    cli(*add, "zoe", "--email", "zoë@example.org")
    assert "exists already" in cli(*add, "zoe", status=1).stderr
    assert "has that email" in cli(*add, "Zoe", "--email", "ZOË@Example.org", status=1).stderr
    cli(*add, "Zoe", "--email", "zoe@example.org")


def test_enabling_a_user_again_brings_no_token_back(cli, daemon):
    token = daemon.issue()["token"]
    cli("verify", stdin=token)
    assert cli("user", "disable", "alice").stdout.startswith("Disabled alice.\nRevoked 1 session,")
    assert "is disabled" in cli("issue", "alice", status=1).stderr
    assert cli.json("user", "enable", "alice")["disabled"] is False
    cli("verify", stdin=token, status=1)
    cli("issue", "alice")


def test_remove_takes_the_users_sessions_with_it(cli, daemon):
    alices, bobs = daemon.issue("alice"), daemon.issue("bob")
    assert cli.json("user", "remove", "alice")["revoked"] == 1
    assert [user["name"] for user in cli.json("user", "list")] == ["bob"]
    daemon.issue("alice")
    cli("verify", stdin=alices["token"], status=1)
    cli("verify", stdin=bobs["token"])


@pytest.mark.parametrize("verb", ["show", "disable", "enable", "remove"])
def test_an_unknown_user_exits_1(cli, daemon, verb):
    assert 'no user "alice"' in cli("user", verb, "alice", status=1).stderr
    daemon.admin("AddUser", "alice")
    assert "alice" in cli("user", verb, "alice").stdout
