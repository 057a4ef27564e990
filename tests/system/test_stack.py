"""The module among others in a PAM stack."""

import pytest

from drivers import daemon, pam_stack
from drivers.accounts import PASSWORD
from drivers.cli import issue
from drivers.hosts import PAMTESTER, SSH_HOSTS, SSH_PASSWORD
from drivers.processes import concurrently, run

FAILLOCK = """\
Name: Count failed logins
Default: no
Priority: 0
Auth-Type: Primary
Auth:
\t[default=die] pam_faillock.so authfail
"""


def faillock_count(account):
    return sum(line.endswith(" V") for line in run("faillock", "--user", account.name).stdout.splitlines())


def test_a_token_login_adds_nothing_to_faillocks_count(account):
    token = issue(account, "ssh").token
    with pam_stack.profile("faillock", FAILLOCK):
        assert SSH_PASSWORD.admits(account, token)
        assert faillock_count(account) == 0
        assert not SSH_PASSWORD.admits(account, PASSWORD + "!")
        assert faillock_count(account) == 1


def test_the_token_only_stack_takes_a_token_and_not_the_password():
    def check(host):
        account = host.new_account()
        assert host.admits(account, issue(account, "ssh").token)
        assert not host.admits(account, PASSWORD)

    with pam_stack.token_only("sshd"):
        concurrently(check, SSH_HOSTS)


def test_later_modules_are_handed_a_password_but_not_a_token_that_succeeded(account, tmp_path):
    seen = tmp_path / "seen"
    stack = ("auth [success=ok default=ignore] pam_authtok.so\n"
             f"auth required pam_exec.so expose_authtok /usr/bin/tee {seen}\n")

    def handed_on(secret):
        assert pam_stack.authenticates("spy", account, secret, "asked again")
        return seen.read_text().rstrip("\0")

    with pam_stack.service("spy", stack):
        assert handed_on(PASSWORD) == PASSWORD
        assert handed_on(issue(account, "spy").token) == "asked again"


@pytest.mark.parametrize("stage", ["acct_mgmt", "open_session"])
def test_a_token_revoked_in_the_middle_of_a_login_is_refused_at_the_next_stage(stage, account):
    def log_in(token, meanwhile):
        stack = ("auth requisite pam_authtok.so\n"
                 f"auth required pam_exec.so {meanwhile}\n"
                 "account required pam_authtok.so\n"
                 "session required pam_authtok.so\n")
        with pam_stack.service("slow", stack):
            result = run("pamtester", "slow", account.name, "authenticate", stage, stdin=token, check=False)
        assert "successfully authenticated" in result.stdout
        return result.returncode == 0

    issued = issue(account, "slow")
    assert log_in(issued.token, "/bin/true")
    assert not log_in(issued.token, f"/usr/bin/authtok revoke {issued.session_id}")


def test_a_password_never_reaches_the_daemon(account):
    token = issue(account, PAMTESTER.scope).token
    daemon.stop()
    # Any connection to its socket would start it.
    assert pam_stack.authenticates(PAMTESTER.service, account, PASSWORD)
    assert daemon.show("ActiveState") == "inactive"
    assert pam_stack.authenticates(PAMTESTER.service, account, token)
    assert daemon.show("ActiveState") == "active"
