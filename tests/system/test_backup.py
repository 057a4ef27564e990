"""authtok backup and restore."""

import signal
import subprocess
import threading
from pathlib import Path

import pytest

from drivers import daemon, pam_stack
from drivers.cli import authtok, authtok_json, is_good, issue, session_ids
from drivers.processes import run, wait_until
from drivers.sign_in import AUTHTOK_PASSWORD, Authenticator, Refused, add_user, login
from drivers.terminal import Terminal


@pytest.fixture(autouse=True)
def empty_store():
    with daemon.store_set_aside():
        yield


@pytest.fixture
def backup(tmp_path):
    return tmp_path / "authtok.backup"


def test_a_restore_brings_back_users_passwords_and_keys_but_no_session(account, other_account, backup):
    add_user(account)
    revoked_since, untouched = issue(account, "ssh"), issue(account, "ssh")
    keys = authtok("keys", "jwks").stdout
    authtok("backup", backup)
    assert (backup.stat().st_mode & 0o777, backup.stat().st_uid) == (0o600, 0)

    authtok("revoke", revoked_since.session_id)
    authtok("keys", "rotate", "--drop-old")
    later = issue(other_account, "ssh")
    replaced = Path(authtok_json("restore", backup)["replaced"])

    assert not any(is_good(issued.token) for issued in (revoked_since, untouched, later))
    assert authtok("keys", "jwks").stdout == keys
    authtok("login", by=account, stdin=AUTHTOK_PASSWORD)
    assert pam_stack.authenticates("plain", account, issue(account, "plain").token)
    assert later.session_id in run("sqlite3", replaced / "store.db", "SELECT id FROM sessions").stdout
    assert (replaced / "keys.json").exists()


def test_on_a_new_machine_a_second_factor_works_as_before(account, backup):
    add_user(account)
    phone = Authenticator(account)
    authtok("backup", backup)
    daemon.stop()
    run("rm", "-r", daemon.STATE)

    authtok("restore", backup)
    with pytest.raises(Refused, match="second factor"):
        login(account, account)
    for code in (phone.next_code(), phone.recovery_codes[0]):
        login(account, account, totp=code)


def test_on_a_new_machine_sessions_can_be_kept_with_their_time_left(account, backup):
    issued, revoked = issue(account, "ssh", "--kind", "access", "--ttl", "2min"), issue(account, "ssh")
    authtok("revoke", revoked.session_id)
    authtok("backup", backup)
    daemon.stop()
    run("rm", "-r", daemon.STATE)

    authtok("restore", "--keep-sessions", backup)
    assert is_good(issued.token) and not is_good(revoked.token)
    (session,) = authtok_json("sessions", "--all-users")
    assert session["expires_at"] == pytest.approx(issued.expires_at, abs=1)
    assert authtok("doctor").returncode == 0


def test_a_backup_under_load_holds_all_that_was_acknowledged_before_it(account, backup):
    acknowledged, done = [issue(account, "ssh").session_id], threading.Event()

    def load():
        while not done.is_set():
            acknowledged.append(issue(account, "ssh").session_id)

    workers = [threading.Thread(target=load) for _ in range(3)]
    for worker in workers:
        worker.start()
    try:
        for _ in range(20):
            before = set(acknowledged)
            authtok("backup", backup)
            counts = "SELECT count(*) = (SELECT count(*) FROM sessions) FROM audit WHERE event = 'issue'"
            assert run("sqlite3", "-readonly", backup, counts).stdout == "1\n"
    finally:
        done.set()
        for worker in workers:
            worker.join()

    authtok("restore", "--keep-sessions", backup)
    assert len(before) > 20 and before <= session_ids(account)


@pytest.mark.parametrize("damage, words", [
    (lambda data: data[:-1], "cut short"), (lambda data: b"", "not a backup"),
    (lambda data: data[4096:], "checksum"), (lambda data: data.replace(b"uid:0", b"uid:1", 1), "checksum"),
    (lambda data: data.replace(b"EdDSA", b"EdDSB"), "checksum"),
    (lambda data: data.replace(b"backup 1 ", b"backup 2 "), "newer version")])
def test_a_damaged_backup_changes_nothing_and_stops_nothing(damage, words, account, backup):
    token, pid = issue(account, "ssh").token, daemon.pid()
    authtok("backup", backup)
    authtok("restore", "--check", backup)
    backup.write_bytes(damage(backup.read_bytes()))

    result = authtok("restore", backup, check=False)
    assert result.returncode == 1 and words in result.stderr
    assert daemon.pid() == pid and is_good(token)


def test_a_damaged_store_replaces_no_backup_and_is_mended_by_one(account, backup):
    issue(account, "ssh")
    daemon.stop()
    authtok("backup", backup)
    good = backup.read_bytes()
    (daemon.STATE / "store.db").write_bytes(b"junk" * 4096)

    assert authtok("backup", backup, check=False).returncode == 1
    assert [path.read_bytes() for path in backup.parent.iterdir()] == [good]
    assert authtok("user", "list", check=False).returncode == 3
    authtok("restore", backup)
    assert [user["name"] for user in authtok_json("user", "list")] == [account.name]


@pytest.fixture
def large_backup(account, backup):
    issue(account, "ssh")
    daemon.stop()
    run("sqlite3", daemon.STATE / "store.db",
        "INSERT INTO audit SELECT value, strftime('%s') * 1000000, 'login', '', 'alice', '', '', 'uid:0', ''"
        " FROM generate_series(2, 200000)")
    authtok("backup", backup)
    return backup


def test_a_restore_goes_through_while_somebody_follows_the_trail_who_then_sees_it(large_backup, account):
    with Terminal("authtok", "audit", "--follow") as follower:
        for _ in range(3):
            issue(account, "ssh")
        follower.expect("issue")
        authtok("restore", large_backup)
        follower.expect("restore +ok")


def test_an_interrupted_restore_leaves_tokens_working(large_backup):
    daemon.restart()
    with subprocess.Popen(["authtok", "restore", large_backup]) as restore:
        wait_until(lambda: daemon.pid() == 0, "the daemon to stop")
        restore.send_signal(signal.SIGINT)
    assert daemon.show("ActiveState", daemon.SOCKET) == "active"
    assert authtok_json("audit", "--limit", 1)[0]["event"] == "restore"


def test_only_root_takes_a_backup_and_never_over_the_store_or_through_a_link(account, backup):
    issue(account, "ssh")
    assert "only root" in authtok("backup", account.home / "backup", by=account, check=False).stderr
    assert "cannot go in" in authtok("backup", daemon.STATE / "keys.json", check=False).stderr
    backup.symlink_to("/dev/null")
    assert "not a plain file" in authtok("backup", backup, check=False).stderr
