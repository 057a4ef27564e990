"""The cached tickets of sudo, or of another program like it."""

from contextlib import contextmanager

from . import logins
from .accounts import PASSWORD
from .cli import audited, authtok, issue
from .hosts import SHELL_PROMPT, SSH_PASSWORD
from .processes import wait_until
from .terminal import PASSWORD_PROMPT


def has_ticket(shell, sudo="sudo"):
    return shell.run(f"{sudo} -n id -u 2>/dev/null") == "0"


def answer(shell, secret, sudo="sudo"):
    shell.terminal.type(f"{sudo} true")
    shell.terminal.expect(PASSWORD_PROMPT)
    shell.terminal.type_secret(secret)


@contextmanager
def shell_with_ticket(account, secret, sudo="sudo"):
    with SSH_PASSWORD.shell(account, PASSWORD) as shell:
        answer(shell, secret, sudo)
        shell.terminal.expect(SHELL_PROMPT)
        assert has_ticket(shell, sudo)
        yield shell


def check_late_ticket_is_dropped(account, sudo):
    """Revokes while sudo is held up between taking the token and writing its ticket."""
    issued = issue(account, "sudo")
    with SSH_PASSWORD.shell(account, PASSWORD) as shell, logins.gate("sudo", "common-auth") as gate:
        answer(shell, issued.token, sudo)
        gate.wait_for_login()
        authtok("revoke", issued.session_id)
        gate.open()
        shell.terminal.expect(SHELL_PROMPT)
        wait_until(lambda: len(audited(account, "drop-sudo-tickets")) == 2, "the second drop")
        assert not has_ticket(shell, sudo)
