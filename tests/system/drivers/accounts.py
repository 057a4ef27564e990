"""Unix accounts. Each test makes its own, so that tests and their audit entries never mix."""

import functools
import itertools
import pwd
import threading
from pathlib import Path

from .processes import run

PASSWORD = "correct horse battery"

# Past those of an earlier run in the same container.
_uids = itertools.count(max([1999, *(user.pw_uid for user in pwd.getpwall() if user.pw_uid < 10000)]) + 1)
# The shadow tools give up when another holds their lock for long.
_shadow_lock = threading.Lock()


def _shadow_tool(*command, stdin=""):
    with _shadow_lock:
        return run(*command, stdin=stdin)


@functools.cache
def _password_hash():
    """Has the system hash PASSWORD its own way, once for all accounts."""
    donor = Account(password=False)
    _shadow_tool("chpasswd", stdin=f"{donor.name}:{PASSWORD}\n")
    return run("getent", "shadow", donor.name).stdout.split(":")[1]


class Account:
    def __init__(self, groups=(), password=True):
        self.uid = next(_uids)
        self.name = f"user{self.uid}"
        self.home = Path("/home", self.name)
        self._options = ["--groups", ",".join(groups)] if groups else []
        if password:
            self._options += ["--password", _password_hash()]
        self._create()

    @property
    def address(self):
        """Where its ssh connects from. Each has its own, as sshd penalises one that keeps failing."""
        return f"127.1.{self.uid // 200}.{self.uid % 200 + 1}"

    def __repr__(self):
        return self.name

    def _create(self):
        _shadow_tool("useradd", "--create-home", "--shell", "/bin/bash", "--no-log-init", "--no-user-group",
                     "--uid", self.uid, *self._options, self.name)

    def recreate(self, same_uid):
        """Deletes the account, and makes another of the same name."""
        # Forced, because the user's service manager outlives the last login by some seconds.
        _shadow_tool("userdel", "--force", "--remove", self.name)
        if not same_uid:
            self.uid = next(_uids)
        self._create()

    def expire(self):
        _shadow_tool("chage", "--expiredate", "2001-01-01", self.name)

    def command(self, *command):
        """Returns a command line that runs as this account without passing through PAM."""
        return ["setpriv", "--reuid", self.name, "--regid", "users", "--init-groups", "--reset-env", *command]

    def authorize_ssh_key(self):
        """Returns the path of a new private key that opens this account."""
        key = self.home / ".ssh/id_ed25519"
        run(*self.command("mkdir", "-m", "0700", key.parent))
        run(*self.command("ssh-keygen", "-t", "ed25519", "-N", "", "-f", key))
        run(*self.command("cp", f"{key}.pub", key.parent / "authorized_keys"))
        return key
