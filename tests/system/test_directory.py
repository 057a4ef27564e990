"""Accounts from a directory take tokens, and a directory that is slow or down holds up nobody else."""

import json
import subprocess
import time
from pathlib import Path
from types import SimpleNamespace

import pytest

from drivers import daemon, directory, pam_stack
from drivers.accounts import Account
from drivers.cli import audited, authtok, authtok_json, decisions, is_good, issue, issue_refresh, sessions
from drivers.directory import DirectoryAccount
from drivers.doctor import Case, assert_finds, faults
from drivers.files import temporary_file
from drivers.hosts import ssh_with_key
from drivers.logins import connect
from drivers.processes import PATIENCE, concurrently, run, wait_until
from drivers.ssh_client import METHODS, plain, successors

# The account stage and other modules would wait for the directory themselves.
TOKENS_ALONE = "auth required pam_authtok.so\n"


@pytest.fixture(scope="module")
def ldap():
    with daemon.store_set_aside(), directory.running() as running, pam_stack.service("alone", TOKENS_ALONE):
        daemon.restart()
        yield running


@pytest.fixture
def remote(ldap):
    account = DirectoryAccount()
    yield account
    authtok("user", "remove", account.name, check=False)


def admits(account, token):
    return pam_stack.authenticates("alone", account, token)


def start(*arguments):
    return subprocess.Popen(["authtok", *arguments], stdout=subprocess.PIPE, stderr=subprocess.PIPE,
                            text=True)


def waiting_threads():
    tasks = Path(f"/proc/{daemon.pid()}/task").iterdir()
    return sum((task / "comm").read_text() == "directory\n" and "poll" in (task / "wchan").read_text()
               for task in tasks)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("odd", [{}, {"name": "Ann.Lee@example.org"}, {"uid": 3000000000}], ids=str)
def test_a_token_works_where_a_key_does_and_revoking_closes_its_login(odd, method, ldap):
    account = DirectoryAccount(**odd)
    run("rm", "-rf", account.home / ".ssh")
    assert ssh_with_key(account, account.authorize_ssh_key()) == account.name
    assert is_good(*successors(plain(account, issue_refresh(account, "ssh").token, "true",
                                     method=method).stderr))

    issued = issue(account, "ssh", "--uses", 1)
    assert Case(account, issued.token).is_well()
    with connect(account, issued.token, method=method) as connection:
        assert authtok_json("user", "remove", account.name)["closed"] >= 1
        connection.wait_for_drop()
    account.delete()


def test_another_name_of_the_account_takes_its_token_and_gets_none_of_its_own(remote, account):
    token, shouted = issue(remote, "alone").token, SimpleNamespace(name=remote.name.upper())
    assert admits(shouted, token) and not admits(account, token)
    assert decisions(remote)[0]["outcome"] == "ok"
    assert f'another name of the Unix account "{remote}"' in authtok("issue", shouted.name,
                                                                     check=False).stderr


def test_a_local_accounts_token_does_not_open_the_directorys_account_of_that_name(ldap, account):
    token, namesake = issue(account, "alone").token, DirectoryAccount(account.name)
    shouted = SimpleNamespace(name=account.name.upper())
    assert run("id", "-u", shouted.name).stdout == f"{namesake.uid}\n"
    assert not admits(shouted, token) and admits(account, token)


@pytest.mark.parametrize("trouble", ["server_frozen", "nslcd_frozen"])
def test_a_frozen_directory_holds_up_no_local_token_and_no_revocation(trouble, ldap, remote):
    local, theirs = Account(), issue(remote, "ssh")
    once, open_one = issue(local, "alone", "--uses", 1), issue(local, "ssh")
    with daemon.unit_with("WatchdogSec=2"), connect(local, open_one.token) as connection, \
            connect(remote, theirs.token) as remotes:
        pid = daemon.pid()
        with getattr(ldap, trouble)():
            # More than the daemon has threads for.
            waiting = [start("issue", name) for name in (remote.name, *(f"nobody{n}" for n in range(20)))]
            wait_until(lambda: waiting_threads() == 16, "the look-ups to hang")
            run("touch", "/etc/passwd")  # So that the local account is looked up anew.

            assert admits(local, once.token) and not admits(local, once.token)
            assert is_good(issue(local, "ssh").token)
            for issued, login in (open_one, connection), (theirs, remotes):
                assert authtok_json("revoke", issued.session_id) == {"revoked": 1, "closed": 1,
                                                                     "not_closed": 0}
                login.wait_for_drop()

            for command in waiting:
                assert "does not answer" in command.communicate(timeout=PATIENCE)[1]
                assert command.returncode == 3
        assert daemon.pid() == pid
        assert not any("store hangs" in entry["MESSAGE"] for entry in daemon.journal(_PID=pid))
    assert is_good(issue(remote, "ssh").token)


def test_a_directory_that_is_slow_is_waited_for(ldap, remote):
    token = issue(remote, "ssh").token
    with ldap.nslcd_frozen():
        verify = subprocess.Popen(["authtok", "verify"], stdin=subprocess.PIPE, stdout=subprocess.DEVNULL)
        verify.stdin.write(token.encode())
        verify.stdin.close()
        time.sleep(1.5)
    assert verify.wait(PATIENCE) == 0


