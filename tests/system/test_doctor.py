"""authtok doctor names each thing that is broken, and its fix."""

from contextlib import contextmanager
from pathlib import Path

import pytest

from drivers import daemon, logins, pam_stack, polkit
from drivers.accounts import Account
from drivers.cli import authtok, authtok_json, is_good, issue, issue_refresh, sessions
from drivers.doctor import assert_finds, faults, findings
from drivers.files import temporary_file
from drivers.hosts import LOGIN
from drivers.processes import run
from drivers.ssh_client import plain, successors

STORE = daemon.STATE / "store.db"
OURS = "[success=2 authinfo_unavail=die conv_err=die default=ignore] pam_authtok.so"
FAILLOCK = "[default=die] pam_faillock.so authfail"
UNIX, END = "[success=1 default=ignore] pam_unix.so", ("requisite pam_deny.so", "required pam_permit.so")


@pytest.fixture(scope="module", autouse=True)
def empty_store():
    """Other tests leave users whose accounts are gone."""
    with daemon.store_set_aside():
        daemon.restart()
        yield


@pytest.fixture(autouse=True)
def healthy_afterwards():
    yield
    assert faults() == []


def auth_stack(*lines):
    return pam_stack.service("common-auth", "".join(f"auth {line}\n" for line in lines))


def test_a_healthy_system_passes_every_check():
    assert {finding["check"]: finding["result"] for finding in findings()} == dict.fromkeys(
        ["pam", "sshd", "config", "store", "users", "clock", "daemon", "logind", "polkit", "closer"], "ok")


def test_an_ordinary_user_is_told_what_only_root_can_check(account):
    skipped = [finding["check"] for finding in findings(by=account) if finding["result"] != "ok"]
    assert skipped == ["sshd", "store", "closer"]


def test_the_module_missing_from_every_stack_is_one_fault_whose_fix_is_printed():
    with auth_stack(UNIX, *END):
        (fault,) = faults()
        assert "sshd login" in fault["message"]
        assert 'Fix: run "pam-auth-update --enable authtok"' in authtok("doctor", check=False).stdout


@pytest.mark.parametrize("lines, works", [
    ((UNIX, *END, "sufficient pam_authtok.so"), False),
    (("required pam_unix.so", "sufficient pam_authtok.so"), False),
    ((OURS.replace("=2", "=1"), UNIX, *END), False),
    (("optional pam_authtok.so", UNIX, *END), False),
    ((OURS, UNIX, FAILLOCK, *END), False),
    ((OURS.replace("=2", "=3"), UNIX.replace("=1", "=2"), FAILLOCK, *END), True),
    (("sufficient \\\n pam_authtok.so # tokens", UNIX, *END), True),
    (("[success=2 default=ignore] pam_unix.so", OURS.replace("=2", "=1"), *END), True),
    ((OURS, UNIX, FAILLOCK, "sufficient pam_faillock.so authsucc", *END), True),
    ((OURS.replace("=2", "=done"), "sufficient pam_unix.so", "required pam_deny.so"), True),
    (("required pam_env.so", OURS.replace("=2", "=4"), UNIX, *END), False),
    (("requisite pam_authtok.so", "required pam_permit.so"), True),
    (("sufficient pam_rootok.so", "substack inner", "required pam_permit.so"), True),
])
def test_it_calls_the_module_misplaced_exactly_when_libpam_refuses_a_good_token(lines, works, account):
    token = issue(account, "desktop").token
    inner = "auth sufficient pam_authtok.so\nauth required pam_deny.so\n"
    with auth_stack(*lines), pam_stack.service("inner", inner):
        tried = run(*account.command("pamtester", "i3lock", account.name, "authenticate(PAM_SILENT)"),
                    stdin=f"{token}\n{token}\n", check=False)
        assert (tried.returncode == 0) == works
        if works:
            assert faults("--service", "i3lock") == []
        else:
            assert_finds("pam", "misplaced", "just above pam_unix", "--service", "i3lock")


@pytest.mark.parametrize("lines, words", [
    ((OURS.replace(" pam_", " /nowhere/pam_"), UNIX, *END), "common-auth:1) is not there"),
    ((OURS, UNIX, *END, "required pam_nonesuch.so"), "pam_nonesuch.so (/etc/pam.d/common-auth:5) is not"),
    ((f"{OURS} socket=/run/elsewhere", UNIX, *END), "there is no socket /run/elsewhere"),
    ((f"{OURS} use_first_pass", UNIX, *END), "has use_first_pass")])
def test_a_line_that_cannot_run_is_named(lines, words, account):
    with auth_stack(*lines):
        assert run("pamtester", "sshd", account.name, "authenticate", stdin=issue(account, "ssh").token,
                   check=False).returncode != 0
        assert_finds("pam", words, "", "--service", "sshd")


