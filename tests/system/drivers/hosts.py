"""The programs that host the PAM module, each driven as a person would.

host.admits(account, secret) is True when the program let the account in after exactly one prompt, and
False when it said in its own words that authentication failed. Anything else is an error, so that a
broken driver cannot pass for a refusal.
"""

import os
import select
import subprocess
import time
from contextlib import contextmanager

from . import polkit, sshd
from .accounts import Account
from .processes import PATIENCE, run
from .terminal import PASSWORD_PROMPT, Terminal

SHELL_PROMPT = r"[$#] \Z"


class Host:
    name = None
    scope = None  # what a token needs in order to open it
    groups = ()  # what an account needs in order to use it

    def __repr__(self):
        return self.name

    def new_account(self, **options):
        return Account(groups=self.groups, **options)


class TerminalHost(Host):
    admission = None
    refusal = None

    def command(self, account):
        raise NotImplementedError

    def reach_prompt(self, terminal, account):
        terminal.expect(PASSWORD_PROMPT)

    def finish(self, terminal, account):
        assert terminal.wait() == 0, terminal.screen

    @contextmanager
    def prompt(self, account):
        """Yields the terminal, waiting at the password prompt."""
        with Terminal(*self.command(account)) as terminal:
            self.reach_prompt(terminal, account)
            yield terminal

    def answer(self, terminal, secret):
        """Types the secret at the prompt, and returns whether it was accepted."""
        terminal.type_secret(secret)
        match = terminal.expect(f"(?P<yes>{self.admission})|(?P<no>{self.refusal})|{PASSWORD_PROMPT}")
        assert match["yes"] or match["no"], f"{self} prompted a second time:\n{terminal.screen}"
        return bool(match["yes"])

    def timed(self, account, secret):
        """Returns what admits() does, and the seconds from typing the secret to the verdict."""
        with self.prompt(account) as terminal:
            start = time.monotonic()
            admitted = self.answer(terminal, secret)
            seconds = time.monotonic() - start
            if admitted:
                self.finish(terminal, account)
            return admitted, seconds

    def admits(self, account, secret):
        return self.timed(account, secret)[0]


class Shell:
    """A shell that a login opened."""

    def __init__(self, terminal):
        self.terminal = terminal

    def run(self, command):
        """Returns what the command printed."""
        # The quotes keep the echo of this line from matching.
        self.terminal.type(f'echo "<""<$({command})>"">"')
        return self.terminal.expect(r"(?s)<<(.*?)>>")[1]


class ShellHost(TerminalHost):
    admission = SHELL_PROMPT
    becomes_root = False

    def finish(self, terminal, account):
        assert Shell(terminal).run("id -un") == ("root" if self.becomes_root else account.name)
        terminal.type("exit")
        super().finish(terminal, account)

    @contextmanager
    def shell(self, account, secret):
        """Logs in and yields the shell, which is hung up on afterwards."""
        with self.prompt(account) as terminal:
            assert self.answer(terminal, secret), terminal.screen
            shell = Shell(terminal)
            terminal.remote = shell.run("tty")
            terminal.expect(SHELL_PROMPT)
            yield shell


class Ssh(ShellHost):
    scope = "ssh"
    refusal = "Permission denied"

    def __init__(self, method, server_options=(), source=None):
        self.name = f"ssh {method}"
        self._method = method
        self._server_options = server_options
        self._source = source

    def source(self, account):
        return self._source or account.address

    def command(self, account):
        return ["ssh", "-F", "none", "-p", sshd.port(*self._server_options), "-b", self.source(account),
                "-oStrictHostKeyChecking=no", "-oUserKnownHostsFile=/dev/null",
                "-oKexAlgorithms=curve25519-sha256",  # the default takes most of a login's CPU time
                f"-oPreferredAuthentications={self._method}", "-oNumberOfPasswordPrompts=1",
                f"{account.name}@127.0.0.1"]


def ssh_with_key(account, key):
    """Returns the name that a login with this key, and no prompt, runs as."""
    ssh, *arguments = Ssh("publickey").command(account)
    return run(ssh, "-i", key, "-oBatchMode=yes", *arguments, "id -un").stdout.strip()


class Login(ShellHost):
    name = "login"
    scope = "console"
    refusal = "Login incorrect"

    def command(self, account):
        return ["login", account.name]


class Su(ShellHost):
    scope = "su"
    refusal = "su: Authentication"

    def __init__(self, *options):
        self.name = " ".join(["su", *options])
        self._options = options

    def command(self, account):
        # Root is never asked for a password.
        return ["setpriv", "--reuid=nobody", "--regid=nogroup", "--clear-groups",
                "su", *self._options, account.name]


