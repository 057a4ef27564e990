"""The bus, polkit and logind hang, and are restarted."""

import time
from contextlib import contextmanager

import pytest

from drivers import pam_stack
from drivers.accounts import PASSWORD
from drivers.cli import authtok, authtok_json, issue
from drivers.files import temporary_file
from drivers.hosts import PAMTESTER
from drivers.logins import connect
from drivers.processes import run
from trials.mishaps import SCOPE, WAY_OUT, admits, hung, logging, password_works, restart, same_daemon

BUS, POLKIT, LOGIND = "dbus.service", "polkit.service", "systemd-logind.service"


@pytest.fixture(autouse=True)
def no_restart():
    with same_daemon():
        yield


@contextmanager
def allowed_to_issue(account):
    rule = ('polkit.addRule(function (action, subject) { if (action.id == "org.authtok.issue" && '
            f'subject.user == "{account.name}") return "yes"; }});')
    with temporary_file("/etc/polkit-1/rules.d/00-allow.rules", rule):
        restart(POLKIT)
        yield


@pytest.mark.parametrize("unit", [BUS, POLKIT, LOGIND])
def test_tokens_and_passwords_are_checked_while_a_service_hangs(unit, account):
    """Only the auth stack: pam_systemd makes any session wait for these."""
    good, revoked = issue(account, SCOPE, "--uses", 1), issue(account, SCOPE)
    authtok("revoke", revoked.session_id)
    with hung(unit):
        assert admits(account, good.token) and not admits(account, revoked.token)
        assert pam_stack.authenticates(PAMTESTER.service, account, PASSWORD)
    assert admits(account, issue(account, SCOPE).token)


def test_after_a_restart_of_each_service_polkit_is_asked_and_logins_are_closed(account, sized):
    with allowed_to_issue(account):
        for units in [[POLKIT], [LOGIND], [BUS, LOGIND, POLKIT]] * sized(1, 5):
            issued = issue(account, SCOPE)
            with connect(account, issued.token) as connection:
                if BUS in units:
                    with logging("On the system bus again"):
                        restart(*units)
                else:
                    restart(*units)
                authtok("issue", account.name, by=account)
                assert authtok_json("revoke", issued.session_id)["closed"] == 1
                connection.wait_for_drop()
    assert password_works(account)


@pytest.mark.parametrize("unit", [POLKIT, LOGIND])
def test_a_revocation_closes_the_login_while_a_service_hangs(unit, account):
    issued = issue(account, SCOPE)
    with connect(account, issued.token) as connection:
        with hung(unit):
            assert authtok_json("revoke", issued.session_id)["closed"] == 1
            connection.wait_for_drop()
            assert not admits(account, issued.token)


@pytest.mark.full_length
def test_a_hung_polkit_allows_nothing_and_root_does_without_it(account):
    call = ["busctl", "--allow-interactive-authorization=no", "call", "org.authtok.Authtok1",
            "/org/authtok/Authtok1", "org.authtok.Authtok1.Admin", "Issue", "sa{sv}", account.name, 0]
    with allowed_to_issue(account):
        with hung(POLKIT), logging("polkit gave no answer"):
            assert "polkit gave no answer" in run(*account.command(*call), check=False).stderr
            issue(account, SCOPE)
        run(*account.command(*call))


@pytest.mark.full_length
def test_revoking_over_a_hung_bus_fails_loudly(account):
    issued = issue(account, SCOPE)
    with hung(BUS):
        start = time.monotonic()
        result = authtok("revoke", issued.session_id, check=False)
        print(f"gave up after {time.monotonic() - start:.1f} s: {result.stderr.splitlines()[0]}")
    assert result.returncode == 3 and WAY_OUT in result.stderr
    authtok("revoke", issued.session_id)
