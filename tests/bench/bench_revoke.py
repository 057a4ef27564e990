"""From the start of "authtok revoke" until what the token opened is gone"""

import os
import select
import subprocess
import time

from drivers import logins
from drivers.accounts import PASSWORD, Account
from drivers.cli import authtok, issue
from drivers.hosts import SUDO
from drivers.processes import PATIENCE, run, wait_until
from drivers.ssh_client import plain

import measure

ROUNDS = 40
BASELINE = "loginctl terminate-session, as root: ssh has exited"


def until_dropped(connection, *command):
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as closing:
        assert select.select([connection.process.stdout], [], [], PATIENCE)[0]
        assert connection.process.stdout.read() == "" and connection.process.wait() == 255
        seconds = time.perf_counter() - start
    assert closing.returncode == 0
    return seconds


def by_loginctl(account):
    with logins.connect(account, PASSWORD) as connection:
        # From systemd 256, the user's service manager has a session too.
        cat = run("pgrep", "--newest", "--uid", account.uid, "--exact", logins.ECHO).stdout.strip()
        session = run("ps", "-o", "lsession=", cat).stdout.strip()
        return until_dropped(connection, "loginctl", "terminate-session", session)


def by_revoking(account):
    issued = issue(account, "ssh")
    with logins.connect(account, issued.token) as connection:
        return until_dropped(connection, "authtok", "revoke", issued.session_id)


def escaped_job(account):
    """It has left the login's control group, and ignores SIGTERM and SIGHUP."""
    issued = issue(account, "ssh")
    plain(account, issued.token, "setsid --fork systemd-run --user --scope sh -c "
                                 "'trap \"\" HUP TERM; exec sleep 999' </dev/null &>/dev/null")
    pid = wait_until(lambda: run("pgrep", "--uid", account.uid, "sleep", check=False).stdout, "the job")
    with open(os.pidfd_open(int(pid))) as job:
        start = time.perf_counter()
        with subprocess.Popen(["authtok", "revoke", issued.session_id], stdout=subprocess.DEVNULL):
            assert select.select([job], [], [], PATIENCE)[0]
            return time.perf_counter() - start


def sudo_ticket(account):
    """With no terminal, a ticket is good for the children of one process: this one."""
    def sudo(*arguments, **options):
        return subprocess.run(account.command("sudo", *arguments, "true"), capture_output=True, text=True,
                              **options).returncode == 0

    issued = issue(account, "sudo")
    assert sudo("-S", input=issued.token) and sudo("-n")
    start = time.perf_counter()
    authtok("revoke", issued.session_id)
    seconds = time.perf_counter() - start
    assert not sudo("-n")
    return seconds


def main():
    accounts = Account(), Account(), SUDO.new_account(), Account()
    samples = measure.interleave({
        BASELINE: lambda: by_loginctl(accounts[0]),
        "authtok revoke: ssh has exited": lambda: by_revoking(accounts[1]),
        "authtok revoke: a job outside the login that ignores SIGTERM is gone":
            lambda: escaped_job(accounts[3]),
        "authtok revoke: sudo asks again": lambda: sudo_ticket(accounts[2]),
    }, ROUNDS)
    measure.print_latencies(samples, BASELINE)
    print(f"\n{ROUNDS} a row, interleaved. Ratios are to the first row's median. The aim is 250 ms.")
