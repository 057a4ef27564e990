"""The module's option "password", behind the real sshd."""

from pathlib import Path

import pytest

from drivers import pam_stack
from drivers.accounts import PASSWORD
from drivers.cli import authtok, authtok_json, decisions, issue, refusal_reasons
from drivers.hosts import SSH_HOSTS, SSH_PASSWORD, Ssh
from drivers.processes import concurrently
from drivers.sign_in import AUTHTOK_PASSWORD, add_user

# As pam_authtok(8) advises, with the option on a second line below pam_unix.
STACK = """\
auth sufficient pam_authtok.so
auth sufficient pam_unix.so use_first_pass nodelay
auth sufficient pam_authtok.so password use_first_pass
auth required pam_deny.so
"""


def sshd_takes_authtok_passwords():
    stock = Path("/etc/pam.d/sshd").read_text()
    return pam_stack.service("sshd", stock.replace("@include common-auth\n", STACK))


@pytest.fixture
def user(account):
    add_user(account)
    return account


def test_sshd_takes_an_authtok_password_only_under_the_option(user):
    assert not SSH_PASSWORD.admits(user, AUTHTOK_PASSWORD)
    assert decisions(user) == []
    with sshd_takes_authtok_passwords():
        assert concurrently(lambda host: host.admits(user, AUTHTOK_PASSWORD), SSH_HOSTS) == [True, True]
    assert [entry["origin"] for entry in decisions(user)] == [SSH_PASSWORD.source(user)] * 2


def test_five_guesses_over_ssh_lock_the_authtok_password_and_no_other_way_in(user):
    with sshd_takes_authtok_passwords():
        # From one address, sshd would have stopped them before we do.
        guessers = [Ssh("password", source=f"127.2.0.{number}") for number in range(1, 6)]
        assert not any(concurrently(lambda guesser: guesser.admits(user, "a guess"), guessers))
        assert "locked_until" in authtok_json("user", "show", user.name)
        assert not SSH_PASSWORD.admits(user, AUTHTOK_PASSWORD)
        assert refusal_reasons(user) == ["wrong-password"] * 5 + ["locked"]

        assert SSH_PASSWORD.admits(user, PASSWORD)
        assert SSH_PASSWORD.admits(user, issue(user, "ssh").token)
        authtok("user", "unlock", user.name)
        assert SSH_PASSWORD.admits(user, AUTHTOK_PASSWORD)