@pytest.mark.parametrize("file, module, words", [
    ("common-account", "pam_authtok", "cannot rotate"), ("common-session", "pam_authtok", "closes no login"),
    ("common-session", "pam_systemd", "pam_systemd.so is missing")])
def test_a_later_line_that_is_missing_is_found(file, module, words):
    lines = Path("/etc/pam.d", file).read_text().splitlines(keepends=True)
    with pam_stack.service(file, "".join(line for line in lines if module not in line)):
        assert_finds("pam", words, module)


@pytest.mark.parametrize("setting, words, fix", [
    ("UsePAM no", "UsePAM no", "UsePAM yes"),
    ("PasswordAuthentication no", "both PasswordAuthentication and", "to yes"),
    ("AuthenticationMethods publickey", "AuthenticationMethods", "add password"),
    ("AuthenticationMethods publickey,password hostbased\nPubkeyAuthentication no\n"
     "HostbasedAuthentication yes", "that is off", "turn on"),
    ("UsePAM perhaps", "broken.conf", "correct")])
def test_an_sshd_that_cannot_take_a_token_is_found(setting, words, fix):
    with temporary_file("/etc/ssh/sshd_config.d/broken.conf", f"{setting}\n"):
        assert_finds("sshd", words, fix)


def test_a_masked_socket_is_found_and_the_store_is_checked_all_the_same():
    with daemon.masked():
        assert_finds("daemon", "authtokd.socket is masked", "systemctl unmask authtokd.socket")
        assert {"check": "store", "result": "ok", "message": "it passes its integrity check"} in findings()


def test_the_fix_for_a_stopped_socket_works():
    run("systemctl", "stop", daemon.SOCKET)
    run("sh", "-ec", assert_finds("daemon", "not listening", "systemctl"))


def test_a_frozen_daemon_and_a_bad_configuration_are_found():
    with daemon.frozen():
        assert_finds("daemon", "does not answer", "systemctl restart")
    with temporary_file(daemon.CONFIG, "[tokens]\nlogin_lifetime = soon\n"):
        assert_finds("config", "authtokd.conf:2", "correct")
    with temporary_file(daemon.CONFIG, "", mode=0o600):
        assert_finds("config", "Permission denied", "correct")


@pytest.mark.parametrize("check, unit, how", [("logind", "systemd-logind.service", []),
                                              ("polkit", "polkit.service", ["--runtime"])])
def test_the_fix_for_a_missing_service_works(check, unit, how):
    run("systemctl", "mask", "--now", *how, unit)
    try:
        run("sh", "-ec", assert_finds(check, "may leave logins open", "unmask"))
        assert faults() == []
    finally:
        run("systemctl", "unmask", *how, unit)


@pytest.mark.parametrize("action, words", [("login1.manage", "end logind sessions"),
                                           ("systemd1.manage-units", "drop sudo's tickets")])
def test_a_polkit_rule_that_keeps_the_daemon_from_revoking_is_found(action, words):
    with polkit.refusing(f"org.freedesktop.{action}"):
        assert_finds("polkit", f"does not let the daemon {words}", "50-authtok.rules")


@pytest.mark.parametrize("check, unit, words", [
    ("closer", "authtok-end-login@.service", "panes of tmux"),
    ("closer", "authtok-drop-sudo@.service", "tickets outlive"),
    ("daemon", "authtokd.service", "all tokens are refused"),
    ("relay", "authtok-relay.service", "no mail")])
def test_a_unit_that_cannot_start_is_found(check, unit, words):
    mail = "[mail]\nserver = smtp://localhost:9\nfrom = authtok@example.org\n"
    with daemon.configured(mail):
        assert faults() == []
        run("systemctl", "stop", daemon.SERVICE, "authtok-relay.service")
        with temporary_file(f"/etc/systemd/system/{unit}.d/test.conf", "[Service]\nWorkingDirectory=/gone\n"):
            run("systemctl", "daemon-reload")
            assert_finds(check, words, "journalctl")
        run("systemctl", "daemon-reload")


def test_a_stack_without_pam_loginuid_is_warned_of():
    with logins.without_loginuid():
        (finding,) = (finding for finding in findings() if finding["result"] != "ok")
    assert finding["result"] == "warning" and "pam_loginuid.so is missing" in finding["message"]


def test_a_proc_that_hides_logins_from_the_daemon_is_found():
    daemon.restart()
    gid = run("id", "-g", "authtok").stdout.strip()
    try:
        run("mount", "-o", "remount,hidepid=2", "/proc")
        assert_finds("closer", "hidepid", "gid=")
        run("mount", "-o", f"remount,hidepid=2,gid={gid}", "/proc")
        assert faults() == []
    finally:
        run("mount", "-o", "remount,hidepid=0,gid=0", "/proc")