def test_the_module_waits_for_a_slow_directory_for_longer_than_for_a_frozen_daemon(ldap, remote):
    token = issue(remote, "alone", "--uses", 1).token

    def thaw_later(_):
        with ldap.nslcd_frozen():
            frozen.append(True)
            wait_until(waiting_threads, "the look-up")
            time.sleep(1.5)

    def log_in(_):
        wait_until(lambda: frozen, "nslcd to stop")
        return admits(remote, token)

    frozen = []
    # The module itself would wait for shadow first.
    with temporary_file(directory.NSSWITCH, "passwd: files ldap\ngroup: files\nshadow: files\n"):
        assert concurrently(lambda step: step(None), [thaw_later, log_in])[1]


@pytest.mark.parametrize("order", [("files", "systemd", "ldap"), ("files", "ldap", "systemd")], ids=str)
def test_with_the_server_down_nobody_is_called_deleted_and_nothing_is_lost(order, ldap, remote):
    token, stranger = issue(remote, "alone", "--uses", 1).token, DirectoryAccount()
    with directory.sources(*order), ldap.down():
        said = [authtok("issue", name, check=False) for name in (remote.name, stranger.name)]
        said.append(authtok("user", "set", remote.name, "--login", check=False))
        assert all(result.returncode != 0 and "directory" in result.stderr for result in said)
        assert not admits(remote, token)
        assert decisions(remote)[0]["reason"] in ("directory-unavailable", "account-missing")

        assert_finds("users", remote.name, "check the directory")
        Case(remote, token, "alone").assert_finds("token", "directory", "check the directory")
        words = json.dumps([faults(), Case(remote, token, "alone").findings(), *(r.stderr for r in said)])
        assert not any(advice in words for advice in ("deleted", "user remove", "create it"))
    assert sessions(remote)[0]["uses_left"] == 1 and admits(remote, token) and faults() == []


def test_an_account_that_the_directory_no_longer_lists_or_lists_anew_takes_no_token(remote):
    token = issue(remote, "alone").token
    assert admits(remote, token)
    remote.delete()
    assert not admits(remote, token)
    DirectoryAccount(remote.name)
    assert not admits(remote, token)
    assert [entry.get("reason") for entry in decisions(remote)] == [None, "account-missing",
                                                                    "account-changed"]
    assert_finds("users", "deleted or changed", "user remove")


def test_a_local_account_that_was_deleted_is_called_so_even_with_the_server_down(ldap, account):
    issue(account, "ssh")
    run("userdel", account.name)
    with ldap.down():
        assert "user remove" in authtok("issue", account.name, check=False).stderr
    authtok("user", "remove", account.name)


def test_a_local_account_is_remembered_only_until_it_changes(ldap, account):
    token = issue(account, "alone").token
    time.sleep(3)  # Nothing is remembered of a file that has only just changed.
    assert admits(account, token) and admits(account, token)
    run("usermod", "--uid", account.uid + 5000, account.name)
    assert not admits(account, token)
    authtok("user", "remove", account.name)


def test_doctor_names_a_frozen_directory_and_does_not_hang(ldap, remote):
    issue(remote, "ssh")
    with ldap.nslcd_frozen():
        found = faults()
    assert [fault["check"] for fault in found] == ["nss", "users"]
    assert "(ldap) does not answer" in found[0]["message"]


def test_a_daemon_whose_look_ups_hang_stops_cleanly(ldap, account):
    daemon.restart()
    with directory.sources("ldap", "files"), ldap.nslcd_frozen():
        assert authtok("issue", account.name, check=False).returncode == 3
        run("systemctl", "stop", daemon.SERVICE)
        assert daemon.show("Result") == "success"


def test_terminate_user_is_stored_at_once_and_carried_out_when_the_directory_is_back(ldap, remote):
    issued, key = issue(remote, "ssh"), remote.authorize_ssh_key()
    with connect(remote, "", options=["-i", key, "-oPreferredAuthentications=publickey"]) as by_key:
        with ldap.nslcd_frozen():
            assert "directory" in authtok("revoke", "--terminate-user", issued.session_id).stderr
            assert audited(remote, "revoke")[0]["outcome"] == "ok" and by_key.is_open()
        by_key.wait_for_drop()


def test_a_directory_that_the_daemon_cannot_reach_is_named(ldap, remote):
    token = issue(remote, "ssh").token
    with daemon.unit_with("InaccessiblePaths=/run/nslcd"):
        assert "sandbox" in authtok("issue", remote.name, check=False).stderr
        Case(remote, token).assert_finds("token", "other programs find the Unix account", "DIRECTORIES")


def test_a_source_that_needs_the_network_is_named(ldap):
    with directory.sources("files", "nis"):
        fix = assert_finds("nss", '"nis" get no tokens', "PrivateNetwork=no")
        with daemon.unit_with(fix.split("[Service]")[1]):
            assert faults() == []


def test_nis_behind_compat_counts_as_a_directory(ldap):
    with directory.sources("compat"):
        assert "create it first" in authtok("issue", "alcie", check=False).stderr
        with temporary_file("/etc/passwd", Path("/etc/passwd").read_text() + "+::::::\n"):
            assert "directory" in authtok("issue", "alcie", check=False).stderr


def test_an_import_binds_accounts_of_the_directory(ldap, tmp_path):
    accounts, table = [DirectoryAccount() for _ in range(3)], tmp_path / "users.csv"
    table.write_text("name\n" + "".join(f"{account}\n" for account in accounts))
    with ldap.nslcd_frozen():
        assert "does not answer" in authtok("user", "import", "--login", table, check=False).stderr
    authtok("user", "import", "--login", table)
    assert [authtok_json("user", "show", each.name)["uid"] for each in accounts] == [a.uid for a in accounts]
