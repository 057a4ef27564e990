"""What an upgrade must keep, whatever the format."""

import re
from pathlib import Path

from drivers import cli, daemon, logins
from drivers.hosts import SSH_PASSWORD
from drivers.processes import run

from .system import password_works, ssh_admits

EDIT = "[tokens]\ndefault_scope = ssh, sudo\n"


def holds_the_old_module(account):
    """Whether the account's newest login, in sshd or sshd-session, has a module that was since replaced."""
    pid = run("pgrep", "--newest", "--full", rf"^sshd.*: {account.name} \[priv\]").stdout.strip()
    return bool(re.search(r"pam_authtok\.so\S* \(deleted\)", Path("/proc", pid, "maps").read_text()))


def check_keeps_everything(upgrade, account):
    daemon.CONFIG.write_text(EDIT)
    typed, signed = cli.issue(account, "ssh"), cli.issue(account, "ssh", "--kind", "access")
    closable = cli.issue(account, "ssh")
    keys, user = cli.authtok_json("keys", "jwks"), cli.authtok_json("user", "show", account.name)
    process, socket = daemon.pid(), daemon.show("InvocationID", daemon.SOCKET)

    with logins.connect(account, closable.token) as shell, SSH_PASSWORD.prompt(account) as terminal:
        upgrade()
        assert holds_the_old_module(account)
        assert daemon.pid() not in (0, process), "the daemon was not restarted"
        assert daemon.show("InvocationID", daemon.SOCKET) == socket, "the socket was restarted"
        assert SSH_PASSWORD.answer(terminal, typed.token)
        assert shell.is_open()
        cli.authtok("revoke", closable.session_id)
        shell.wait_for_drop()

    assert daemon.CONFIG.read_text() == EDIT
    assert cli.authtok_json("keys", "jwks") == keys
    assert cli.authtok_json("user", "show", account.name)["id"] == user["id"]
    assert ssh_admits(account, signed.token)
    assert password_works(account)
