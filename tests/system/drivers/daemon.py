"""authtokd under systemd: starting it, watching it, and breaking it for the length of a test."""

import json
import os
import shutil
import signal
import tempfile
from contextlib import contextmanager
from pathlib import Path

from .cli import authtok
from .files import temporary_file
from .processes import run, wait_until

SERVICE = "authtokd.service"
SOCKET = "authtokd.socket"
STATE = Path("/var/lib/authtok")
CONFIG = Path("/etc/authtok/authtokd.conf")


def show(name, unit=SERVICE):
    return run("systemctl", "show", "--value", "--property", name, unit).stdout.strip()


def pid():
    return int(show("MainPID"))


def forget_starts():
    """Tests start the daemon more often than systemd's rate limit allows."""
    run("systemctl", "reset-failed", "authtokd.*")


def stop():
    """Stops the daemon, and leaves its socket listening."""
    run("systemctl", "stop", SERVICE)
    forget_starts()


def restart():
    run("systemctl", "stop", SOCKET, SERVICE)
    forget_starts()
    run("systemctl", "start", SOCKET, SERVICE)
    wait_for_bus_name()


def wait_for_bus_name():
    wait_until(lambda: authtok("user", "list", check=False).returncode == 0, "the daemon to join the bus")


def journal(**fields):
    """The daemon's journal entries that have these fields."""
    run("journalctl", "--sync")
    matches = [f"{name}={value}" for name, value in {"_SYSTEMD_UNIT": SERVICE, **fields}.items()]
    return [json.loads(line) for line in run("journalctl", "--output=json", *matches).stdout.splitlines()]


@contextmanager
def configured(text):
    """Stops the daemon and gives it this configuration for its next start."""
    stop()
    try:
        with temporary_file(CONFIG, text):
            yield
    finally:
        restart()


@contextmanager
def masked():
    run("systemctl", "stop", SOCKET, SERVICE)
    run("systemctl", "mask", SOCKET, SERVICE)
    try:
        yield
    finally:
        run("systemctl", "unmask", SOCKET, SERVICE)
        restart()


@contextmanager
def frozen():
    run("systemctl", "start", SERVICE)
    process = pid()
    assert process > 0
    os.kill(process, signal.SIGSTOP)
    try:
        wait_until(lambda: "T (stopped)" in Path(f"/proc/{process}/status").read_text(), "the daemon to stop")
        yield
    finally:
        os.kill(process, signal.SIGCONT)
        wait_for_bus_name()


@contextmanager
def unit_frozen(unit):
    run("systemctl", "kill", "--signal=STOP", unit)
    try:
        yield
    finally:
        run("systemctl", "kill", "--signal=CONT", unit)


@contextmanager
def junk_store(while_running):
    """Overwrites the store's files in place, and afterwards restores them as from a backup."""
    with tempfile.TemporaryDirectory() as backup:
        stop()
        run("cp", "--archive", STATE, backup)
        try:
            if while_running:
                restart()
            for path in STATE.glob("store.db*"):
                with path.open("r+b") as file:
                    file.write(b"junk" * max(path.stat().st_size // 4, 1024))
            yield
        finally:
            run("systemctl", "stop", SOCKET, SERVICE)
            shutil.rmtree(STATE)
            run("cp", "--archive", Path(backup, STATE.name), STATE)
            restart()


@contextmanager
def store_set_aside():
    """Leaves the daemon stopped, with no state folder, as on a new machine."""
    wait_for_bus_name()  # It may never have made one yet.
    aside = Path(tempfile.mkdtemp(dir=STATE.parent))
    stop()
    STATE.rename(aside)
    try:
        yield
    finally:
        stop()
        shutil.rmtree(STATE, ignore_errors=True)
        aside.rename(STATE)
        restart()


@contextmanager
def unit_with(settings):
    with temporary_file(f"/etc/systemd/system/{SERVICE}.d/test.conf", f"[Service]\n{settings}\n"):
        run("systemctl", "daemon-reload")
        restart()
        yield
    run("systemctl", "daemon-reload")
    restart()
