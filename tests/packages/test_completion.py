"""Tab completion, as installed by the package, in real interactive shells."""

import itertools
import re
from pathlib import Path

import pytest
from drivers import cli
from drivers.accounts import Account
from drivers.processes import run
from drivers.terminal import Terminal
from support import deb

# How to start each, and what a stock user's startup file would do.
SHELLS = {
    "bash": (["bash", "--norc"], ". /usr/share/bash-completion/bash_completion; PS1='ready''> '"),
    "zsh": (["zsh", "--no-rcs"], "autoload compinit; compinit -D; bindkey -e; PS1='ready''> '"),
    "fish": (["fish", "--private"], "function fish_prompt; printf 'ready''> '; end"),
}
START_OF_LINE = "\x01"


class Shell:
    def __init__(self, name, terminal):
        self.terminal, self.marks = terminal, itertools.count()
        terminal.type(SHELLS[name][1])
        terminal.expect("ready> ")

    def complete(self, line):
        """Types the line and a tab, and returns what the line has become."""
        mark = next(self.marks)
        self.terminal.type(f"{line}\t{START_OF_LINE}echo 'got'{mark} ")
        completed = self.terminal.expect(rf"got{mark} (.*)\n")[1]
        self.terminal.expect("ready> ")
        return completed


@pytest.fixture(scope="module", autouse=True)
def installed():
    deb.install()
    run("useradd", "--uid", "1500", "marigold")
    cli.authtok("user", "add", "webshop", "--no-login")
    cli.authtok("issue", "visitor", "--guest")
    cli.authtok("user", "remove", "visitor")
    Path("/srv/nightly.backup").touch()
    Path("/root/.ssh").mkdir(exist_ok=True)
    Path("/root/.ssh/config").write_text("Host buildfarm\n")


@pytest.fixture(scope="module", params=SHELLS)
def shell(request):
    with Terminal(*SHELLS[request.param][0]) as terminal:
        yield Shell(request.param, terminal)


@pytest.mark.parametrize("typed, completed", [
    ("iss", "issue"),
    ("--json sess", "--json sessions"),
    ("--vers", "--version"),
    ("ke", "keys"),
    ("help user unl", "help user unlock"),
    ("user unl", "user unlock"),
    ("tot", "totp"),
    ("totp en", "totp enable"),
    ("unreg", "unregister"),
    ("user set x --no-t", "user set x --no-totp"),
    ("issue --end", "issue --end-at-expiry"),
    ("user set x --add", "user set x --add-role"),
    ("issue marig", "issue marigold"),
    ("issue --ttl 2h marig", "issue --ttl 2h marigold"),
    ("issue --label marig", "issue --label marig"),
    ("issue marigold marig", "issue marigold marig"),
    ("sessions --user marig", "sessions --user marigold"),
    ("user show websh", "user show webshop"),
    ("issue x --for cons", "issue x --for console"),
    ("issue x --for ssh,sud", "issue x --for ssh,sudo"),
    ("issue x --guest --group plugd", "issue x --guest --group plugdev"),
    ("archive remove visi", "archive remove visitor.1"),
    ("issue x --kind ref", "issue x --kind refresh"),
    ("issue x --kind=acc", "issue x --kind=access"),
    ("restore /srv/night", "restore /srv/nightly.backup"),
    ("doctor --service ssh", "doctor --service sshd"),
    ("ssh --sa", "ssh --save"),
    ("ssh buildf", "ssh buildfarm"),
    ("ssh --forget buildf", "ssh --forget buildfarm"),
    ("verify /srv/night", "verify /srv/night"),
    ("nonsense --he", "nonsense --he"),
])
def test_a_tab_completes(shell, typed, completed):
    assert shell.complete(f"authtok {typed}") == f"authtok {completed}"


def test_a_session_id_is_completed(shell, account):
    session = cli.issue(account, "ssh").session_id
    assert shell.complete(f"authtok revoke {session[:-4]}") == f"authtok revoke {session}"
    assert shell.complete(f"authtok revoke {session[-8:-1]}") == f"authtok revoke {session[-8:]}"


def test_a_command_and_a_flag_of_a_later_version_are_completed(shell, tmp_path):
    later = tmp_path / "authtok"
    later.write_text("""#!/bin/sh
case $1 in
--help) echo '  teleport       Go: at once' ;;
*) printf '%s\\n' 'Usage: authtok teleport FILE [OPTION]...' '  --manifest FILE      What to take' ;;
esac
""")
    later.chmod(0o755)
    for typed, completed in [("tele", "teleport"), ("teleport --mani", "teleport --manifest"),
                             ("teleport /srv/night", "teleport /srv/nightly.backup"),
                             ("teleport --manifest /srv/night", "teleport --manifest /srv/nightly.backup"),
                             ("teleport --manifest=/srv/night", "teleport --manifest=/srv/nightly.backup")]:
        assert shell.complete(f"{later} {typed}") == f"{later} {completed}"


def offered(*words, by=None):
    command = ["/usr/libexec/authtok/complete", "authtok", *words]
    result = run(*(by.command(*command) if by else command))
    assert result.stderr == ""
    return {line.split("\t")[0] for line in result.stdout.splitlines()[1:]}


def test_every_command_and_flag_in_the_help_is_offered():
    commands = [line[2:17].split() for line in cli.authtok("--help").stdout.splitlines() if line[:2] == "  "]
    assert ["user", "add"] in commands
    for command in commands:
        assert command[-1] in offered(*command[:-1], "")
        flags = re.findall(r"(?m)^  (--\S+)", cli.authtok(*command, "--help").stdout)
        assert offered(*command, "--") == set(flags)


def test_an_ordinary_user_is_offered_their_own_sessions_only():
    mine, theirs = Account(), Account()
    session = cli.issue(mine, "ssh").session_id
    cli.issue(theirs, "ssh")
    assert offered("revoke", "", by=mine) == {session}
