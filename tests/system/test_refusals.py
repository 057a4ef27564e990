"""Every host refuses a token that has one thing wrong with it, and the audit trail says what."""

import pytest

from drivers import daemon
from drivers.cli import SCOPE_GROUPS, authtok, issue, refusal_reasons
from drivers.hosts import HOSTS, I3LOCK, LOCAL_HOSTS, PAMTESTER, SSH_HOSTS, SSH_PASSWORD, Ssh
from drivers.processes import concurrently


def assert_refused(host, account, issued, reason):
    assert not host.admits(account, issued.token)
    assert refusal_reasons(account) == [reason]


def admitted(host, *options):
    """Returns a new account, and a token that has just let it in."""
    account = host.new_account()
    issued = issue(account, host.scope, *options)
    assert host.admits(account, issued.token)
    return account, issued


# Each kind of token is checked by its own code; what the hosts differ in, one kind shows.
KINDS_AND_HOSTS = pytest.mark.parametrize("kind, hosts", [("login", HOSTS), ("access", [SSH_PASSWORD])],
                                          ids=["login", "access"])


@KINDS_AND_HOSTS
def test_an_expired_token_is_refused(kind, hosts):
    def check(host):
        account, _ = admitted(host, "--kind", kind, "--ttl", "10min")
        brief = issue(account, host.scope, "--kind", kind, "--ttl", "1s")
        brief.wait_for_expiry()
        assert_refused(host, account, brief, "token-expired")

    concurrently(check, hosts)


@KINDS_AND_HOSTS
def test_a_revoked_token_is_refused(kind, hosts):
    def check(host):
        account, issued = admitted(host, "--kind", kind)
        authtok("revoke", issued.session_id)
        assert_refused(host, account, issued, "session-revoked")

    concurrently(check, hosts)


@KINDS_AND_HOSTS
def test_a_used_up_token_is_refused(kind, hosts):
    def check(host):
        account, issued = admitted(host, "--kind", kind, "--uses", 1)
        assert_refused(host, account, issued, "used-up")

    concurrently(check, hosts)


@KINDS_AND_HOSTS
def test_someone_elses_token_is_refused(kind, hosts):
    def check(host):
        _, issued = admitted(host, "--kind", kind)
        borrower = host.new_account()
        authtok("user", "add", borrower.name)
        assert_refused(host, borrower, issued, "wrong-user")

    concurrently(check, hosts)


@KINDS_AND_HOSTS
def test_a_token_for_every_other_scope_is_refused(kind, hosts):
    def check(host):
        account, _ = admitted(host, "--kind", kind)
        others = ",".join(group for group in SCOPE_GROUPS if group != host.scope)
        assert_refused(host, account, issue(account, others, "--kind", kind), "out-of-scope")

    concurrently(check, hosts)


def test_a_token_for_another_address_is_refused():
    def check(host):
        account = host.new_account()
        assert host.admits(account, issue(account, "ssh", "--from", f"{host.source(account)}/32").token)
        assert_refused(host, account, issue(account, "ssh", "--from", "127.2.0.0/16"), "address-not-allowed")

    concurrently(check, SSH_HOSTS)


def test_a_token_limited_to_addresses_is_refused_where_no_address_is_known():
    def check(host):
        account, _ = admitted(host)
        anywhere = issue(account, host.scope, "--from", "0.0.0.0/0")
        assert_refused(host, account, anywhere, "address-not-allowed")

    concurrently(check, LOCAL_HOSTS)


def test_the_address_still_decides_when_sshd_reports_a_name():
    def check(host):
        account = host.new_account()
        with host.shell(account, issue(account, "ssh", "--from", "127.0.0.1/32").token) as shell:
            # logind has this from PAM_RHOST.
            assert shell.run("loginctl show-session --value -p RemoteHost $XDG_SESSION_ID") == "localhost"
        assert_refused(host, account, issue(account, "ssh", "--from", "127.2.0.0/16"), "address-not-allowed")

    options = ("UseDNS=yes", "KbdInteractiveAuthentication=yes")
    concurrently(check, [Ssh(method, options, source="127.0.0.1")
                         for method in ("password", "keyboard-interactive")])


def test_a_disabled_users_token_is_refused():
    def check(host):
        account, issued = admitted(host)
        authtok("user", "disable", account.name)
        assert_refused(host, account, issued, "user-disabled")

    concurrently(check, HOSTS)


def test_enabling_a_user_again_allows_new_tokens_and_leaves_the_old_ones_dead():
    account, old = admitted(PAMTESTER)
    authtok("user", "disable", account.name)
    assert authtok("issue", account.name, check=False).returncode == 1
    authtok("user", "enable", account.name)
    assert PAMTESTER.admits(account, issue(account, PAMTESTER.scope).token)
    assert not PAMTESTER.admits(account, old.token)


@pytest.mark.parametrize("same_uid", [True, False], ids=["same uid", "another uid"])
def test_a_token_is_refused_once_its_account_was_deleted_and_made_again(same_uid):
    def check(host):
        account, issued = admitted(host)
        account.recreate(same_uid)
        assert_refused(host, account, issued, "account-changed")

    concurrently(check, HOSTS)


def test_deleting_an_account_while_the_daemon_is_masked_still_ends_its_tokens():
    account, issued = admitted(PAMTESTER)
    bystander, unaffected = admitted(PAMTESTER)
    with daemon.masked():
        account.recreate(same_uid=True)
    assert PAMTESTER.admits(bystander, unaffected.token)
    assert_refused(PAMTESTER, account, issued, "account-changed")


def test_a_remade_account_gets_tokens_only_after_the_old_user_is_removed():
    account, old = admitted(PAMTESTER)
    account.recreate(same_uid=True)
    refusal = authtok("issue", account.name, check=False)
    assert (refusal.returncode, refusal.stdout) == (1, "")
    assert "user remove" in refusal.stderr

    authtok("user", "remove", account.name)
    assert PAMTESTER.admits(account, issue(account, PAMTESTER.scope).token)
    assert not PAMTESTER.admits(account, old.token)


def test_a_token_is_refused_for_an_account_that_has_expired_in_shadow():
    def check(host):
        account, issued = admitted(host)
        account.expire()
        assert_refused(host, account, issued, "account-expired")

    concurrently(check, [host for host in HOSTS if host is not I3LOCK])


def test_a_locker_refuses_a_token_for_an_account_that_has_expired_in_shadow():
    """A locker differs from the other hosts in that it may not read shadow."""
    account, issued = admitted(I3LOCK)
    account.expire()
    assert_refused(I3LOCK, account, issued, "account-expired")
