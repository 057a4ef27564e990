"""Whatever happens to the daemon, tokens fail fast and the administrator still gets in."""

import time

import pytest

from drivers import daemon
from drivers.accounts import PASSWORD
from drivers.cli import authtok, issue
from drivers.hosts import HOSTS, PAMTESTER, SSH_PASSWORD, SUDO, ssh_with_key
from drivers.processes import at_best_within, concurrently

OUTAGES = {
    "stopped and masked": daemon.masked,
    "frozen": daemon.frozen,
    "started on a junk store": lambda: daemon.junk_store(while_running=False),
    "store turned to junk under it": lambda: daemon.junk_store(while_running=True),
}


@pytest.fixture(params=OUTAGES)
def outage(request):
    return OUTAGES[request.param]


@pytest.fixture(scope="module")
def accounts():
    """An account for each host. Each holds a token, so that the daemon has a stake in it."""
    accounts = {host: host.new_account() for host in HOSTS}
    for host, account in accounts.items():
        issue(account, host.scope)
    return accounts


def test_the_password_opens_each_host_after_one_prompt(outage, accounts):
    def check(host):
        assert host.admits(accounts[host], PASSWORD)

    with outage():
        concurrently(check, HOSTS)


def test_passwords_and_ssh_keys_are_at_most_a_second_slower(outage):
    account = SUDO.new_account()
    issue(account, "ssh,sudo")
    key = account.authorize_ssh_key()

    def by_password(host):
        admitted, seconds = host.timed(account, PASSWORD)
        assert admitted
        return seconds

    def by_key():
        start = time.monotonic()
        assert ssh_with_key(account, key) == account.name
        return time.monotonic() - start

    logins = {"key": by_key, "ssh": lambda: by_password(SSH_PASSWORD), "sudo": lambda: by_password(SUDO)}
    by_key()  # the first login also starts the user's service manager
    usual = {name: login() for name, login in logins.items()}
    with outage():
        for name, login in logins.items():
            assert at_best_within(usual[name] + 1, login), name


def test_a_token_is_refused_within_two_seconds_and_keeps_its_use(outage):
    # sshd pads a failure to as much as twice its time, by a factor that depends on the user's name.
    logins = []
    for host in [PAMTESTER, *[SSH_PASSWORD] * 6]:
        account = host.new_account()
        logins.append((host, account, issue(account, host.scope, "--uses", 1).token))

    def refusal(host, account, token):
        admitted, seconds = host.timed(account, token)
        assert not admitted
        return seconds

    def check(login):
        assert at_best_within(2, lambda: refusal(*login))

    with outage():
        concurrently(check, logins)
    assert all(concurrently(lambda login: login[0].admits(*login[1:]), logins))


def test_the_command_line_reports_a_masked_daemon_as_unavailable(account):
    with daemon.masked():
        result = authtok("issue", account.name, check=False)
    assert (result.returncode, result.stdout) == (3, "")
    assert authtok("issue", account.name).stdout
