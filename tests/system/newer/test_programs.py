"""What only newer versions of OpenSSH and systemd have."""

import re
from pathlib import Path

import pytest

from drivers import daemon, pam_stack, polkit
from drivers.accounts import PASSWORD
from drivers.cli import authtok, authtok_json, decisions, is_good, issue, issue_refresh, refusal_reasons
from drivers.doctor import Case, assert_finds, faults
from drivers.files import temporary_file
from drivers.hosts import SHELL_PROMPT, SSH_PASSWORD, SUDO
from drivers.logins import connect
from drivers.processes import run, wait_until
from drivers.ssh_client import METHODS, plain, successors

RENAMED = ["PAMServiceName=sshd-tokens"]


def test_the_image_has_what_it_is_for():
    assert re.search("(?m)^UsePAM yes$", run("/usr/sbin/sshd", "-T").stdout), "keywords in mixed case"
    assert daemon.show("Id", "dbus.service") == "dbus-broker.service"
    assert faults() == []


@pytest.fixture
def renamed():
    """Only the new name takes tokens."""
    stock = Path("/etc/pam.d/sshd").read_text()
    with (pam_stack.service("sshd-tokens", stock), pam_stack.service("sshd", "auth required pam_unix.so\n"),
          temporary_file("/etc/ssh/sshd_config.d/name.conf", f"{RENAMED[0]}\n")):
        yield


@pytest.mark.parametrize("method", METHODS)
def test_an_ssh_token_opens_an_sshd_of_another_service_name(method, renamed, account):
    issued = issue(account, "ssh")
    assert faults() == []
    assert all(Case(account, issued.token, name).is_well() for name in ("ssh", "sshd", "sshd-tokens"))
    with connect(account, issued.token, method=method, server=RENAMED) as connection:
        assert decisions(account)[0]["service"] == "sshd-tokens"
        assert authtok_json("revoke", issued.session_id)["closed"] == 1
        connection.wait_for_drop()

    result = plain(account, issue_refresh(account, "ssh").token, "true", method=method, server=RENAMED)
    assert result.returncode == 0 and is_good(*successors(result.stderr))
    assert plain(account, issue(account, "console").token, "true", method=method, server=RENAMED).returncode
    assert refusal_reasons(account) == ["out-of-scope"]


def test_a_group_ssh_that_was_defined_opens_only_what_it_names(renamed, account):
    with daemon.configured("[scopes]\nssh = sshd\n"):
        token = issue(account, "ssh").token
        assert plain(account, token, "true", server=RENAMED).returncode == 255
        Case(account, token).assert_finds("token", "out-of-scope")
        assert plain(account, issue(account, "sshd-tokens").token, "true", server=RENAMED).returncode == 0


def test_doctor_reads_the_stack_that_sshd_uses(renamed):
    with pam_stack.service("sshd-tokens", "auth required pam_unix.so\n"):
        assert_finds("pam", "missing from the auth stack of: sshd-tokens", "")


def test_doctor_finds_a_refused_connection(account):
    token = issue(account, "ssh").token
    with temporary_file("/etc/ssh/sshd_config.d/no.conf", f"Match User {account}\nRefuseConnection yes\n"):
        assert plain(account, token, "true", server=["SetEnv=REFUSES=1"]).returncode == 255
        Case(account, token).assert_finds("sshd", "RefuseConnection")


def test_doctor_tells_of_an_address_that_sshd_penalises(account, other_account):
    token = issue(account, "ssh").token

    def warnings(address):
        return [finding["message"] for finding in Case(account, token, "ssh", "--from", address).findings()
                if finding["result"] == "warning"]

    assert warnings(account.address) == []
    wait_until(lambda: "Permission denied" not in plain(account, "a guess", "true").stderr, "a penalty")
    assert plain(account, token, "true").returncode == 255
    assert "PerSourcePenalties" in wait_until(lambda: warnings(account.address), "the journal")[0]
    assert warnings(other_account.address) == []


def is_in_a_panes_group(pid):
    return "tmux-spawn" in Path(f"/proc/{pid}/cgroup").read_text()


def test_a_tmux_pane_leaves_the_logins_control_group_and_ends_all_the_same(account):
    issued, job = issue(account, "ssh"), ("pgrep", "--uid", account.uid, "--exact", "sleep")
    with connect(account, PASSWORD) as other, SSH_PASSWORD.shell(account, issued.token) as shell:
        pane = int(shell.run("tmux new -d -P -F '#{pane_pid}'"))
        # systemd moves the pane's shell a moment later, and leaves behind what it has started by then.
        wait_until(lambda: is_in_a_panes_group(pane), "the pane's control group")
        shell.run("tmux send-keys 'nohup sleep 999 &' Enter")
        pid = wait_until(lambda: run(*job, check=False).stdout.strip(), "the job")
        assert is_in_a_panes_group(pid)
        assert "closed 1 login" in authtok("revoke", issued.session_id).stdout
        assert run(*job, check=False).stdout == "" and other.is_open()


@pytest.mark.parametrize("scope, works", [("polkit", True), ("sudo", False)])
def test_run0_takes_a_polkit_token(scope, works):
    account = SUDO.new_account()
    with SSH_PASSWORD.shell(account, PASSWORD) as shell:
        shell.terminal.type("run0 --background= touch /root/$USER")
        polkit.reach_prompt(shell.terminal, account)
        shell.terminal.type_secret(issue(account, scope).token)
        shell.terminal.expect(SHELL_PROMPT)
    assert Path("/root", account.name).exists() == works
