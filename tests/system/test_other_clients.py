"""Ansible and PuTTY's plink."""

import json
import os
import re
from pathlib import Path

import pytest

from drivers import daemon, sshd
from drivers.cli import audited, decisions, is_good, issue, issue_refresh, refusal_reasons
from drivers.hosts import SHELL_PROMPT, SSH_PASSWORD
from drivers.processes import run, wait_until
from drivers.ssh_client import METHODS, Laptop, successors
from drivers.terminal import Terminal

WRAPPED = "ANSIBLE_SSH_EXECUTABLE=authtok-ssh"


@pytest.fixture(scope="module", autouse=True)
def no_grace():
    """So that no token sent twice can pass for a retry."""
    with daemon.configured("[tokens]\nrefresh_grace = 0\n"):
        yield


class Controller(Laptop):
    """A laptop that runs Ansible, and whose ssh_config says nothing of methods."""

    def __init__(self, account, method="password"):
        super().__init__(account)
        port = sshd.port(*METHODS[method], *(["PasswordAuthentication=no"] if METHODS[method] else []))
        self.config.write_text(
            f"Host server\nHostName 127.0.0.1\nUser {account.name}\nPort {port}\n"
            f"BindAddress {SSH_PASSWORD.source(account)}\nStrictHostKeyChecking accept-new\n")

    def ansible(self, module, *arguments, env=(), password=None, check=True):
        variables = {"ansible_python_interpreter": "/usr/bin/python3"}
        if password:
            variables["ansible_password"] = password
        command = ["ansible", "all", "-i", "server,", "-e", json.dumps(variables), "-m", module, *arguments]
        return run(*self.owner.command("env", "-C", self.owner.home, "LC_ALL=C.UTF-8", *env, *command),
                   check=check)

    def hang_up(self):
        """Ends the connection that Ansible keeps for its next run."""
        for path in self.owner.home.glob(".ansible/cp/*"):
            run(*self.owner.command("ssh", "-S", path, "-O", "exit", "server"))
            wait_until(lambda: not path.exists(), "ssh to leave")


@pytest.fixture
def controller(request, account):
    controller = Controller(account, getattr(request, "param", "password"))
    yield controller
    controller.hang_up()


@pytest.mark.parametrize("controller", METHODS, indirect=True)
def test_ansible_with_its_defaults_uses_the_saved_token_run_after_run(controller, account):
    result = controller.ansible("ping", env=[WRAPPED], check=False)
    assert "UNREACHABLE" in result.stdout and "no token is saved" in result.stdout
    assert decisions(account) == []

    controller.save(issue_refresh(account, "ssh").token)
    for connections in (1, 1, 2):
        if connections > len(audited(account, "rotate")):
            controller.hang_up()
        result = controller.ansible("ping", env=[WRAPPED])
        assert '"pong"' in result.stdout and not successors(result.stdout + result.stderr)
        assert len(audited(account, "rotate")) == connections
    assert refusal_reasons(account) == [] and is_good(*controller.saved_tokens())


@pytest.mark.parametrize("settings", [
    [], ["ANSIBLE_SSH_TRANSFER_METHOD=scp"],
    ["ANSIBLE_SSH_ARGS=-oControlMaster=no", "ANSIBLE_SFTP_EXTRA_ARGS=-S authtok-ssh"],
], ids=["defaults", "scp", "no shared connection"])
def test_ansible_copies_a_file(settings, controller, account):
    controller.save(issue_refresh(account, "ssh").token)
    source = controller.owner.home / "data"
    source.write_bytes(os.urandom(100000))
    result = controller.ansible("copy", "-a", f"src={source} dest=~/data", env=[WRAPPED, *settings])
    assert (account.home / "data").read_bytes() == source.read_bytes()
    assert "transfer mechanism failed" not in result.stderr
    assert refusal_reasons(account) == [] and is_good(*controller.saved_tokens())


def test_ansible_takes_a_login_token_as_its_password(controller, account):
    token = issue(account, "ssh").token
    for _ in range(2):
        assert '"pong"' in controller.ansible("ping", password=token).stdout
        controller.hang_up()
    assert len(decisions(account)) == 2


@pytest.mark.parametrize("env", [[], [WRAPPED]], ids=["ssh", "authtok-ssh with no saved token"])
def test_ansible_spends_a_refresh_token_as_its_password_and_hides_the_successor(env, controller, account):
    token = issue_refresh(account, "ssh").token
    result = controller.ansible("ping", password=token, env=env)
    assert '"pong"' in result.stdout and not successors(result.stdout + result.stderr)

    controller.hang_up()
    assert "UNREACHABLE" in controller.ansible("ping", password=token, env=env, check=False).stdout
    assert refusal_reasons(account)[0] == "token-reused"


def test_a_saved_token_goes_before_ansibles_password_which_is_not_spent(controller, account):
    controller.save(issue_refresh(account, "ssh").token)
    token = issue_refresh(account, "ssh").token
    assert '"pong"' in controller.ansible("ping", password=token, env=[WRAPPED]).stdout
    assert is_good(token) and is_good(*controller.saved_tokens())


def plink(account, token, method, *options):
    """The command line, up to the remote command."""
    key = Path("/etc/ssh/ssh_host_ed25519_key.pub").read_text().split()[1]
    return account.command("plink", "-batch", "-noagent", "-hostkey", key, "-P", sshd.port(*METHODS[method]),
                           "-pw", token, *options, f"{account.name}@127.0.0.1")


@pytest.mark.parametrize("method", METHODS)
def test_plink_runs_a_command_with_a_login_token(method, account):
    token = issue(account, "ssh").token
    for _ in range(2):
        assert run(*plink(account, token, method), "id -un").stdout == f"{account.name}\n"


def test_plink_with_a_command_spends_a_refresh_token_and_hides_the_successor(account):
    token = issue_refresh(account, "ssh").token
    result = run(*plink(account, token, "password"), "id -un")
    assert result.stdout == f"{account.name}\n" and not successors(result.stderr)
    assert not is_good(token)


def test_plink_with_a_command_shows_the_successor_under_keyboard_interactive_from_openssh_10_3(account):
    version = tuple(map(int, re.search(r"OpenSSH_(\d+)\.(\d+)", run("ssh", "-V").stderr).groups()))
    token = issue_refresh(account, "ssh").token
    shown = successors(run(*plink(account, token, "keyboard-interactive"), "true").stderr)
    assert [is_good(successor) for successor in shown] == ([True] if version >= (10, 3) else [])
    assert not is_good(token)


@pytest.mark.parametrize("method", METHODS)
def test_plink_with_a_command_shows_the_successor_if_it_is_verbose(method, account):
    token = issue_refresh(account, "ssh").token
    assert is_good(*successors(run(*plink(account, token, method, "-v"), "true").stderr))
    assert not is_good(token)


@pytest.mark.parametrize("method", METHODS)
def test_plink_without_a_command_shows_the_successor(method, account):
    token = issue_refresh(account, "ssh").token
    with Terminal(*plink(account, token, method)) as terminal:
        terminal.expect(SHELL_PROMPT)
        terminal.type("exit")
        assert terminal.wait() == 0
    assert is_good(*successors(terminal.screen)) and not is_good(token)
