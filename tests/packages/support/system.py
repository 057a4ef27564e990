"""The state of the machine that the packages go on."""

from pathlib import Path

from drivers.accounts import PASSWORD
from drivers.processes import run
from drivers.ssh_client import plain

STATE_FOLDERS = [Path("/var/lib/authtok"), Path("/var/lib/authtok-deleted"), Path("/run/authtokd")]


def ssh_admits(account, secret):
    result = plain(account, secret, "id -un")
    assert result.stdout == f"{account.name}\n" or "Permission denied" in result.stderr, result
    return result.returncode == 0


def password_works(account):
    return ssh_admits(account, PASSWORD)


def pam_stacks():
    return {path.name: path.read_text() for path in Path("/etc/pam.d").iterdir()}


def daemon_runs():
    return run("pgrep", "--exact", "authtokd", check=False).returncode == 0
