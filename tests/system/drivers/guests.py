"""Guests, and all that one can leave behind to get in again."""

import grp
import itertools
import os
import pwd
import shutil
import tempfile
from pathlib import Path

from .accounts import Account
from .cli import Issued, authtok, authtok_json
from .files import temporary_file
from .hosts import Ssh
from .processes import run, wait_until
from .ssh_client import plain

HELPER = "/usr/libexec/authtok/authtok-guest"
REGISTRY = Path("/var/lib/authtok-guests")
ARCHIVES = Path("/home/.authtok-archive")
# Each thing that is planted writes a file here when it runs.
TRACES = Path("/var/tmp/traces")

PLANT = """
set -e
trace={traces}/$USER
mkdir -p .ssh .config/systemd/user $XDG_RUNTIME_DIR/systemd/user
echo '{key}' >.ssh/authorized_keys
echo notes >notes
printf '%s\\n' "* * * * * touch $trace.cron" "@reboot touch $trace.cron" | crontab -
echo "touch $trace.at" | at -M now + 1 hour 2>/dev/null
printf '[Service]\\nExecStart=sh -c "touch %s; exec sleep 901"\\n[Install]\\nWantedBy=default.target\\n' \\
    $trace.unit >.config/systemd/user/planted.service
cp .config/systemd/user/planted.service $XDG_RUNTIME_DIR/systemd/user/hidden.service
loginctl enable-linger
systemctl --user --quiet enable --now planted
systemctl --user --quiet enable --runtime hidden
if command -v tmux >/dev/null; then tmux new -d 'nohup sleep 902 & exec bash'; fi
"""

_numbers = itertools.count(1)


def shadow_expiry(name):
    return int(run("getent", "shadow", name).stdout.split(":")[7] or -1)


class Guest(Account):
    """It has only a name until it is issued a token."""

    def __init__(self, name=None):
        self._number = next(_numbers)
        self.name = name or f"guest{os.getpid()}x{self._number}"
        self.home = Path("/home", self.name)
        self.key = Path("/root", f"{self.name}.key")

    @property
    def uid(self):
        return pwd.getpwnam(self.name).pw_uid

    @property
    def address(self):
        return f"127.4.{self._number // 200}.{self._number % 200 + 1}"

    def issue(self, *options, scope="ssh"):
        reply = authtok_json("issue", self.name, "--guest", "--for", scope, *options)
        self.reply = reply
        return Issued(reply["token"], reply["session_id"], reply["expires_at"])

    def exists(self):
        return run("getent", "passwd", self.name, check=False).returncode == 0

    def state(self):
        return authtok_json("user", "show", self.name)["guest"]["state"]

    def wait_for_closing(self):
        """Without a call that would start the daemon, or make it look."""
        record = REGISTRY / "accounts" / self.name
        wait_until(lambda: '"closed"' in record.read_text(), "the guest to close")

    def groups(self):
        return {group.gr_name for group in grp.getgrall() if self.name in group.gr_mem}

    def processes(self):
        lines = run("ps", "--no-headers", "-o", "stat,args", "-U", self.uid, check=False).stdout.splitlines()
        return [line for line in lines if not line.startswith("Z")]

    def archives(self):
        return authtok_json("archive", "list", "--user", self.name)

    def steps(self, event, outcome="ok"):
        entries = authtok_json("audit", "--user", self.name, "--event", event)
        return [entry["detail"].split(":")[0] for entry in entries if entry["outcome"] == outcome]

    def run(self, token, command):
        result = plain(self, token, command)
        assert result.returncode == 0, result
        return result.stdout

    def plant(self, token):
        """Does so over ssh, and shows that each thing is in force."""
        TRACES.mkdir(exist_ok=True)
        TRACES.chmod(0o1777)
        if not self.key.exists():
            run("ssh-keygen", "-t", "ed25519", "-N", "", "-f", self.key)
        self.run(token, PLANT.format(traces=TRACES, key=Path(f"{self.key}.pub").read_text().strip()))
        wait_until(lambda: {"key", "crontab", "at", "linger", "unit"} <= self.planted(), "all to be planted")
        assert not shutil.which("tmux") or wait_until(lambda: "tmux" in self.planted(), "tmux")

    def key_works(self):
        ssh, *arguments = Ssh("publickey").command(self)
        # From a new address each time, since sshd penalises one that keeps failing.
        arguments[arguments.index("-b") + 1] = Guest().address
        return run(ssh, "-i", self.key, "-oBatchMode=yes", *arguments, "true", check=False).returncode == 0

    def planted(self):
        """What is in force, as the tools themselves see it."""
        processes = "\n".join(self.processes())
        found = {"key": self.key.exists() and self.key_works(),
                 "crontab": run("crontab", "-u", self.name, "-l", check=False).returncode == 0,
                 "at": self.name in run("atq").stdout.split(),
                 "linger": Path("/var/lib/systemd/linger", self.name).exists(),
                 "unit": "sleep 901" in processes, "tmux": "sleep 902" in processes}
        return {name for name, present in found.items() if present}

    def traces(self):
        return {path.suffix[1:] for path in TRACES.glob(f"{self.name}.*")}

    def forget_traces(self):
        for path in TRACES.glob(f"{self.name}.*"):
            path.unlink()

    def assert_closed(self):
        assert self.processes() == []
        assert shadow_expiry(self.name) == 1
        assert self.groups() == set()
        assert not self.home.exists() and not Path(f"/run/user/{self.uid}").exists()
        assert self.planted() == set()

    def revoke(self, *options, **more):
        return authtok("revoke", "--user", self.name, *options, **more)


def failing_tool(name):
    """A context in which the helper finds one that fails, ahead of the real one."""
    script = f"#!/bin/sh\necho '{name}: out of order' >&2; exit 1\n"
    return temporary_file(Path("/usr/local/sbin", name), script, 0o755)


def scratch_folder():
    """One that root alone can write in, outside the daemon's private /tmp."""
    path = Path(tempfile.mkdtemp(dir="/srv"))
    path.chmod(0o755)
    return path
