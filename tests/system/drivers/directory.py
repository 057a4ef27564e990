"""Accounts in a real LDAP directory: slapd on loopback, behind nslcd."""

import itertools
import os
import re
import signal
import tempfile
from contextlib import ExitStack, contextmanager
from pathlib import Path

from . import daemon
from .accounts import Account
from .files import temporary_file
from .processes import run, wait_until

URI, BASE = "ldap://127.0.0.1", "dc=example,dc=org"
MANAGER = ("-x", "-H", URI, "-D", f"cn=manager,{BASE}", "-w", "secret")
NSSWITCH = Path("/etc/nsswitch.conf")

_uids = itertools.count(20000)


class DirectoryAccount(Account):
    def __init__(self, name=None, uid=None):
        self.uid = uid or next(_uids)
        self.name = name or f"remote{self.uid}"
        self.home = Path("/home", f"remote{self.uid}")
        self._dn = f"cn={self.uid},{BASE}"
        run("ldapadd", *MANAGER, stdin=f"dn: {self._dn}\nobjectClass: account\nobjectClass: posixAccount\n"
            f"objectClass: shadowAccount\ncn: {self.uid}\nuid: {self.name}\nuidNumber: {self.uid}\n"
            f"gidNumber: 100\nhomeDirectory: {self.home}\nloginShell: /bin/bash\n")
        run("install", "-d", "-o", self.uid, self.home)

    @property
    def address(self):
        return f"127.3.{self.uid // 200 % 200}.{self.uid % 200 + 1}"

    def delete(self):
        run("ldapdelete", *MANAGER, self._dn)


class Directory:
    def __init__(self, folder):
        self._settings = folder / "slapd.conf"
        self._settings.write_text(
            "".join(f"include /etc/ldap/schema/{name}.schema\n" for name in ("core", "cosine", "nis"))
            + f"moduleload back_mdb\ndatabase mdb\ndirectory {folder}\nsuffix {BASE}\n"
            f"rootdn cn=manager,{BASE}\nrootpw secret\n")
        self.start()
        run("ldapadd", *MANAGER, stdin=f"dn: {BASE}\nobjectClass: domain\ndc: example\n")

    def start(self):
        run("systemd-run", "--unit=test-slapd", "--collect", "/usr/sbin/slapd", "-d0", "-h", URI, "-f",
            self._settings)
        wait_until(lambda: run("ldapwhoami", *MANAGER, check=False).returncode == 0, "slapd")
        # It would not try a server again for some seconds.
        run("systemctl", "reset-failed")
        run("systemctl", "restart", "nslcd")

    def stop(self):
        run("systemctl", "stop", "test-slapd")

    @contextmanager
    def down(self):
        self.stop()
        try:
            yield
        finally:
            self.start()

    def server_frozen(self):
        return daemon.unit_frozen("test-slapd")

    @contextmanager
    def nslcd_frozen(self):
        pid = int(run("pgrep", "--exact", "nslcd").stdout)
        os.kill(pid, signal.SIGSTOP)
        try:
            yield
        finally:
            os.kill(pid, signal.SIGCONT)


def sources(*names):
    """Where passwd, group and shadow come from."""
    text = re.sub(r"(?m)^(passwd|group|shadow):.*", rf"\1: {' '.join(names)}", NSSWITCH.read_text())
    return temporary_file(NSSWITCH, text)


@contextmanager
def running():
    settings = f"uid nslcd\ngid nslcd\nuri {URI}\nbase {BASE}\nignorecase yes\nreconnect_retrytime 1\n"
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        stack.enter_context(temporary_file("/etc/nslcd.conf", settings))
        directory = Directory(folder)
        stack.callback(directory.stop)
        stack.enter_context(sources("files", "systemd", "ldap"))
        run("env", "DEBIAN_FRONTEND=noninteractive", "pam-auth-update", "--enable", "ldap")
        stack.callback(run, "env", "DEBIAN_FRONTEND=noninteractive", "pam-auth-update", "--disable", "ldap")
        yield directory