def test_a_module_that_cannot_be_loaded_is_found():
    (module,) = Path("/usr/lib").glob("*/security/pam_authtok.so")
    with temporary_file(module, "junk"):
        assert_finds("pam", "libpam cannot load", "install")


def test_the_fix_for_a_socket_that_lockers_cannot_reach_works():
    run("chmod", "700", "/run/authtok")
    run("sh", "-ec", assert_finds("daemon", "screen lockers", "chmod"))


@pytest.mark.parametrize("damage", [("chmod", "755", daemon.STATE), ("chmod", "644", STORE),
                                    ("chown", "root", daemon.STATE / "keys.json")], ids=str)
def test_the_fix_for_a_wrong_mode_works(damage):
    run(*damage)
    run("sh", "-ec", assert_finds("store", str(damage[2]), "chmod"))


@contextmanager
def store_edited():
    daemon.stop()
    before = STORE.read_bytes()
    try:
        yield
    finally:
        daemon.stop()
        STORE.write_bytes(before)


def test_a_store_that_fails_its_integrity_check_is_found(account):
    issue(account, "ssh")
    with store_edited():
        query = "SELECT rootpage FROM sqlite_master WHERE name = 'sessions_by_user'"
        page = int(run("sqlite3", STORE, query).stdout)
        with STORE.open("r+b") as file:
            file.seek((page - 1) * 4096)
            file.write(b"\x0a" + bytes(4095))
        assert_finds("store", "integrity check", "authtok restore")


def test_a_store_that_is_gone_from_under_the_daemon_is_found():
    daemon.restart()
    aside = STORE.rename(STORE.with_name("aside"))
    try:
        assert_finds("daemon", "cannot do this now", "journalctl")
    finally:
        aside.rename(STORE)


def test_a_full_disk_is_found():
    with daemon.store_set_aside():
        daemon.STATE.mkdir()
        run("mount", "-t", "tmpfs", "-o", "size=1m,mode=0700,uid=authtok", "small", daemon.STATE)
        try:
            assert_finds("store", "is full", "make room")
        finally:
            daemon.stop()
            run("umount", daemon.STATE)


def test_a_clock_that_is_behind_the_store_is_found():
    with store_edited():
        run("sqlite3", STORE, f"UPDATE clock SET wall = wall + {3 * 3600 * 10**6}")
        assert_finds("clock", "the clock went back", "timedatectl")


def test_a_stale_binding_is_found(account):
    issue(account, "ssh")
    account.recreate(same_uid=True)
    assert_finds("users", account.name, "authtok user remove")
    authtok("user", "remove", account.name)


def verdict(token, account, service, *arguments, **options):
    (finding,) = (finding for finding in findings("--user", account.name, "--service", service, *arguments,
                                                  stdin=token, **options) if finding["check"] == "token")
    return finding["message"]


def test_it_says_why_a_token_would_be_refused(account, other_account):
    issued = issue(account, "ssh,desktop")
    fenced = issue(account, "ssh", "--from", "192.0.2.0/24").token
    assert "would accept" in verdict(issued.token, account, "sshd")
    assert "would accept" in verdict(issued.token, account, "i3lock")
    assert "would accept" in verdict(fenced, account, "sshd", "--from", "192.0.2.7")
    assert "address-not-allowed" in verdict(fenced, account, "sshd", "--from", "198.51.100.7")
    assert "out-of-scope" in verdict(issued.token, account, "sudo")
    assert f'is for "{account.name}"' in verdict(issued.token, other_account, "sshd")
    assert "mistyped" in verdict(issued.token[:-1], account, "sshd")
    assert "screen locker" in verdict(issue_refresh(account, "desktop").token, account, "i3lock")

    account.expire()
    assert "account-expired" in verdict(issued.token, account, "sshd")
    authtok("revoke", issued.session_id)
    assert "session-revoked" in verdict(issued.token, account, "sshd")


def test_asking_spends_no_use_and_sets_off_no_alarm(account):
    once = issue(account, "console", "--uses", 1).token
    assert "would accept" in verdict(once, account, "login")
    assert sessions(account)[0]["uses_left"] == 1 and LOGIN.admits(account, once)

    with daemon.configured("[tokens]\nrefresh_grace = 0\n"):
        spent = issue_refresh(account, "ssh").token
        (successor,) = successors(plain(account, spent, "true").stderr)
        assert "token-reused" in verdict(spent, account, "sshd")
        assert is_good(successor) and authtok_json("metrics")["reuses"] == 0


def test_only_an_administrator_is_told(account):
    token = issue(account, "ssh").token
    assert "did not say" in verdict(token, account, "sshd", by=Account())
