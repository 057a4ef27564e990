"""authtok issue, verify, sessions and revoke."""

import os
import re
import uuid

import pexpect
import pytest

from harness.programs import PATIENCE


def test_issue_prints_the_token_alone_and_the_summary_beside_it(cli, daemon):
    result = cli("issue", "alice", "--for", "ssh", "--ttl", "2h", "--uses", "1")
    assert re.fullmatch(r"atk(-[0-9A-HJKMNP-TV-Z]{4}){7}\n", result.stdout)
    assert "opens ssh for alice, for 1 use, and expires in 2 h." in result.stderr
    assert f"authtok revoke {daemon.verify(result.stdout)['sid']}" in result.stderr


def test_issue_passes_on_every_flag(cli, daemon):
    session = cli.json("issue", "alice", "--for", "ssh,su", "--for", "sudo", "--ttl", "1h 30min",
                       "--uses", "3", "--from", "192.0.2.7", "--from", "2001:db8::/32", "--label", "on call",
                       "--kind", "access")
    assert session["scope"] == ["ssh", "su", "sudo"]
    assert session["from"] == ["192.0.2.7/32", "2001:db8::/32"]
    assert session["expires_at"] - session["created_at"] == 5400
    assert (session["uses_left"], session["label"], session["kind"]) == (3, "on call", "access")
    assert uuid.UUID(session["session_id"]).version == 7
    assert session.pop("token").startswith("eyJ")
    assert cli.json("sessions", "--user", "alice") == [session]


def test_issue_warns_of_a_misspelt_scope(cli, daemon):
    assert '"shh" is neither' in cli("issue", "alice", "--for", "shh").stderr
    assert "Warning" not in cli("issue", "alice", "--for", "ssh").stderr


def test_issue_needs_a_unix_account(cli, daemon, accounts):
    result = cli("issue", "carol", status=1)
    assert 'no Unix account "carol"' in result.stderr and result.stdout == ""
    assert daemon.admin("ListUsers") == []
    accounts.add("carol", 61003)
    cli("issue", "carol")


@pytest.mark.parametrize("name, key", [("root", "allow_root"), ("backup", "allow_system")])
def test_root_and_system_accounts_get_tokens_only_by_config(cli, daemon, name, key):
    assert f"{key} = yes" in cli("issue", name, status=1).stderr
    daemon.restart(f"[accounts]\n{key} = yes\n")
    cli("issue", name)


@pytest.mark.parametrize("kind", ["login", "access"])
def test_verify_describes_a_token_and_spends_nothing(cli, daemon, kind):
    session = daemon.issue(kind=kind, uses=1, ttl=7170)
    text = cli("verify", stdin=f"\ufeff {session['token']}\r\n").stdout
    assert "User: alice\n" in text and f"Kind: {kind}\n" in text and "Expires: in 1 h 59 min\n" in text
    claims = cli.json("verify", stdin=session["token"])
    assert (claims["sid"], claims["uses_left"]) == (session["session_id"], 1)


def test_verify_can_demand_an_audience(cli, daemon):
    token = daemon.issue(kind="access")["token"]
    cli("verify", "--audience", "elsewhere", stdin=token, status=1)
    cli("verify", "--audience", daemon.verify(token)["aud"], stdin=token)


@pytest.mark.parametrize("spoil, status, message", [
    (lambda token: "", 2, "no token"),
    (lambda token: token[:-1], 1, "mistyped"),
    (lambda token: token.encode("utf-16"), 1, "UTF-16"),
    (lambda token: token.ljust(8193), 1, "longer than 8192 bytes"),
], ids=["empty", "cut", "utf-16", "long"])
def test_verify_says_what_is_wrong_with_its_input(cli, daemon, spoil, status, message):
    token = daemon.issue()["token"]
    assert message in cli("verify", stdin=spoil(token), status=status).stderr
    cli("verify", stdin=token.ljust(8192))


def test_a_token_typed_at_a_terminal_is_not_shown(cli, daemon):
    token = daemon.issue()["token"]
    child = pexpect.spawn(str(cli.program), ["verify"], env=cli.environment, encoding="utf-8",
                          timeout=PATIENCE)
    child.expect_exact("Token: ")
    child.sendline(token)
    screen = child.read()
    assert child.wait() == 0
    assert "alice" in screen and token not in screen


def test_sessions_lists_ones_own_unless_told_otherwise(cli, daemon, accounts):
    daemon.restart("[accounts]\nallow_root = yes\nallow_system = yes\n")
    assert "no sessions" in cli("sessions").stderr and cli.json("sessions") == []
    names = ["alice", "bob", accounts.own_name]
    for name in names:
        daemon.issue(name)

    def owners(*flags):
        return sorted(session["user"] for session in cli.json("sessions", *flags))

    assert owners() == [accounts.own_name]
    assert owners("--user", "bob") == ["bob"]
    assert owners("--all-users") == names
    assert 'no user "carol"' in cli("sessions", "--user", "carol", status=1).stderr


def test_revoke_takes_an_id_or_a_prefix_that_is_unique(cli, daemon):
    ids = first, second = [daemon.issue()["session_id"] for _ in range(2)]
    shared = len(os.path.commonprefix(ids))
    assert "more than one" in cli("revoke", first[:shared], status=2).stderr
    assert "no session" in cli("revoke", str(uuid.uuid4()), status=1).stderr
    assert cli("revoke", first[:shared + 1].upper()).stdout == "Revoked 1 session, and closed 0 logins.\n"
    assert daemon.session_ids() == {second}
    assert cli.json("revoke", first)["revoked"] == 0


def test_revoke_by_user_leaves_other_users_alone(cli, daemon):
    *_, bobs = [daemon.issue(name) for name in ("alice", "alice", "bob")]
    assert cli("revoke", "--user", "alice").stdout == "Revoked 2 sessions, and closed 0 logins.\n"
    assert daemon.session_ids() == {bobs["session_id"]}


@pytest.mark.parametrize("kind", ["login", "access"])
def test_revoke_takes_a_token_on_standard_input(cli, daemon, kind):
    doomed, spared = daemon.issue(kind=kind), daemon.issue(kind=kind)
    assert cli.json("revoke", "--token-stdin", stdin=doomed["token"])["revoked"] == 1
    cli("verify", stdin=doomed["token"], status=1)
    cli("verify", stdin=spared["token"])


def test_revoke_all_means_ones_own_and_can_keep_the_current(cli, daemon, accounts):
    daemon.restart("[accounts]\nallow_root = yes\nallow_system = yes\n")
    current, _, alices = [daemon.issue(name)["session_id"] for name in [accounts.own_name] * 2 + ["alice"]]
    cli("revoke", "--all", "--keep-current", env={"AUTHTOK_SESSION": current})
    assert daemon.session_ids() == {current, alices}
    cli("revoke", "--all", env={"AUTHTOK_SESSION": current})
    assert daemon.session_ids() == {alices}


def test_revoking_ones_own_needs_no_home_folder(cli, daemon, accounts):
    daemon.restart("[accounts]\nallow_root = yes\nallow_system = yes\n")
    current, _ = [daemon.issue(accounts.own_name)["session_id"] for _ in range(2)]
    cli("revoke", "--all", "--keep-current", env={"AUTHTOK_SESSION": current, "HOME": "/dev/null/home"})
    assert daemon.session_ids() == {current}
