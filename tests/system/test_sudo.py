"""sudo's cached tickets, and the askpass helper."""

import pytest

from drivers import daemon
from drivers.accounts import PASSWORD
from drivers.cli import audited, authtok, authtok_json, decisions, issue
from drivers.files import temporary_file
from drivers.hosts import SUDO
from drivers.processes import run, wait_until
from drivers.sudo import check_late_ticket_is_dropped, has_ticket, shell_with_ticket

AUTHTOK_PASSWORD = "plum-Anvil-73-drift"


@pytest.fixture
def account():
    return SUDO.new_account()


@pytest.mark.parametrize("kind", ["login", "refresh"])
def test_revoking_drops_the_ticket_before_it_returns_and_nobody_elses(kind, account):
    other, issued = SUDO.new_account(), issue(account, "sudo", "--kind", kind)
    with shell_with_ticket(account, issued.token) as shell, shell_with_ticket(other, PASSWORD) as others:
        assert "close_error" not in authtok_json("revoke", issued.session_id)
        assert not has_ticket(shell)
        assert has_ticket(others)


def test_disabling_the_user_drops_a_ticket_from_before_a_restart(account):
    with shell_with_ticket(account, issue(account, "sudo").token) as shell:
        daemon.restart()
        assert has_ticket(shell)
        authtok("user", "disable", account.name)
        assert not has_ticket(shell)


def test_revoking_a_token_that_was_not_used_for_sudo_leaves_the_ticket(account):
    unused = issue(account, "sudo")
    with shell_with_ticket(account, PASSWORD) as shell:
        authtok("revoke", unused.session_id)
        assert has_ticket(shell)


def test_expiry_drops_the_ticket(account):
    with shell_with_ticket(account, issue(account, "sudo", "--ttl", "5s").token) as shell:
        (dropped,) = wait_until(lambda: audited(account, "drop-sudo-tickets"), "the token to expire")
        assert dropped["outcome"] == "ok"
        assert not has_ticket(shell)


def test_a_ticket_that_is_written_after_the_revocation_is_dropped(account):
    check_late_ticket_is_dropped(account, "sudo")


def test_a_nopasswd_rule_is_untouched(account):
    issued = issue(account, "sudo")
    rule = f"{account.name} ALL=NOPASSWD: /usr/bin/whoami\n"
    with (temporary_file("/etc/sudoers.d/zz-nopasswd", rule, 0o440),
          shell_with_ticket(account, issued.token) as shell):
        authtok("revoke", issued.session_id)
        assert not has_ticket(shell)
        assert shell.run("sudo -n whoami") == "root"


def test_tickets_that_cannot_be_dropped_are_told_of_and_dropped_later(account):
    issued, unit = issue(account, "sudo"), f"authtok-drop-sudo@{account.uid}.service"
    with shell_with_ticket(account, issued.token) as shell:
        run("systemctl", "mask", unit)
        assert "sudo tickets" in authtok("revoke", issued.session_id).stderr
        assert has_ticket(shell)
        run("systemctl", "unmask", unit)
        wait_until(lambda: not has_ticket(shell), "another try")


def test_the_daemons_user_may_restart_that_unit_and_no_other(account):
    def restarts(unit):
        return run("setpriv", "--reuid=authtok", "--regid=authtok", "--clear-groups", "systemctl",
                   "--no-ask-password", "restart", unit, check=False).returncode == 0

    assert restarts(f"authtok-drop-sudo@{account.uid}.service")
    assert not restarts("ssh.service") and not restarts("authtok-drop-sudo@root.service")


def sudo_with_askpass(account):
    return run(*account.command("env", "SUDO_ASKPASS=/usr/bin/authtok-askpass", "sudo", "-kA", "id", "-u"),
               check=False)


def test_the_askpass_helper_answers_only_from_a_sign_in_that_asked_for_sudo(account):
    authtok("user", "add", account.name, "--allow", "sudo", "--password-stdin", stdin=AUTHTOK_PASSWORD)
    assert "not signed in" in sudo_with_askpass(account).stderr

    assert "Warning" not in authtok("login", by=account, stdin=AUTHTOK_PASSWORD).stderr
    assert "does not open sudo" in sudo_with_askpass(account).stderr
    assert decisions(account) == []

    warning = authtok("login", "--for", "sudo", by=account, stdin=AUTHTOK_PASSWORD).stderr
    assert "any login as your uid can read it" in warning
    assert sudo_with_askpass(account).stdout == "0\n"
    authtok("refresh", by=account)
    assert sudo_with_askpass(account).stdout == "0\n"

    authtok("revoke", "--user", account.name)
    assert "sign-in has ended" in sudo_with_askpass(account).stderr


def test_the_askpass_helper_refreshes_an_access_token_that_has_expired(account):
    with daemon.configured("[tokens]\naccess_lifetime = 2s\n"):
        authtok("user", "add", account.name, "--allow", "sudo", "--password-stdin", stdin=AUTHTOK_PASSWORD)
        authtok("login", "--for", "sudo", by=account, stdin=AUTHTOK_PASSWORD)
        run("sleep", 2)
        assert sudo_with_askpass(account).stdout == "0\n"
    assert len(audited(account, "refresh")) == 1
