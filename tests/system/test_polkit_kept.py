"""The authorizations that polkit keeps for five minutes after a token gave them."""

from pathlib import Path

import pytest

from drivers import polkit
from drivers.accounts import PASSWORD
from drivers.cli import audited, authtok, authtok_json, issue
from drivers.hosts import SHELL_PROMPT, SSH_PASSWORD, SUDO
from drivers.processes import run

ACTION = "org.freedesktop.systemd1.manage-unit-files"
CHECK = f"pkcheck --action-id {ACTION} --process $$"
AGENT = Path(__file__).parent / "drivers/session_agent.py"


@pytest.fixture
def account():
    return SUDO.new_account()


@pytest.fixture(scope="module", autouse=True)
def kept_for_remote_logins_too():
    with polkit.answering(ACTION, "auth_self_keep"):
        yield


def is_kept(shell):
    return shell.run(f"{CHECK} &>/dev/null; echo $?") == "0"


def test_one_that_a_desktops_agent_got_is_dropped(account):
    issued, unused = issue(account, "polkit"), issue(account, "polkit")
    with SSH_PASSWORD.shell(account, PASSWORD) as shell:
        assert not is_kept(shell)
        shell.run(f"echo {issued.token} | python3 {AGENT} {CHECK} --allow-user-interaction")
        assert "polkit_keeps_for" not in authtok_json("revoke", unused.session_id)
        assert is_kept(shell)

        assert "close_error" not in authtok_json("revoke", issued.session_id)
        assert not is_kept(shell)
    assert [entry["outcome"] for entry in audited(account, "drop-polkit")] == ["ok"]


def test_revoke_says_for_how_long_one_from_a_terminal_stays_and_its_advice_works(account):
    issued = issue(account, "polkit")
    with SSH_PASSWORD.shell(account, PASSWORD) as shell:
        shell.terminal.type(f"{CHECK} --allow-user-interaction --enable-internal-agent")
        polkit.reach_prompt(shell.terminal, account)
        shell.terminal.type_secret(issued.token)
        shell.terminal.expect(SHELL_PROMPT)

        result = authtok("revoke", issued.session_id, "--json")
        assert is_kept(shell), "polkit has learnt to drop it, so the warning is out of date"
        assert '"polkit_keeps_for": ' in result.stdout and "for up to " in result.stderr
        run(*result.stderr.split('"')[1].split())
        assert not is_kept(shell)
    assert "cannot drop" in audited(account, "drop-polkit")[0]["detail"]
