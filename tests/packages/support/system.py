"""The state of the machine that the packages go on."""

import itertools
from pathlib import Path

from drivers import daemon
from drivers.accounts import PASSWORD
from drivers.processes import run
from drivers.ssh_client import plain

STATE_FOLDERS = [Path("/var/lib/authtok"), Path("/var/lib/authtok-deleted"), Path("/run/authtokd")]

# sshd shuts out an address that keeps failing, so each try comes from a new one.
_sources = (f"127.2.{number // 200}.{number % 200 + 1}" for number in itertools.count())


def ssh_admits(account, secret, method="password"):
    result = plain(account, secret, "id -un", method=method, source=next(_sources))
    assert result.stdout == f"{account.name}\n" or "Permission denied" in result.stderr, result
    return result.returncode == 0


def password_works(account):
    return ssh_admits(account, PASSWORD)


def pam_stacks():
    return {path.name: path.read_text() for path in Path("/etc/pam.d").iterdir()}


def daemon_runs():
    return run("pgrep", "--exact", "authtokd", check=False).returncode == 0


def empty_the_store():
    run("systemctl", "stop", daemon.SOCKET, daemon.SERVICE)
    run("rm", "-rf", daemon.STATE, "/run/authtokd")
    daemon.restart()


def other_root(folder):
    """Makes a second system's tree, with a copy of this one's /etc and of its package and PAM records."""
    root = folder / "root"
    root.mkdir()
    run("rsync", "--archive", "--relative", "/etc", "/usr/share/pam", "/usr/share/pam-configs",
        "/var/cache/debconf", "/var/lib/dpkg", "/var/lib/pam", root)
    return root