class Sudo(ShellHost):
    scope = "sudo"
    groups = ("sudo",)
    refusal = "Sorry, try again|sudo: PAM authentication error"
    becomes_root = True

    def __init__(self, argument):
        self.name = f"sudo {argument}"
        self._argument = argument

    def command(self, account):
        # -k, or an earlier login's ticket could stand in for the secret.
        return account.command("sudo", "-k", self._argument)


class Pkexec(ShellHost):
    name = "pkexec"
    scope = "polkit"
    groups = ("sudo",)
    refusal = "AUTHENTICATION FAILED"
    becomes_root = True

    def command(self, account):
        # pkexec's built-in agent registers as root, and polkit then disowns its answer. The pipe is
        # closed when pkttyagent has registered for this shell, which is pkexec's parent.
        return account.command("bash", "-c", """
            read -r < <(exec pkttyagent --process $$ --notify-fd 3 3>&1 >/dev/tty)
            pkexec --disable-internal-agent /bin/sh
            exit""")

    def reach_prompt(self, terminal, account):
        polkit.reach_prompt(terminal, account)


class Pamtester(TerminalHost):
    admission = "pamtester: session has successfully been closed"
    refusal = "pamtester: Authentication (failure|service cannot retrieve)"

    def __init__(self, service, scope=None):
        self.name = f"pamtester {service}"
        self.scope = scope or service
        self.service = service

    def command(self, account):
        return ["pamtester", self.service, account.name, "authenticate", "acct_mgmt", "open_session",
                "close_session"]


@contextmanager
def x_server():
    """Yields the name of a new display."""
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "320x240x24", "-ac", "-noreset",
               "-extension", "GLX"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            number = server.stdout.readline().strip()
            assert number, "Xvfb did not start"
            yield f":{number}"
        finally:
            server.terminate()


class I3lock(Host):
    name = "i3lock"
    scope = "desktop"

    @contextmanager
    def _locked(self, account, display):
        # i3lock closes this descriptor once it has the keyboard.
        watched, handed = os.pipe()
        command = account.command("env", f"DISPLAY={display}", f"XSS_SLEEP_LOCK_FD={handed}",
                                  "i3lock", "--nofork", "--no-unlock-indicator", "--debug")
        with open(watched) as pipe, Terminal(*command, pass_fds=[handed]) as terminal:
            os.close(handed)
            assert select.select([pipe], [], [], PATIENCE)[0], "i3lock did not lock the screen"
            yield terminal

    def _type(self, terminal, display, secret):
        """On a busy machine a key can repeat, so it looks at what has arrived, which --debug shows."""
        for _ in range(5):
            run("env", f"DISPLAY={display}", "xdotool", "type", "--delay", "6", "--file", "-", stdin=secret)
            # The mark tells that all has arrived, and is taken back.
            run("env", f"DISPLAY={display}", "xdotool", "key", "grave")
            arrived = terminal.expect("current password = (.*)`\n")[1]
            run("env", f"DISPLAY={display}", "xdotool", "key", "BackSpace" if arrived == secret else "Escape")
            if arrived == secret:
                return
        raise AssertionError(f"i3lock got {arrived}")

    def admits(self, account, secret):
        with x_server() as display, self._locked(account, display) as terminal:
            self._type(terminal, display, secret)
            run("env", f"DISPLAY={display}", "xdotool", "key", "Return")
            if terminal.expect("(successfully authenticated)|Authentication failure")[1]:
                assert terminal.wait() == 0, terminal.screen
                return True
            return False


SSH_PASSWORD = Ssh("password")
SSH_INTERACTIVE = Ssh("keyboard-interactive", ("KbdInteractiveAuthentication=yes",))
LOGIN = Login()
SU = Su()
SU_LOGIN = Su("-")
SUDO = Sudo("/bin/sh")
SUDO_LOGIN = Sudo("-i")
PKEXEC = Pkexec()
# A service with no file of its own gets "other", which is the common stack and nothing else.
PAMTESTER = Pamtester("plain")
DISPLAY_MANAGERS = [Pamtester(service, "desktop")
                    for service in ("gdm-password", "lightdm", "sddm", "plasmalogin")]
I3LOCK = I3lock()

SSH_HOSTS = [SSH_PASSWORD, SSH_INTERACTIVE]
LOCAL_HOSTS = [LOGIN, SU, SU_LOGIN, SUDO, SUDO_LOGIN, PKEXEC, PAMTESTER, *DISPLAY_MANAGERS, I3LOCK]
HOSTS = SSH_HOSTS + LOCAL_HOSTS
