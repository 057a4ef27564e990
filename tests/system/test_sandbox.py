"""The unit: its sandbox, its watchdog, crashes and reloads."""

import os
import re
import signal
import socket
import time
from pathlib import Path

import pytest

from drivers import daemon, pam_stack
from drivers.cli import authtok, authtok_json, issue
from drivers.files import temporary_file
from drivers.processes import concurrently, run, wait_until
from drivers.terminal import Terminal


def admits(account, token):
    return pam_stack.authenticates("plain", account, token)


def test_the_exposure_is_at_most_one():
    report = run("systemd-analyze", "security", daemon.SERVICE).stdout
    assert float(re.search(r"exposure level for \S+ ([\d.]+)", report)[1]) <= 1.0


def is_dumpable(pid):
    """The kernel gives root the files of a process that it would write no core of."""
    return Path(f"/proc/{pid}/mem").stat().st_uid != 0


def test_neither_the_daemon_nor_the_command_leaves_a_core(account):
    with daemon.unit_with("LimitCORE=infinity\nRestart=no"):
        assert not is_dumpable(daemon.pid())
        os.kill(daemon.pid(), signal.SIGSEGV)
        wait_until(lambda: daemon.pid() == 0, "the daemon to die")
        assert daemon.show("Result") == "signal"

    another_program = ["sh", "-c", "printf 'Token: '; read _"]
    for command, dumpable in ((["authtok", "verify"], False), (another_program, True)):
        with Terminal(*account.command(*command)) as terminal:
            terminal.expect("Token: ")
            assert is_dumpable(int(run("pgrep", "--uid", account.uid).stdout)) == dumpable


def test_the_watchdog_leaves_a_healthy_daemon_and_restarts_a_hung_one(account):
    assert daemon.show("WatchdogUSec") == "30s"
    token = issue(account, "plain").token
    with daemon.unit_with("WatchdogSec=1"):
        hung = daemon.pid()
        time.sleep(2)
        assert daemon.pid() == hung
        os.kill(hung, signal.SIGSTOP)
        wait_until(lambda: daemon.pid() not in (0, hung) and admits(account, token), "a new daemon")


def test_the_watchdog_restarts_a_daemon_whose_writer_hangs(account):
    with daemon.unit_with("WatchdogSec=1"):
        issue(account, "ssh")  # A thread starts when it is first needed.
        hung = daemon.pid()
        (writer,) = (task.name for task in Path(f"/proc/{hung}/task").iterdir()
                     if (task / "comm").read_text() == "writer\n")
        with Terminal("strace", "-p", writer, "-e", "inject=fsync,fdatasync:delay_enter=4s") as disk:
            disk.expect("attached")
            assert authtok("issue", account.name, check=False).returncode == 3
        wait_until(lambda: daemon.pid() not in (0, hung), "a new daemon")
    assert any("A write to the store hangs" in entry["MESSAGE"] for entry in daemon.journal(_PID=hung))


def test_no_burst_of_crashes_or_connections_fails_the_socket(account):
    token = issue(account, "plain").token
    for _ in range(30):
        pid = wait_until(daemon.pid, "the daemon to start")
        os.kill(pid, signal.SIGKILL)
        for _ in range(50):
            with socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET) as connection:
                connection.connect("/run/authtok/pam.sock")
        wait_until(lambda: daemon.pid() != pid, "systemd to notice")
    assert daemon.show("ActiveState", daemon.SOCKET) == "active"
    wait_until(lambda: admits(account, token), "a login")


def test_logins_while_it_cannot_start_do_not_fail_the_socket(account):
    token = issue(account, "plain").token
    daemon.stop()
    with temporary_file(daemon.CONFIG, "nonsense\n"):
        for _ in range(30):
            with socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET) as connection:
                connection.connect("/run/authtok/pam.sock")
                with pytest.raises(ConnectionError):
                    connection.recv(1) or connection.send(b"?")
    assert daemon.show("ActiveState", daemon.SOCKET) == "active"
    assert admits(account, token)


def test_a_reload_applies_a_good_configuration_and_keeps_the_old_for_a_bad_one(account):
    def lifetime():
        return pytest.approx(issue(account, "ssh").expires_at - time.time(), abs=30)

    with daemon.configured(""):
        assert lifetime() == 3600
        pid = daemon.pid()
        daemon.CONFIG.write_text("[tokens]\nlogin_lifetime = 5min\n[keys]\nalgorithm = RS256\n"
                                 "[passwords]\nhash_threads = 3\n")
        run("systemctl", "reload", daemon.SERVICE)
        assert lifetime() == 300
        assert "RS256" in [key["alg"] for key in authtok_json("keys", "list")]
        concurrently(lambda _: authtok("user", "set", account.name, "--password-stdin", check=False,
                                       stdin="plum kettle 41 gravel"), range(8))
        assert [path.read_text() for path in Path(f"/proc/{pid}/task").glob("*/comm")].count("hasher\n") == 3

        daemon.CONFIG.write_text("[tokens]\nlogin_lifetime = 10min\nissuer =\n")
        assert run("systemctl", "reload", daemon.SERVICE, check=False).returncode != 0
        os.kill(pid, signal.SIGHUP)
        assert lifetime() == 300 and daemon.pid() == pid
        assert any("authtokd.conf:3" in entry["MESSAGE"] for entry in daemon.journal(_PID=pid))
