"""doctor finds fault with a login exactly when the real sshd, login or sudo refuses it."""

from pathlib import Path

import pytest

from drivers import logins, pam_stack, polkit
from drivers.accounts import PASSWORD, Account
from drivers.cli import authtok, decisions, issue, refusal_reasons
from drivers.doctor import Case
from drivers.files import temporary_file
from drivers.hosts import SUDO
from drivers.processes import run
from drivers.ssh_client import METHODS, plain


def gets_in(account, token, **options):
    return plain(account, token, "echo in", **options).stdout == "in\n"


def case_of(account):
    token = issue(account, "ssh").token
    return Case(account, token, "ssh", "--from", account.address), token


def test_a_healthy_login_has_no_finding_but_ok(account):
    case, token = case_of(account)
    assert {finding["result"] for finding in case.findings()} == {"ok"}
    assert gets_in(account, token)


@pytest.mark.parametrize("settings, words", [
    (["AllowUsers {name}", "AllowUsers somebody"], None),
    (["AllowUsers somebody", "AllowUsers other"], "AllowUsers"),
    (["AllowUsers user2*@127.1.0.0/16"], None),
    (["AllowUsers {name}@192.0.2.0/24,10.*"], "AllowUsers"),
    (["AllowUsers *@!{address},127.*"], "AllowUsers"),
    (["DenyUsers use?2*"], "DenyUsers"),
    (["DenyUsers {name}@192.0.2.1"], None),
    (["AllowGroups adm use*"], None),
    (["AllowGroups adm"], "AllowGroups"),
    (["DenyGroups users"], "DenyGroups"),
    (["MaxSessions 0"], "MaxSessions"),
    (["ChrootDirectory %h"], "ChrootDirectory"),
    (["Match User {name}", "PasswordAuthentication no"], "no prompt"),
    (["Match Address 127.1.0.0/16", "DenyUsers *"], "DenyUsers"),
    (["Match LocalPort 2222", "DenyUsers *"], None),
], ids=str)
def test_sshds_own_settings(settings, words, account):
    case, token = case_of(account)
    text = "\n".join(settings).format(name=account.name, address=account.address) + "\n"
    with temporary_file("/etc/ssh/sshd_config.d/test.conf", text):
        # A server of its own, which has read them.
        assert gets_in(account, token, server=[f"SetEnv=FOR={account.name}"]) == (words is None)
        assert case.is_well() if words is None else case.assert_finds("sshd", words)


@pytest.mark.parametrize("stage, line, words", [
    ("account", "required pam_succeed_if.so user ingroup users", None),
    ("account", "required pam_succeed_if.so user ingroup adm", "pam_succeed_if.so"),
    ("account", "required pam_access.so accessfile=/etc/security/local-only", "pam_access.so"),
    ("account", "optional pam_access.so accessfile=/etc/security/local-only", None),
    ("account", "required pam_time.so conffile=/etc/security/never", "pam_time.so"),
    ("auth", "requisite pam_listfile.so item=user sense=allow file=/etc/hostname onerr=fail", "pam_listfile"),
    ("auth", "requisite pam_listfile.so item=user sense=deny file=/etc/hostname onerr=fail", None),
    ("auth", "required pam_shells.so", None),
], ids=str)
def test_other_modules_conditions(stage, line, words, account):
    case, token = case_of(account)
    with (temporary_file("/etc/security/local-only", "+:ALL:LOCAL\n-:ALL:ALL\n"),
          temporary_file("/etc/security/never", "*;*;*;!Al0000-2400\n"),
          logins.inserted("sshd", f"common-{stage}", f"{stage} {line}", before=True)):
        assert gets_in(account, token) == (words is None)
        assert case.is_well() if words is None else case.assert_finds("account", words)


@pytest.mark.parametrize("stage", ["account", "session"])
def test_a_module_that_is_not_there(stage, account):
    case, token = case_of(account)
    with logins.inserted("sshd", f"common-{stage}", f"{stage} required pam_nonesuch.so"):
        assert not gets_in(account, token)
        case.assert_finds("pam", "pam_nonesuch.so")


