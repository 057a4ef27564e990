"""What a bad machine does to the daemon, each for the length of a block, and the checks that go with all."""

import errno
import select
import subprocess
import tempfile
from contextlib import closing, contextmanager
from pathlib import Path

from drivers import daemon, pam_stack
from drivers.accounts import PASSWORD
from drivers.hosts import PAMTESTER, SSH_PASSWORD
from drivers.processes import PATIENCE, run, wait_until
from integration.harness.bus import Client

SCOPE = f"ssh,desktop,{PAMTESTER.scope}"
WAY_OUT = "systemctl mask --runtime --now authtokd.socket authtokd.service"


def admits(account, token):
    """Through a stack with no pam_unix, which would take seconds over each refusal."""
    with pam_stack.service(PAMTESTER.service, pam_stack.TOKEN_ONLY):
        return pam_stack.authenticates(PAMTESTER.service, account, token)


def password_works(account):
    return SSH_PASSWORD.admits(account, PASSWORD)


@contextmanager
def bus_client(account=None):
    """Root's, for no account."""
    client = Client("SYSTEM", account and account.uid)
    with closing(client.connection):
        yield client


@contextmanager
def logging(text):
    """The daemon must say this in the journal during the block."""
    # --after-cursor can skip the daemon's first line. With an entry of ours at the cursor, --cursor will do.
    run("systemd-cat", stdin="watching the journal")
    run("journalctl", "--sync")
    cursor = run("journalctl", "--lines=0", "--show-cursor").stdout.split("cursor: ")[1].strip()
    yield

    def find():
        lines = run("journalctl", "--cursor", cursor, "--output=cat", "--unit", daemon.SERVICE).stdout
        return next((line for line in lines.splitlines() if text in line), None)

    print("logged:", wait_until(find, f'"{text}" in the journal'))


@contextmanager
def same_daemon():
    daemon.wait_for_bus_name()
    before = daemon.pid()
    yield
    assert daemon.pid() == before


@contextmanager
def small_disk():
    """A new state folder on a file system of its own."""
    daemon.stop()
    run("mount", "--mkdir", "-t", "tmpfs", "-o", "size=16m,mode=0700", "small", daemon.STATE)
    try:
        daemon.restart()
        yield
    finally:
        run("systemctl", "stop", daemon.SOCKET, daemon.SERVICE)
        run("umount", daemon.STATE)
        daemon.restart()


@contextmanager
def disk_full():
    """Yields a function that takes whatever room has come free since."""
    assert run("findmnt", "--noheadings", "--output=SOURCE", daemon.STATE).stdout == "small\n"
    with tempfile.TemporaryFile(dir=daemon.STATE, buffering=0) as filler:
        def fill():
            try:
                while True:
                    filler.write(bytes(1 << 20))
            except OSError as error:
                assert error.errno == errno.ENOSPC

        fill()
        yield fill


@contextmanager
def failing(calls, error):
    """These system calls fail on the store's files."""
    paths = [f"--trace-path={path}" for path in daemon.STATE.glob("store.db*")]
    command = ["strace", "--follow-forks", "--output=/dev/null", f"--trace={calls}", *paths,
               f"--inject={calls}:error={error}", f"--attach={daemon.pid()}"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as strace:
        try:
            assert select.select([strace.stderr], [], [], PATIENCE)[0]
            assert "attached" in (line := strace.stderr.readline()), line
            yield
        finally:
            strace.terminate()


@contextmanager
def no_descriptors():
    """The daemon can open nothing more. Only a process of its own uid is sure to be allowed to say so."""
    def limit(soft):
        run("setpriv", "--reuid=authtok", "--regid=authtok", "--clear-groups",
            "prlimit", f"--pid={process}", f"--nofile={soft}:")

    process = daemon.pid()
    usual = daemon.show("LimitNOFILESoft")
    limit(3)
    try:
        yield
    finally:
        limit(usual)


@contextmanager
def hung(unit):
    run("systemctl", "start", unit)
    run("systemctl", "kill", "--signal=STOP", unit)
    try:
        yield
    finally:
        run("systemctl", "kill", "--signal=CONT", unit)


def restart(*units):
    run("systemctl", "reset-failed")
    run("systemctl", "restart", *units)


@contextmanager
def fake_clock():
    """Yields a function that sets the daemon's wall clock, and nobody else's, so many seconds off."""
    offset, draft = Path("/run/authtok-clock"), Path("/run/authtok-clock.new")
    library = "/opt/wall-clock.so"
    run("cc", "-shared", "-fPIC", "-D_GNU_SOURCE", "-I/src", "-o", library,
        Path(__file__).with_name("wall-clock.c"))

    def set_off(seconds):
        draft.write_text(f"{seconds:+}\n")
        draft.replace(offset)

    set_off(0)
    with small_disk(), daemon.unit_with(f"Environment=LD_PRELOAD={library} CLOCK_OFFSET={offset}"):
        yield set_off
