"""Logins that stay open, and the means to hold one up half way."""

import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

from . import pam_stack
from .files import temporary_file
from .processes import PATIENCE, run, wait_until
from .ssh_client import start_plain

# Answers each line, for as long as the connection lasts.
ECHO = "cat"


class Connection:
    """Takes an ssh that was started with ECHO as its command."""

    def __init__(self, process):
        self.process = process
        assert self.is_open(), process.stderr.read()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()

    def is_open(self):
        try:
            print("there?", file=self.process.stdin, flush=True)
        except BrokenPipeError:
            return False
        return self.process.stdout.readline() == "there?\n"

    def wait_for_drop(self):
        assert self.process.wait(PATIENCE) == 255


def connect(account, secret, **options):
    return Connection(start_plain(account, secret, ECHO, **options))


def runs(account, command):
    return run("pgrep", "--uid", account.uid, "--full", "--exact", command, check=False).returncode == 0


def logind_sessions(account):
    return run("loginctl", "show-user", "--value", "--property=Sessions", account.uid,
               check=False).stdout.split()


@contextmanager
def inserted(service, anchor, line, before=False):
    """Adds a line to a service's stack, next to "@include ANCHOR"."""
    stock, include = Path("/etc/pam.d", service).read_text(), f"@include {anchor}\n"
    assert include in stock
    lines = f"{line}\n{include}" if before else f"{include}{line}\n"
    with pam_stack.service(service, stock.replace(include, lines)):
        yield


@contextmanager
def without_ssh_connection():
    """As under OpenSSH 10.1 and 10.2, PAM's environment lacks that variable."""
    set_then_delete = "SSH_CONNECTION DEFAULT=any\nSSH_CONNECTION\n"
    with temporary_file("/etc/security/no-connection.conf", set_then_delete) as unset, \
            inserted("sshd", "common-auth", f"auth required pam_env.so conffile={unset} readenv=0",
                     before=True):
        yield


@contextmanager
def without_loginuid(service="sshd"):
    lines = Path("/etc/pam.d", service).read_text().splitlines(keepends=True)
    with pam_stack.service(service, "".join(line for line in lines if "pam_loginuid" not in line)):
        yield


@contextmanager
def masked(unit):
    run("systemctl", "mask", "--now", unit)
    try:
        yield
    finally:
        run("systemctl", "unmask", unit)
        run("systemctl", "start", unit)


class Gate:
    """A PAM line at which logins wait until it is opened."""

    def __init__(self, folder):
        self._reached, self._opened = Path(folder, "reached"), Path(folder, "opened")
        self.script = Path(folder, "gate")
        self.script.write_text(f"#!/bin/sh\ntouch {self._reached}\n"
                               f"until [ -e {self._opened} ] || [ ! -e $0 ]; do sleep 0.02; done\n")
        self.script.chmod(0o700)

    def wait_for_login(self):
        wait_until(self._reached.exists, "a login to reach the gate")

    def open(self):
        self._opened.touch()


@contextmanager
def gate(service, anchor, before=False):
    stage = anchor.split("-")[1]
    with tempfile.TemporaryDirectory() as folder:
        made = Gate(folder)
        with inserted(service, anchor, f"{stage} optional pam_exec.so seteuid {made.script}", before):
            yield made


def wait_for_sshd_to_drop(account):
    wait_until(lambda: subprocess.run(["pgrep", "--full", f"^sshd.*: {account.name}"],
                                      stdout=subprocess.DEVNULL).returncode != 0, "sshd to give the login up")
