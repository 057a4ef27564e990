"""Refresh tokens at the prompts of a plain ssh, login, su and sudo."""

from contextlib import nullcontext

import pytest

from drivers import daemon, logins, pam_stack, ssh_client
from drivers.cli import audited, decisions, is_good, issue, issue_refresh, refusal_reasons
from drivers.hosts import DISPLAY_MANAGERS, I3LOCK, LOGIN, PKEXEC, SSH_HOSTS, SU, SUDO, SUDO_LOGIN
from drivers.processes import run
from drivers.ssh_client import METHODS, plain, successors
from drivers.terminal import PASSWORD_PROMPT, Terminal


@pytest.fixture(scope="module", autouse=True)
def no_grace():
    with daemon.configured("[tokens]\nrefresh_grace = 0\n"):
        yield


@pytest.mark.parametrize("host", [*SSH_HOSTS, LOGIN, SU, SUDO, SUDO_LOGIN], ids=str)
def test_each_login_on_a_terminal_spends_the_token_and_shows_the_next(host):
    account = host.new_account()
    tokens = [issue_refresh(account, host.scope).token]
    for _ in range(2):
        with host.prompt(account) as terminal:
            assert host.answer(terminal, tokens[-1])
            (successor,) = successors(terminal.screen)
            host.finish(terminal, account)
        assert not is_good(tokens[-1])
        tokens.append(successor)

    assert is_good(tokens[-1])
    assert not host.admits(account, tokens[0])
    assert refusal_reasons(account) == ["token-reused"]
    assert not is_good(tokens[-1])


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("terminal", ["-T", "-tt"])
def test_over_ssh_the_successor_is_in_no_output_environment_or_log(method, terminal, account):
    token = issue_refresh(account, "ssh").token
    result = plain(account, token, "env", method=method, options=[terminal])
    (successor,) = successors(result.stderr)

    assert is_good(successor)
    assert "AUTHTOK_SESSION=" in result.stdout
    assert "atr_" not in result.stdout and result.stdout.count("AUTHTOK") == 1
    run("journalctl", "--sync")
    journal = run("journalctl", "--output=export", "--since=-1min").stdout
    assert account.name in journal and "atr_" not in journal


@pytest.mark.parametrize("command", ["sudo env", "su {name} -c env"])
def test_the_successor_goes_to_the_terminal_when_output_is_redirected(command):
    account = SUDO.new_account()
    token, output = issue_refresh(account, "su,sudo").token, account.home / "output"
    with Terminal(*account.command("sh", "-c", f"{command.format(name=account.name)} >{output}")) as terminal:
        terminal.expect(PASSWORD_PROMPT)
        terminal.type_secret(token)
        assert terminal.wait() == 0
    (successor,) = successors(terminal.screen)
    assert is_good(successor) and not is_good(token)
    assert "PATH=" in output.read_text() and "atr_" not in output.read_text()


def test_sudo_v_spends_the_token_though_it_opens_no_session():
    account = SUDO.new_account()
    token = issue_refresh(account, "sudo").token
    with Terminal(*account.command("sudo", "-v")) as terminal:
        terminal.expect(PASSWORD_PROMPT)
        terminal.type_secret(token)
        assert terminal.wait() == 0
    assert is_good(*successors(terminal.screen)) and not is_good(token)


def test_sudo_without_a_terminal_refuses_and_spends_nothing():
    account = SUDO.new_account()

    def sudo(token):
        return run(*account.command("sudo", "-kS", "echo", "ran"), stdin=f"{token}\n", check=False)

    token = issue_refresh(account, "sudo").token
    assert sudo(token).stdout == ""
    assert refusal_reasons(account) == ["cannot-rotate"]
    assert "no terminal" in decisions(account)[0]["detail"]
    assert is_good(token)
    assert sudo(issue(account, "sudo").token).stdout == "ran\n"