@pytest.mark.parametrize("damage, words", [
    ("echo Closed for repairs >/etc/nologin", "Closed for repairs"),
    ("usermod --shell /usr/sbin/nologin {}", "for a shell"),
    ("usermod --shell /bin/gone {}", "cannot be run"),
    ("chage --expiredate 2001-01-01 {}", "acct_expired")])
def test_the_fix_for_an_account_that_cannot_log_in_works(damage, words, account):
    case, token = case_of(account)
    run("sh", "-c", damage.format(account.name))
    refused = not gets_in(account, token)
    run("sh", "-ec", case.assert_finds("account", words))
    assert refused and case.is_well() and gets_in(account, token)


def test_an_account_for_sftp_alone_needs_no_shell(account):
    case, token = case_of(account)
    run("usermod", "--shell", "/usr/sbin/nologin", account.name)
    with temporary_file("/etc/ssh/sshd_config.d/test.conf", "ForceCommand internal-sftp\n"):
        assert plain(account, token, "sftp", options=["-s"], server=["SetEnv=FOR=sftp"]).returncode == 0
        assert case.is_well()


def test_the_fix_for_a_stopped_sshd_works(account):
    case, token = case_of(account)
    run("systemctl", "stop", "ssh.socket", "ssh.service")
    refused = not gets_in(account, token)
    run("sh", "-ec", case.assert_finds("sshd", "not running"))
    assert refused and gets_in(account, token)


def test_a_user_whom_sudoers_allows_nothing(account):
    allowed = SUDO.new_account()
    Case(account, issue(account, "sudo").token, "sudo").assert_finds("account", "sudoers", "visudo")
    assert Case(allowed, issue(allowed, "sudo").token, "sudo").is_well()


FAILLOCK = """\
auth requisite pam_faillock.so preauth {options}
auth [success=3 default=ignore] pam_authtok.so
auth [success=2 default=ignore] pam_unix.so use_first_pass nodelay
auth [default=die] pam_faillock.so authfail {options}
auth requisite pam_deny.so
auth required pam_permit.so
"""


@pytest.mark.parametrize("options, settings", [("deny=2", ""), ("deny=2 dir=/run/counts", ""),
                                               ("", "deny = 2\ndir = /run/counts\n")])
def test_a_lock_of_pam_faillock_is_found_and_user_unlock_ends_it(options, settings, account):
    case, token = case_of(account)
    Path("/run/counts").mkdir(exist_ok=True)
    with (pam_stack.service("common-auth", FAILLOCK.format(options=options)),
          temporary_file("/etc/security/faillock.conf", settings)):
        assert not gets_in(account, "a guess")
        assert case.is_well() and authtok("user", "unlock", account.name).stderr == ""
        assert not gets_in(account, "a guess")
        assert not gets_in(account, token, source="127.2.0.1")

        # Twice, since asking must not end the lock.
        for _ in range(2):
            case.assert_finds("account", "has locked", "authtok user unlock")
        assert "pam_faillock had locked" in authtok("user", "unlock", account.name).stderr
        assert case.is_well() and gets_in(account, token) and gets_in(account, PASSWORD)


def test_an_administrator_who_is_not_root_is_told_that_pam_faillock_is_not_unlocked(account):
    issue(account, "ssh")
    with (pam_stack.service("common-auth", FAILLOCK.format(options="")),
          polkit.answering("org.authtok.manage-users", "yes")):
        assert "only root can end" in authtok("user", "unlock", account.name, by=account).stderr


@pytest.mark.parametrize("method", METHODS)
def test_a_fenced_token_needs_no_ssh_connection_variable(method):
    inside, outside = Account(), Account()
    names = "".join(f"{account.address} {account.name}.example.org\n" for account in (inside, outside))
    with temporary_file("/etc/hosts",
                        Path("/etc/hosts").read_text() + names), logins.without_ssh_connection():
        for account in inside, outside:
            token = issue(account, "ssh", "--from", inside.address).token
            admitted = gets_in(account, token, method=method, server=["UseDNS=yes"])
            assert decisions(account)[0]["origin"] == account.address
            assert admitted == (account is inside)
    assert refusal_reasons(outside) == ["address-not-allowed"]
