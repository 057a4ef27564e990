"""Accounts whose Unix password has aged. pam_unix asks about that whatever let the user in."""

import time
from pathlib import Path

import pytest

from drivers import pam_stack
from drivers.accounts import PASSWORD, Account
from drivers.cli import audited, authtok, decisions, is_good, issue, issue_refresh, refusal_reasons, sessions
from drivers.doctor import Case
from drivers.hosts import I3LOCK, LOGIN, SSH_HOSTS
from drivers.processes import run
from drivers.ssh_client import METHODS, plain, successors
from drivers.terminal import PASSWORD_PROMPT

NEW_PASSWORD = "ember&Lattice-92-fjord"


def aged(*options, password=False):
    account = Account(password=password)
    run("chage", *(options or ("-d", "2020-01-01", "-M", 90)), account.name)
    return account


def gets_in(account, token, **options):
    return plain(account, token, "echo in", **options).stdout == "in\n"


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("terms", [("--uses", 1), ("--kind", "refresh")], ids=str)
def test_without_a_password_to_change_nothing_is_spent_and_the_fix_works(terms, method):
    account = aged()
    token = issue(account, "ssh", *terms).token
    assert not gets_in(account, token, method=method)
    assert refusal_reasons(account) == ["password-aged"]

    run("sh", "-ec", Case(account, token).assert_finds("account", "has aged and cannot be changed"))
    assert Case(account, token).is_well() and gets_in(account, token, method=method)


def test_the_trail_explains_a_token_that_is_accepted_in_vain():
    account = aged()
    assert not gets_in(account, issue(account, "ssh").token)
    assert "pam_unix refuses the account" in decisions(account)[0]["detail"]


def test_a_password_that_is_past_its_inactive_days_spends_nothing():
    account = aged("-d", "2020-01-01", "-M", 90, "-I", 30, password=True)
    assert not gets_in(account, issue(account, "ssh", "--uses", 1).token)
    assert refusal_reasons(account) == ["password-aged"] and sessions(account)[0]["uses_left"] == 1


@pytest.mark.parametrize("days_old", [89, 90, 91])
def test_it_is_refused_from_the_very_day_that_pam_unix_refuses_it(days_old):
    account = aged("-d", int(time.time()) // 86400 - days_old, "-M", 90)
    pam_unix_admits = run("pamtester", "plain", account.name, "acct_mgmt", check=False).returncode == 0
    assert gets_in(account, issue(account, "ssh", "--uses", 1).token) == pam_unix_admits
    assert refusal_reasons(account) == ([] if pam_unix_admits else ["password-aged"])


def test_where_the_age_does_not_count_the_token_works():
    account = aged()
    assert I3LOCK.admits(account, issue(account, "desktop", "--uses", 1).token)

    token = issue(account, "ssh", "--uses", 1).token
    stock = Path("/etc/pam.d/common-account").read_text()
    with pam_stack.service("common-account", stock.replace("pam_unix.so", "pam_unix.so no_pass_expiry")):
        assert Case(account, token).is_well() and gets_in(account, token)


def test_issue_warns_and_its_advice_works():
    account = aged("-d", int(time.time()) // 86400, "-M", 90)
    assert "Warning" not in authtok("issue", account.name, "--ttl", "30d").stderr
    assert "before this token expires" in authtok("issue", account.name, "--ttl", "100d").stderr

    account = aged()
    warning = authtok("issue", account.name).stderr
    assert "as things stand" in warning
    run("sh", "-ec", warning.split("run: ")[1].splitlines()[0])
    assert gets_in(account, issue(account, "ssh").token)


@pytest.mark.parametrize("host", [*SSH_HOSTS, LOGIN], ids=str)
def test_a_rotating_token_lets_a_user_change_their_password_and_gives_its_successor(host):
    account = aged("-d", 0, password=True)
    token = issue_refresh(account, host.scope).token
    Case(account, token, "login" if host is LOGIN else "ssh").assert_finds("account", "must change")

    with host.prompt(account) as terminal:
        terminal.type_secret(token)
        for answer in PASSWORD, NEW_PASSWORD, NEW_PASSWORD:
            terminal.expect(PASSWORD_PROMPT)
            terminal.type_secret(answer)
        terminal.expect(r"updated successfully|\$ \Z")
        (successor,) = successors(terminal.screen)

    assert "must be changed" in decisions(account)[0]["detail"]
    assert [entry["outcome"] for entry in audited(account, "rotate")] == ["ok"]
    assert not is_good(token) and host.admits(account, successor)


def test_without_a_terminal_to_change_it_on_the_user_is_told_why_and_keeps_a_token():
    account = aged("-d", 0, password=True)
    result = plain(account, issue_refresh(account, "ssh").token, "echo in")
    assert result.stdout == "" and "Password change required" in result.stderr
    assert is_good(*successors(result.stderr))