@pytest.mark.parametrize("host", [I3LOCK, PKEXEC, DISPLAY_MANAGERS[0]], ids=str)
def test_a_host_that_cannot_hand_over_refuses_and_spends_nothing(host):
    account = host.new_account()
    token = issue_refresh(account, host.scope).token
    assert not host.admits(account, token)
    assert refusal_reasons(account) == ["cannot-rotate"]
    assert is_good(token)
    assert host.admits(account, issue(account, host.scope).token)


def test_a_successor_has_the_scope_of_its_session(account):
    (successor,) = successors(plain(account, issue_refresh(account, "ssh").token, "true").stderr)
    assert not LOGIN.admits(account, successor)
    assert refusal_reasons(account) == ["out-of-scope"]
    assert plain(account, successor, "true").returncode == 0


@pytest.mark.parametrize("method", METHODS)
def test_whoever_fails_a_second_factor_gets_no_successor_and_spends_nothing(method, account):
    token = issue_refresh(account, "ssh", "--uses", 1).token
    with logins.inserted("sshd", "common-auth", "auth required pam_deny.so"):
        result = plain(account, token, "true", method=method)
    assert result.returncode == 255 and not successors(result.stdout + result.stderr)
    assert plain(account, token, "true", method=method).returncode == 0


def test_an_expired_account_spends_nothing(account):
    token = issue_refresh(account, "ssh").token
    account.expire()
    assert plain(account, token, "true").returncode == 255
    run("chage", "--expiredate", -1, account.name)
    assert plain(account, token, "true").returncode == 0


@pytest.mark.parametrize("winner", [0, 1], ids=["the token first", "the successor first"])
def test_after_a_late_failure_either_token_works_but_two_parties_cannot_go_on(winner, account):
    token = issue_refresh(account, "ssh").token
    with logins.inserted("sshd", "common-account", "account required pam_deny.so"):
        result = plain(account, token, "true")
    assert result.returncode == 255
    tokens = [token, *successors(result.stderr)]

    (next_token,) = successors(plain(account, tokens[winner], "true").stderr)
    assert is_good(next_token)
    assert plain(account, tokens[1 - winner], "true").returncode == 255
    assert refusal_reasons(account) == ["token-reused"]
    assert not is_good(next_token)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("sshd", [nullcontext, logins.without_ssh_connection])
def test_a_line_that_drops_before_the_successor_arrives_spends_nothing(sshd, method, account):
    token = issue_refresh(account, "ssh").token
    with sshd(), logins.gate("sshd", "common-account") as gate:
        client = ssh_client.start_plain(account, token, "true", method=method)
        gate.wait_for_login()
        client.kill()
        client.wait()
        gate.open()
        logins.wait_for_sshd_to_drop(account)

    assert all("the line has dropped" in entry["detail"] for entry in audited(account, "rotate"))
    assert plain(account, token, "true", method=method).returncode == 0
    assert [entry["outcome"] for entry in audited(account, "rotate")].count("ok") == 1


def test_an_ssh_that_only_forwards_spends_its_token_too(account):
    token = issue_refresh(account, "ssh").token
    with logins.gate("sshd", "common-session") as gate:
        client = ssh_client.start_plain(account, token, options=["-N"])
        gate.wait_for_login()
        client.kill()
    assert is_good(*successors(client.communicate()[1])) and not is_good(token)


def test_a_stack_without_the_account_line_opens_no_session(account):
    def log_in(account_module):
        stack = (f"auth requisite pam_authtok.so\naccount required {account_module}\n"
                 "session required pam_authtok.so\n")
        with pam_stack.service("sshd", stack):
            return plain(account, token, "echo in").stdout

    token = issue_refresh(account, "ssh").token
    assert log_in("pam_permit.so") == ""
    assert "the account stack has no pam_authtok.so" in audited(account, "rotate")[0]["detail"]
    assert log_in("pam_authtok.so") == "in\n"
