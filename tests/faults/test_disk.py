"""A disk that is full, read-only or failing, and a store that is cut short."""

import os
import shutil
import signal

import pytest

from drivers import daemon
from drivers.cli import authtok, issue
from drivers.processes import run
from integration.harness.bus import refused
from trials.mishaps import (SCOPE, WAY_OUT, admits, bus_client, disk_full, failing, logging, password_works,
                            same_daemon, small_disk)

STORE = daemon.STATE / "store.db"


@pytest.fixture(autouse=True)
def disk():
    with small_disk():
        yield


def is_unavailable(*arguments):
    result = authtok(*arguments, check=False)
    return (result.returncode, result.stdout) == (3, "")


def fails_loudly(*arguments, **options):
    result = authtok(*arguments, check=False, **options)
    return (result.returncode, result.stdout) == (3, "") and WAY_OUT in result.stderr


def write_until_refused(account):
    for _ in range(100):
        if is_unavailable("issue", account.name):
            return
    pytest.fail("the full disk takes every write")


def crash():
    os.kill(daemon.pid(), signal.SIGKILL)
    daemon.stop()


def test_on_a_full_disk_an_administrator_still_revokes_and_it_lasts(account, other_account):
    revoked, kept, counted = issue(account, SCOPE), issue(account, SCOPE), issue(account, SCOPE, "--uses", 1)
    disabled = issue(other_account, SCOPE)
    with disk_full() as fill:
        with logging("No space left on device"):
            write_until_refused(account)
        assert not admits(account, counted.token)
        assert admits(account, kept.token) and password_works(account)
        assert fails_loudly("revoke", kept.session_id, by=account)

        for command in ("revoke", revoked.session_id), ("user", "disable", other_account.name):
            fill()
            authtok(*command)
        crash()
    assert not admits(account, revoked.token) and not admits(other_account, disabled.token)
    assert admits(account, kept.token) and admits(account, counted.token)


def test_past_the_reserve_revoking_fails_loudly_and_room_heals_it(account, other_account):
    issued = issue(account, SCOPE)
    issue(other_account, SCOPE)
    with same_daemon():
        with disk_full(), logging("disk is full"):
            write_until_refused(account)
            with bus_client() as root, refused("Unavailable"):
                for count in range(1000):
                    root.admin("DisableUser", other_account.name)
            assert fails_loudly("revoke", "--user", account.name) and admits(account, issued.token)
        authtok("revoke", "--user", account.name)
        assert not admits(account, issued.token) and admits(account, issue(account, SCOPE).token)
    print(f"{count} revocations fit in the reserve")
    assert count >= 100


def test_the_way_out_that_revoke_names_works_on_a_full_disk(account):
    issued = issue(account, SCOPE)
    with disk_full():
        try:
            run(*WAY_OUT.split())
            assert not admits(account, issued.token) and password_works(account)
            assert fails_loudly("revoke", issued.session_id)
        finally:
            run("systemctl", "unmask", "--runtime", daemon.SOCKET, daemon.SERVICE)
    run("systemctl", "start", daemon.SOCKET)
    assert admits(account, issued.token)


def test_a_daemon_that_cannot_start_on_a_full_disk_starts_once_there_is_room(account):
    issued = issue(account, SCOPE)
    daemon.stop()
    with disk_full(), logging("No space left on device"):
        assert not admits(account, issued.token) and password_works(account)
    assert admits(account, issued.token)


@pytest.mark.parametrize("end", [daemon.stop, crash])
def test_no_token_is_taken_from_a_read_only_disk_until_it_is_writable(end, account):
    issued = issue(account, SCOPE)
    end()
    run("mount", "-o", "remount,ro", daemon.STATE)
    with logging("is read-only"):
        assert not admits(account, issued.token) and password_works(account)
    run("mount", "-o", "remount,rw", daemon.STATE)
    assert admits(account, issued.token)
    authtok("revoke", issued.session_id)


@pytest.mark.parametrize("calls, error, line", [
    ("pwrite64", "EROFS", "disk I/O error"),
    ("pwrite64", "EIO", "disk I/O error"),
    ("fsync,fdatasync", "EIO", "disk I/O error"),
    ("pread64", "EIO", "became unreadable"),
])
def test_while_the_disk_fails_nothing_is_acknowledged_and_afterwards_all_works(calls, error, line, account):
    issued = issue(account, SCOPE, "--uses", 1)
    with same_daemon():
        with failing(calls, error), logging(line):
            assert not admits(account, issued.token) and password_works(account)
            assert is_unavailable("issue", account.name)
            assert fails_loudly("revoke", issued.session_id)
            assert fails_loudly("revoke", "--user", account.name)
            assert fails_loudly("revoke", "--token-stdin", stdin=issued.token)
            assert fails_loudly("user", "disable", account.name)
        assert admits(account, issued.token)
        authtok("user", "disable", account.name)
    assert run("sqlite3", "-readonly", STORE, "PRAGMA integrity_check").stdout == "ok\n"


@pytest.mark.parametrize("running", [False, True], ids=["stopped", "running"])
def test_a_store_that_is_cut_short_is_refused_and_left_as_it_is(running, account, chance, sized, tmp_path):
    issued = issue(account, SCOPE)
    daemon.stop()
    good = shutil.copy(STORE, tmp_path)
    whole = os.path.getsize(good)

    sizes = [0, whole - 1, *(chance.randrange(1, whole) for _ in range(sized(1, 20)))]
    for size in sizes:
        assert admits(account, issued.token)
        daemon.stop()
        if running:
            assert admits(account, issued.token)
            authtok("audit")  # leaves the daemon nothing to write
        os.truncate(STORE, size)
        with logging(str(STORE)):
            assert not admits(account, issued.token)
        assert STORE.stat().st_size == size
        if size == 0:
            assert password_works(account)
            assert "store.db is empty" in authtok("backup", tmp_path / "backup", check=False).stderr

        daemon.stop()
        for leftover in daemon.STATE.glob("store.db-*"):
            leftover.unlink()
        shutil.copyfile(good, STORE)
    assert admits(account, issued.token)
    print(f"cut to {sizes} of {whole} bytes")
