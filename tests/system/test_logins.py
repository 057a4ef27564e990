"""An issued token opens every login program."""

import re
import time

import pytest

from drivers.accounts import PASSWORD, Account
from drivers.cli import authtok, decisions, issue, refusal_reasons, sessions
from drivers.hosts import (DISPLAY_MANAGERS, HOSTS, I3LOCK, LOGIN, PAMTESTER, PKEXEC, SSH_HOSTS, SSH_PASSWORD,
                           SU, SUDO)
from drivers.processes import concurrently, run


def test_a_token_from_sudo_authtok_issue_opens_ssh_until_its_user_is_revoked(account):
    administrator = Account(groups=["sudo"])

    def sudo_authtok(*arguments):
        command = administrator.command("sudo", "--stdin", "authtok", *arguments)
        return run(*command, stdin=f"{PASSWORD}\n").stdout

    printed = sudo_authtok("issue", account.name, "--for", "ssh", "--ttl", "2h")
    assert re.fullmatch(r"atk(-[0-9A-HJKMNP-TV-Z]{4}){7}\n", printed)
    session, = sessions(account)
    assert session["expires_at"] == pytest.approx(time.time() + 2 * 3600, abs=60)
    assert SSH_PASSWORD.admits(account, printed.strip())

    sudo_authtok("revoke", "--user", account.name)
    assert not SSH_PASSWORD.admits(account, printed.strip())
    assert refusal_reasons(account) == ["session-revoked"]


@pytest.mark.parametrize("kind", ["login", "access"])
def test_a_token_opens_each_host_for_an_account_with_no_password(kind):
    def check(host):
        account = host.new_account(password=False)
        issued = issue(account, host.scope, "--kind", kind)
        assert host.admits(account, issued.token)
        decision, = decisions(account)
        assert (decision["outcome"], decision["session_id"]) == ("ok", issued.session_id)

    concurrently(check, HOSTS)


def test_the_default_scope_opens_logins_and_lockers_but_gives_no_privilege():
    opened = [SSH_PASSWORD, LOGIN, I3LOCK, *DISPLAY_MANAGERS]

    def check(host):
        account = host.new_account()
        assert host.admits(account, authtok("issue", account.name).stdout.strip()) == (host in opened)

    concurrently(check, [*opened, SU, SUDO, PKEXEC, PAMTESTER])


@pytest.mark.parametrize("host", [*SSH_HOSTS, LOGIN], ids=str)
def test_only_a_token_login_has_its_session_id_in_the_environment(host, account):
    issued = issue(account, host.scope)
    with host.shell(account, issued.token) as shell:
        assert shell.run("printenv AUTHTOK_SESSION") == issued.session_id
        assert issued.token not in shell.run("env")
    with host.shell(account, PASSWORD) as shell:
        assert shell.run("printenv AUTHTOK_SESSION") == ""


def test_the_audit_trail_gives_the_address_of_a_remote_login_and_the_uid_of_a_local_one():
    account = SUDO.new_account()
    token = issue(account, "ssh,sudo,desktop").token
    for host in (SSH_PASSWORD, SUDO, I3LOCK):
        assert host.admits(account, token)
    assert [(entry["service"], entry["origin"]) for entry in decisions(account)] == [
        ("sshd", SSH_PASSWORD.source(account)),
        ("sudo", f"uid:{account.uid}"),
        ("i3lock", f"uid:{account.uid}"),
    ]
