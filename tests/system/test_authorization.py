"""Who may administer, as the real polkit decides it, and what is left to everyone else."""

import re
from contextlib import contextmanager

import pytest

from drivers import daemon, polkit
from drivers.accounts import PASSWORD, Account
from drivers.cli import authtok, authtok_json, issue, refusal_reasons, session_ids
from drivers.hosts import PAMTESTER, SSH_PASSWORD
from drivers.processes import run
from drivers.terminal import Terminal


@pytest.fixture
def administrator():
    return Account(groups=["authtok-admin"])


@contextmanager
def issuing(caller, account):
    """Logs the caller in, and yields their terminal, on which they have asked for a token."""
    with SSH_PASSWORD.shell(caller, PASSWORD) as shell:
        shell.terminal.type(f"authtok issue {account.name}; exit")
        yield shell.terminal


def issue_on_a_terminal(caller, account, secret):
    """Returns the token that the caller gets by giving polkit this secret, or None."""
    with issuing(caller, account) as terminal:
        polkit.reach_prompt(terminal, caller)
        terminal.type_secret(secret)
        status = terminal.wait()
    token = re.search(r"atk(-\w{4}){7}", terminal.screen)
    assert status == (0 if token else 1), terminal.screen
    return token and token[0]


def test_a_member_of_the_admin_group_issues_a_token_after_giving_their_password(administrator, account):
    assert not issue_on_a_terminal(administrator, account, PASSWORD + "!")
    assert SSH_PASSWORD.admits(account, issue_on_a_terminal(administrator, account, PASSWORD))
    assert len(session_ids(account)) == 1


def test_a_member_of_the_admin_group_who_cannot_be_asked_is_refused(administrator, account):
    result = authtok("issue", account.name, by=administrator, check=False)
    assert (result.returncode, result.stdout) == (1, "")
    assert issue_on_a_terminal(administrator, account, PASSWORD)


def test_an_administrator_is_also_asked_on_a_terminal_outside_any_login_session(administrator, account):
    with Terminal(*administrator.command("authtok", "issue", account.name)) as terminal:
        polkit.reach_prompt(terminal, administrator)
        terminal.type_secret(PASSWORD)
        assert terminal.wait() == 0, terminal.screen
    assert len(session_ids(account)) == 1


def test_only_a_polkit_token_stands_in_for_an_administrators_password(administrator, account):
    assert not issue_on_a_terminal(administrator, account, issue(administrator, "ssh,console,desktop").token)
    assert refusal_reasons(administrator) == ["out-of-scope"]
    assert issue_on_a_terminal(administrator, account, issue(administrator, "polkit").token)


def test_polkit_does_not_take_an_ordinary_users_own_password(account):
    with issuing(account, account) as terminal:
        assert account.name not in polkit.offered_identities(terminal)
    run("usermod", "--append", "--groups", "authtok-admin", account.name)
    assert issue_on_a_terminal(account, account, PASSWORD)


@pytest.mark.parametrize("command", [
    "issue {me}", "issue {other}", "sessions --user {other}", "sessions --all-users", "revoke --user {other}",
    "revoke {session}", "user add {me}", "user list", "user show {other}", "user disable {other}",
    "user enable {other}", "user remove {other}", "audit"])
def test_an_ordinary_user_cannot_do_what_root_can(command, account, other_account):
    issued = issue(other_account, "ssh")
    arguments = command.format(me=account.name, other=other_account.name, session=issued.session_id).split()

    result = authtok(*arguments, by=account, check=False)
    assert (result.returncode, result.stdout) == (1, "")
    assert session_ids(other_account) == {issued.session_id}
    authtok(*arguments)


def test_an_ordinary_user_lists_and_revokes_their_own_sessions_only(account, other_account):
    first, second = issue(account, PAMTESTER.scope), issue(account, PAMTESTER.scope)
    foreign = issue(other_account, PAMTESTER.scope)

    def own_sessions():
        return {session["session_id"] for session in authtok_json("sessions", by=account)}

    assert own_sessions() == {first.session_id, second.session_id}
    assert authtok("revoke", foreign.session_id, by=account, check=False).returncode == 1
    authtok("revoke", first.session_id, by=account)
    assert own_sessions() == {second.session_id}
    authtok("revoke", "--all", by=account)
    assert own_sessions() == set()
    assert not PAMTESTER.admits(account, second.token)
    assert PAMTESTER.admits(other_account, foreign.token)


@pytest.mark.parametrize("name", ["store.db", "keys.json"])
def test_only_the_daemons_user_can_read_its_state(name, administrator):
    issue(administrator, "ssh")
    read = ["cp", daemon.STATE / name, "/dev/null"]
    run("setpriv", "--reuid=authtok", "--regid=authtok", "--clear-groups", *read)
    assert "Permission denied" in run(*administrator.command(*read), check=False).stderr
