"""Whoever connects by ssh: with a plain client and a token, or from a laptop that has authtok."""

import json
import re
import subprocess
import tempfile
from pathlib import Path

from . import sshd
from .accounts import Account
from .processes import PATIENCE, run

METHODS = {"password": (), "keyboard-interactive": ("KbdInteractiveAuthentication=yes",)}
REFRESH_TOKEN = r"atr_[\w-]{43}"


def successors(text):
    return set(re.findall(REFRESH_TOKEN, text))


def start_plain(account, secret, *command, method="password", source=None, options=(), server=()):
    """Starts ssh with no terminal, and a program in place of the person who would type the secret."""
    with tempfile.NamedTemporaryFile("w", delete=False) as askpass:
        askpass.write(f"#!/bin/sh\necho '{secret}'\n")
    Path(askpass.name).chmod(0o700)
    return subprocess.Popen(
        ["env", f"SSH_ASKPASS={askpass.name}", "SSH_ASKPASS_REQUIRE=force", "ssh", "-F", "none", *options,
         "-p", str(sshd.port(*METHODS[method], *server)), "-b", source or account.address,
         "-oStrictHostKeyChecking=no", "-oUserKnownHostsFile=/dev/null",
         "-oKexAlgorithms=curve25519-sha256", "-oNumberOfPasswordPrompts=1",
         f"-oPreferredAuthentications={method}", f"{account.name}@127.0.0.1", *command],
        stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True,
        start_new_session=True)


def finish(process):
    stdout, stderr = process.communicate(timeout=PATIENCE)
    return subprocess.CompletedProcess(process.args, process.returncode, stdout, stderr)


def plain(*arguments, **options):
    return finish(start_plain(*arguments, **options))


class Laptop:
    """An account of its own, whose ssh configuration calls another account "server"."""

    def __init__(self, account, method="password", source="127.0.0.1"):
        self.owner = Account(password=False)
        self.port = sshd.port(*METHODS[method])
        self.state = self.owner.home / ".local/state/authtok"
        self.config = self.owner.home / ".ssh/config"
        run(*self.owner.command("mkdir", "-m", "0700", self.config.parent))
        self.config.write_text(
            f"Host server\nHostName 127.0.0.1\nUser {account.name}\nPort {self.port}\n"
            f"PreferredAuthentications {method}\nBindAddress {source}\n"
            "Host *\nStrictHostKeyChecking accept-new\nKexAlgorithms curve25519-sha256\n")

    def configure(self, lines):
        """Puts these before the rest, where they win."""
        self.config.write_text(f"{lines}\n{self.config.read_text()}")

    def command(self, *arguments):
        return self.owner.command("authtok", "ssh", *map(str, arguments))

    def ssh(self, *arguments, **options):
        return run(*self.command(*arguments), **options)

    def start(self, *arguments):
        return subprocess.Popen(self.command(*arguments), stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                                stderr=subprocess.PIPE, text=True, start_new_session=True)

    def save(self, token):
        self.ssh("--save", "server", stdin=token)
        return self

    def saved_file(self):
        (path,) = self.state.glob("ssh-*.json")
        return path

    def saved_tokens(self):
        return json.loads(self.saved_file().read_text())["tokens"]
