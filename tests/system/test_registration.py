"""Who gets a user that opens a Unix account, as the real polkit and sshd decide it."""

from contextlib import contextmanager

import pytest

from drivers import daemon, polkit
from drivers.accounts import PASSWORD
from drivers.cli import authtok, authtok_json, issue, refusal_reasons
from drivers.hosts import SSH_PASSWORD
from drivers.processes import concurrently
from drivers.sign_in import AUTHTOK_PASSWORD, Refused, auth, login
from drivers.terminal import Terminal


@pytest.fixture(scope="module", autouse=True)
def people_register_themselves():
    with daemon.configured("[sign_in]\nregistration = self, open\n"):
        yield


@contextmanager
def registering(caller, account):
    """Yields the caller's terminal, once they have chosen a password for the account's user."""
    with Terminal(*caller.command("authtok", "register", f"{account.name}@example.org", "--login",
                                  "--name", account.name)) as terminal:
        for prompt in ("New authtok password: ", "The same again: "):
            terminal.expect(prompt)
            terminal.type_secret(AUTHTOK_PASSWORD)
        yield terminal


def registers(account, secret):
    with registering(account, account) as terminal:
        assert list(polkit.offered_identities(terminal)) == [account.name]
        terminal.type_secret(secret)
        assert terminal.wait() in (0, 1), terminal.screen
        return f"Registered {account.name}" in terminal.screen


def sign_in_for_a_token(caller, name, kind="login"):
    return authtok("login", name, "--kind", kind, by=caller, stdin=AUTHTOK_PASSWORD).stdout.strip()


def test_a_person_registers_their_own_account_with_its_unix_password(account):
    assert not registers(account, AUTHTOK_PASSWORD)
    assert authtok("user", "show", account.name, check=False).returncode == 1
    assert registers(account, PASSWORD)
    assert SSH_PASSWORD.admits(account, sign_in_for_a_token(account, account.name))


def test_a_token_for_logins_sets_no_first_password(account):
    issued = issue(account, "ssh,console,desktop")
    with pytest.raises(Refused, match="not authorized"):
        auth(account, "Register", f"{account.name}@example.org", AUTHTOK_PASSWORD, login=True)
    assert not registers(account, issued.token)
    assert refusal_reasons(account) == ["out-of-scope"]
    assert not authtok_json("user", "show", account.name)["has_password"]

    assert registers(account, PASSWORD)
    assert authtok_json("user", "show", account.name)["has_password"]


def test_registering_another_persons_account_takes_an_administrator(account, other_account):
    with registering(account, other_account) as terminal:
        assert not {account.name, other_account.name} & set(polkit.offered_identities(terminal))
    assert registers(other_account, PASSWORD)


def test_a_squatted_name_opens_no_shell_even_after_issue_and_binding(account, other_account):
    authtok("register", f"squatter-of-{account.name}@example.org", "--name", account.name, by=other_account,
            stdin=AUTHTOK_PASSWORD)
    result = authtok("issue", account.name, check=False)
    assert (result.returncode, result.stdout) == (1, "")

    tokens = [sign_in_for_a_token(other_account, account.name, kind) for kind in ("login", "access")]
    assert concurrently(lambda token: SSH_PASSWORD.admits(account, token), tokens) == [False, False]
    assert set(refusal_reasons(account)) == {"not-bound"}

    authtok("user", "set", account.name, "--login")
    tokens.append(issue(account, "ssh").token)
    assert concurrently(lambda token: SSH_PASSWORD.admits(account, token), tokens) == [False, False, True]
    with pytest.raises(Refused, match="wrong name or password"):
        login(other_account, account)
